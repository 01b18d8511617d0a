use std::cell::Cell;
use std::net::SocketAddr;

thread_local! {
    static PEER: Cell<Option<SocketAddr>> = const { Cell::new(None) };
}

/// The client's address, during a converted service's `call` or a factory's `new_service`.
///
/// Only hyper 0.11 itself can set `Request::remote_addr`, so that is `None` except after
/// the drop-in's `bind` and `bind_connection`. Call this in its place. It knows the address under the
/// shim's servers, or if the request has a [`Connection`](crate::http::Connection) extension.
pub fn remote_addr() -> Option<SocketAddr> {
    PEER.get()
}

pub(super) fn with_peer<R>(peer: Option<SocketAddr>, f: impl FnOnce() -> R) -> R {
    struct Restore(Option<SocketAddr>);
    impl Drop for Restore {
        fn drop(&mut self) {
            PEER.set(self.0);
        }
    }

    let _restore = Restore(PEER.replace(peer));
    f()
}
