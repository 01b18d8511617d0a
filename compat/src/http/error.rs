/// The error of a handler or a body, of any generation.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Part of a message has no form in the other generation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// The method, as text.
    #[error("the method {0:?} is not valid in the other hyper version")]
    Method(String),
    /// The request target. `http` 0.1 refuses raw UTF-8, for example, and `http` 1 a `<` in the query.
    #[error("the request target {0:?} is not valid in the other hyper version")]
    Target(String),
    /// The status. The old crates know 100 to 599, and `http` 1 knows 100 to 999.
    #[error("the status {0} is not valid in the other hyper version")]
    Status(u16),
    /// The protocol version, such as HTTP/3.
    #[error("the version {0} does not exist in the other hyper version")]
    Version(String),
    /// The name of a header.
    #[error("the header name {0:?} is not valid in the other hyper version")]
    HeaderName(String),
    /// The name of a header whose value is refused. The value may be a secret, and is left out.
    #[error("a value of the header {0:?} is not valid in the other hyper version")]
    HeaderValue(String),
    /// There are more header names than the other map can hold.
    #[error("the message has too many headers for the other hyper version")]
    TooManyHeaders,
}

/// Why a converted service or server gave no response. hyper then closes the
/// connection, or resets the HTTP/2 stream.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServiceError {
    /// The service, its `poll_ready` or its factory failed.
    #[error("the service failed: {0}")]
    Service(#[source] BoxError),
    /// The response could not be converted.
    #[error(transparent)]
    Response(#[from] ConvertError),
}

impl ServiceError {
    pub(crate) fn service(error: impl Into<BoxError>) -> Self {
        Self::Service(error.into())
    }

    /// The client gets nothing and the handler hears nothing, so the log must say it.
    pub(crate) fn unsendable(error: ConvertError) -> Self {
        log::error!("a response cannot be sent: {error}");
        Self::Response(error)
    }
}
