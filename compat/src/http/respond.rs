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
                TowerFuture(hyper::service::Service::call(self, request))
            }
        }

        /// The future of [`ModernService`] as a tower service.
        #[derive(Debug)]
        #[must_use = "futures do nothing unless polled"]
        pub struct TowerFuture<S: OldService>(ModernResponse<S>);

        impl<$($param),*> Future for TowerFuture<S>
        where
            $($bounds)*
        {
            type Output = Result<
                <ModernService<S> as hyper::service::Service<http::Request<hyper::body::Incoming>>>::Response,
                std::convert::Infallible,
            >;

            fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
                Pin::new(&mut self.0).poll(cx).map(|result| {
                    result.or_else(|error| {
                        log::debug!("closing the connection: {error}");
                        let mut response = http::Response::new(ModernBody::from_outbound(Outbound::only(Err(error.into()))));
                        *response.status_mut() = http::StatusCode::INTERNAL_SERVER_ERROR;
                        Ok(response)
                    })
                })
            }
        }
    };
}

#[cfg(feature = "tower")]
pub(crate) use impl_tower_service;

/// `Debug` for a wrapper of user types that are rarely `Debug` themselves.
macro_rules! opaque_debug {
    ($name:ident<$param:ident $(: $bound:path)?>) => {
        impl<$param $(: $bound)?> std::fmt::Debug for $name<$param> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

pub(crate) use opaque_debug;
