//! TLS of both generations on the server's side, and a client that notices a missing close_notify.
#![expect(deprecated, reason = "rustls deprecates ring, which is quicker to build")]

use futures01::Future;
use hyper012::service::{Service, service_fn_ok};
use hyper012::{Body, Request, Response};
use rcgen::{CertifiedKey, KeyPair};
use std::io::Write;
use std::net::TcpStream;
use std::sync::Arc;
use tokio_rustls::rustls::pki_types::PrivatePkcs8KeyDer;
use tokio_rustls::rustls::{self, ClientConnection, StreamOwned};

pub(crate) struct Identity(CertifiedKey<KeyPair>);

impl Identity {
    pub(crate) fn new() -> Self {
        Self(rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap())
    }

    pub(crate) fn old_acceptor(&self) -> tokio_rustls01::TlsAcceptor {
        use tokio_rustls01::rustls::{Certificate, NoClientAuth, PrivateKey, ServerConfig};
        let mut config = ServerConfig::new(NoClientAuth::new());
        let key = PrivateKey(self.0.signing_key.serialize_der());
        config.set_single_cert(vec![Certificate(self.0.cert.der().to_vec())], key).unwrap();
        Arc::new(config).into()
    }

    pub(crate) fn new_acceptor(&self) -> tokio_rustls::TlsAcceptor {
        let key = PrivatePkcs8KeyDer::from(self.0.signing_key.serialize_der());
        let config = rustls::ServerConfig::builder().with_no_client_auth();
        Arc::new(config.with_single_cert(vec![self.0.cert.der().clone()], key.into()).unwrap())
            .into()
    }

    /// Upgrades, and reads what [`says_bye`] sends. rustls fails a read that ends with no close_notify.
    pub(crate) fn assert_bye_and_close_notify(&self, socket: TcpStream) {
        let mut roots = rustls::RootCertStore::empty();
        roots.add(self.0.cert.der().clone()).unwrap();
        let config =
            rustls::ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();
        let session = ClientConnection::new(config.into(), "localhost".try_into().unwrap());
        let mut stream = StreamOwned::new(session.unwrap(), socket);
        stream.write_all(b"GET / HTTP/1.1\r\nUpgrade: bye\r\n\r\n").unwrap();
        assert!(crate::peers::read_to_close(&mut stream).ends_with("\r\n\r\nbye"));
    }
}

/// Upgrades, writes a word, and shuts down.
pub(crate) fn says_bye()
-> impl Service<ReqBody = Body, ResBody = Body, Future: Send, Error: 'static> + Send {
    service_fn_ok(|request: Request<Body>| {
        let tunnel = request.into_body().on_upgrade().map_err(std::io::Error::other);
        let written = tunnel.and_then(|tunnel| tokio01::io::write_all(tunnel, "bye"));
        tokio01::spawn(
            written.and_then(|(tunnel, _)| tokio01::io::shutdown(tunnel)).then(|_| Ok(())),
        );
        Response::builder().status(101).body(Body::empty()).unwrap()
    })
}
