//! The two ends of a converted service that both hyper versions have in common.

/// Declares `TowerFuture`, and implements tower's `Service` through hyper's, in a version's module.
#[cfg(feature = "tower")]
macro_rules! impl_tower_service {
    (impl<$($param:ident),*> where $($bounds:tt)*) => {
        /// The error type is `Infallible`, as axum requires. A failure becomes a
        /// 500 whose body fails at once, so hyper closes the connection without
        /// sending it, as the old server did. Readiness is awaited in the future.
        impl<$($param,)* B> tower_service::Service<http::Request<B>> for ModernService<S>
        where
            B: http_body::Body<Data = bytes::Bytes, Error: Into<$crate::http::BoxError>> + Send + 'static,
            $($bounds)*
        {
            type Response = <Self as hyper::service::Service<http::Request<B>>>::Response;
            type Error = std::convert::Infallible;
            type Future = TowerFuture<S>;

            fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
                Poll::Ready(Ok(()))
            }

            fn call(&mut self, request: http::Request<B>) -> TowerFuture<S> {
                let is_head = request.method() == http::Method::HEAD;
                TowerFuture { response: hyper::service::Service::call(self, request), is_head }
            }
        }

        /// The future of [`ModernService`] as a tower service.
        #[derive(Debug)]
        #[must_use = "futures do nothing unless polled"]
        pub struct TowerFuture<S: OldService> {
            response: ModernResponse<S>,
            is_head: bool,
        }

        impl<$($param),*> Future for TowerFuture<S>
        where
            $($bounds)*
        {
            type Output = Result<
                <ModernService<S> as hyper::service::Service<http::Request<hyper::body::Incoming>>>::Response,
                std::convert::Infallible,
            >;

            fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
                let Self { response, is_head } = &mut *self;
                Pin::new(response).poll(cx).map(|result| {
                    result.or_else(|error| {
                        let head = $crate::http::respond::unsendable(&error, *is_head);
                        Ok(head.map(|()| ModernBody::from_outbound(Outbound::only(Err(error.into())))))
                    })
                })
            }
        }
    };
}

#[cfg(feature = "tower")]
pub(crate) use impl_tower_service;

/// Marks the response that stands for a failure where tower allows no error.
#[derive(Clone, Copy)]
pub(crate) struct Failed(pub(crate) Option<h2::Reason>);

/// The head of that response. Its body fails before the head is sent.
#[cfg(feature = "tower")]
pub(crate) fn unsendable(error: &super::ServiceError, is_head: bool) -> http::Response<()> {
    use http::header::{CONTENT_LENGTH, HeaderValue, TRANSFER_ENCODING};
    log::debug!("closing the connection: {error}");
    let mut response = http::Response::new(());
    *response.status_mut() = http::StatusCode::INTERNAL_SERVER_ERROR;
    let reason = super::cause::find(error).and_then(h2::Error::reason);
    response.extensions_mut().insert(Failed(reason));
    if is_head {
        // Nobody polls the body of this one, but hyper refuses a head that has both.
        response.headers_mut().insert(CONTENT_LENGTH, HeaderValue::from_static("0"));
        response.headers_mut().insert(TRANSFER_ENCODING, HeaderValue::from_static("chunked"));
    }
    response
}

/// `Debug` for a wrapper of user types that are rarely `Debug` themselves.
macro_rules! opaque_debug {
    ($name:ident<$($param:ident $(: $bound:path)?),*>) => {
        impl<$($param $(: $bound)?),*> std::fmt::Debug for $name<$($param),*> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

pub(crate) use opaque_debug;
