use crate::support::*;

wrong_ports! { state_machine:
    "holds the permit to the end" breaks "drop the permit" {
        request: |permit, connect, ask| {
            Box::pin(async move {
                let _permit = permit;
                ask(connect.await?).await
            })
        }
    }
    "lets the permit go at once" breaks "the permit is held" {
        request: |_, connect, ask| connect.and_then(ask).boxed()
    }
    "does not poll its new state" breaks "answered" {
        request: |permit, connect, ask| {
            let answer = connect.map_ok(|connection| (drop(permit), ask(connection)).1);
            answer.and_then(|answer| std::future::pending().then(|()| answer)).boxed()
        }
    }
}
