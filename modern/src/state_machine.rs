//! A future that is an enum of states.

// The compiler writes the enum: each `await` is a
// state, and `try_ready!` has become `.await?`.

/// Connects, and then asks. The `permit`
/// is held only until there is a connection.
pub async fn request<C, T, E, F>(
    permit: impl Sized,
    connect: impl Future<Output = Result<C, E>>,
    ask: impl FnOnce(C) -> F,
) -> Result<T, E>
where
    F: Future<Output = Result<T, E>>,
{
    let connection = connect.await?;
    // A state's fields went with it. An argument
    // lives to the end, unless it is dropped.
    drop(permit);
    ask(connection).await
}
