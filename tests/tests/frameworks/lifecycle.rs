//! An old server that is not there yet, or no longer.

use crate::ask;
use crate::servers::{connect, old_server, on_the_network};
use bytes::Bytes;
use futures::FutureExt;
use futures_migrate_compat::http::{Front, FrontResponse, FrontService};
use futures_migrate_parity::http::Request;
use futures_migrate_tests::{deadline, multi_thread};
use futures01::{Future, Stream, future};
use http_body_util::Empty;
use hyper::service::Service;

/// A request that has been polled, and waits to be accepted.
fn waiting(service: &FrontService) -> FrontResponse {
    let mut response = service.call(http::Request::new(Empty::<Bytes>::new()));
    assert!((&mut response).now_or_never().is_none());
    response
}

#[test]
fn with_no_old_server_the_answer_is_502() {
    let (front, incoming) = Front::new();
    drop(incoming);
    assert!(ask(&on_the_network(front), Request::new("GET", "/")).contains("502"));
}

#[test]
fn waiting_requests_get_502_when_the_old_server_stops() {
    deadline(|| {
        let (front, incoming) = Front::new();
        let responses = Vec::from_iter((0..300).map(|_| waiting(&connect(&front))));
        drop(incoming);
        for response in responses {
            assert_eq!(futures::executor::block_on(response).unwrap().status(), 502);
        }
    });
}

#[test]
fn a_request_waits_for_the_old_server_to_start_and_a_cancelled_one_is_not_seen() {
    deadline(|| {
        let (runtime, (front, incoming)) = (multi_thread(), Front::new());
        drop(waiting(&connect(&front)));
        let response = runtime.spawn(waiting(&connect(&front)));
        let call = old_server(incoming).next();
        assert_eq!(call.connection, 0);
        call.answer.status(201);
        assert_eq!(runtime.block_on(response).unwrap().unwrap().status(), 201);
    });
}

#[test]
fn incoming_ends_with_the_last_handle() {
    deadline(|| {
        let (front, mut incoming) = Front::new();
        let service = connect(&front);
        let handles: [Box<dyn Send + Sync>; 4] = [
            Box::new(front.clone()),
            Box::new(front),
            Box::new(service.clone()),
            Box::new(service),
        ];
        for handle in handles {
            assert!(future::lazy(|| incoming.poll()).wait().unwrap().is_not_ready());
            drop(handle);
        }
        assert!(incoming.wait().next().is_none());
    });
}
