//! Today's TLS under old code.

#![expect(deprecated, reason = "rustls deprecates ring, which is quicker to build")]

use crate::clients::{kinds, text};
use futures_migrate_compat::hyper012::Client;
use futures_migrate_parity::http::Server;
use futures_migrate_tests::deadline;
use futures01::Future;
use hyper::body::Incoming;
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use hyper012::{Body, Request, Version};
use std::sync::Arc;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::PrivatePkcs8KeyDer;
use tokio_rustls::rustls::{ClientConfig, RootCertStore, ServerConfig};

/// An echo server that offers one protocol, and the roots that trust it.
fn server(protocol: &str) -> (Server, RootCertStore) {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let mut roots = RootCertStore::empty();
    roots.add(made.cert.der().clone()).unwrap();
    let key = PrivatePkcs8KeyDer::from(made.signing_key.serialize_der());
    let config = ServerConfig::builder().with_no_client_auth();
    let mut config = config.with_single_cert(vec![made.cert.der().clone()], key.into()).unwrap();
    config.alpn_protocols = vec![protocol.into()];
    let acceptor = TlsAcceptor::from(Arc::new(config));
    let server = Server::tokio1(move |listener, stop| async move {
        tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                let accepted = acceptor.accept(socket);
                tokio::spawn(async move {
                    let echo =
                        hyper::service::service_fn(async |request: http::Request<Incoming>| {
                            Ok::<_, String>(http::Response::new(request.into_body()))
                        });
                    let io = TokioIo::new(accepted.await?);
                    auto::Builder::new(TokioExecutor::new()).serve_connection(io, echo).await
                });
            }
        });
        stop.await;
    });
    (server.unwrap(), roots)
}

fn client(roots: RootCertStore) -> Client<HttpsConnector<HttpConnector>> {
    let config = ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();
    let connector = HttpsConnectorBuilder::new().with_tls_config(config).https_only();
    Client::builder().build(connector.enable_all_versions().build())
}

fn post(server: &Server, body: &str) -> Request<Body> {
    Request::post(format!("https://{}", server.address())).body(body.to_owned().into()).unwrap()
}

#[test]
fn alpn_chooses_the_protocol_for_requests_at_once() {
    for (protocol, version) in [("http/1.1", Version::HTTP_11), ("h2", Version::HTTP_2)] {
        let (server, roots) = server(protocol);
        let (client, large) = (client(roots), "x".repeat(200_000));
        let ask = |_| {
            let large = large.clone();
            client.request(post(&server, &large)).and_then(move |response| {
                assert_eq!(response.version(), version);
                let body = futures01::Stream::concat2(response.into_body());
                body.map(move |body| assert!(body[..] == *large.as_bytes()))
            })
        };
        let all = futures01::future::join_all(Vec::from_iter((0..5).map(ask)));
        deadline(|| all.wait()).unwrap();
    }
}

/// The old client refused it unless `http2_only` was set.
#[test]
fn a_request_marked_http2_is_sent_if_alpn_chose_that() {
    let (server, roots) = server("h2");
    let mut request = post(&server, "ok");
    *request.version_mut() = Version::HTTP_2;
    let response = client(roots).request(request);
    assert_eq!(text(deadline(|| response.wait()).unwrap().into_body()).unwrap(), "ok");
}

#[test]
fn an_unknown_certificate_is_a_connect_error_that_says_so() {
    let (server, _) = server("h2");
    let response = client(RootCertStore::empty()).request(post(&server, ""));
    let error = deadline(|| response.wait()).unwrap_err();
    assert!(kinds(&error).starts_with("connect"));
    assert!(error.to_string().contains("UnknownIssuer"), "{error}");
}
