use crate::{jobs, pages, quote, slow};
use futures_migrate_compat::{prelude::*, scope};
use futures01::{Future, future};
use hyper012::{Body, Request, Response};
use walkthrough_common::Config;

type Answer = Box<dyn Future<Item = (u16, Body), Error = ()> + Send>;

#[derive(Clone)]
pub(crate) struct App {
    jobs: jobs::Queue,
    upstream: quote::Upstream,
}

impl App {
    pub(crate) fn start(config: Config) -> Self {
        Self {
            jobs: jobs::Queue::start(config.journal),
            upstream: quote::Upstream::new(&config.upstream),
        }
    }

    pub(crate) fn route(
        &self,
        request: Request<Body>,
    ) -> impl Future<Item = Response<Body>, Error = hyper012::http::Error> + use<> {
        let ok = |body| -> Answer { Box::new(future::ok((200, body))) };
        let answer = match request.uri().path() {
            "/" => ok(pages::index()),
            "/count" => ok(pages::count(request)),
            "/echo" => ok(pages::echo(request)),
            "/slow" => Box::new(scope(slow::text()).into_legacy().map(|text| (200, text.into()))),
            "/jobs" => Box::new(self.jobs.submit(request).map(|status| (status, Body::empty()))),
            "/quote" => Box::new(self.upstream.quote()),
            "/panic" => panic!("this route has a bug"),
            _ => Box::new(future::ok((404, Body::empty()))),
        };
        answer.then(|answer| {
            let (status, body) = answer.unwrap_or((500, Body::empty()));
            Response::builder().status(status).body(body)
        })
    }
}
