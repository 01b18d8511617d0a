use futures01::sync::{mpsc, oneshot};
use futures01::{Future, Sink, Stream, future};
use hyper012::{Body, Method, Request};
use std::path::PathBuf;
use tokio01::{fs::OpenOptions, io};
use walkthrough_common::{MAX_JOB, journal_line};

#[derive(Clone)]
pub(crate) struct Queue(mpsc::Sender<(Vec<u8>, oneshot::Sender<()>)>);

impl Queue {
    /// Spawns the worker, which ends with the last handle.
    pub(crate) fn start(journal: PathBuf) -> Self {
        let (queue, jobs) = mpsc::channel::<(Vec<u8>, oneshot::Sender<()>)>(64);
        let file = OpenOptions::new().create(true).append(true).open(journal);
        let worker = file.map_err(|error| eprintln!("{error}")).and_then(|file| {
            jobs.fold(file, |file, (line, done)| {
                io::write_all(file, line).map_err(|error| eprintln!("{error}")).map(|(file, _)| {
                    let _ = done.send(());
                    file
                })
            })
        });
        tokio01::spawn(worker.map(drop));
        Self(queue)
    }

    /// 201 once the job is in the journal.
    pub(crate) fn submit(
        &self,
        request: Request<Body>,
    ) -> impl Future<Item = u16, Error = ()> + use<> {
        let (queue, is_post) = (self.0.clone(), request.method() == Method::POST);
        let job = request.into_body().map_err(drop).fold(Vec::new(), |mut job, chunk| {
            job.extend(chunk);
            if job.len() <= MAX_JOB { Ok(job) } else { Err(()) }
        });
        job.then(move |job| match job.ok().filter(|_| is_post).and_then(|job| journal_line(&job)) {
            None => future::Either::A(future::ok(400)),
            Some(line) => {
                let (done, is_done) = oneshot::channel();
                let written =
                    queue.send((line, done)).map_err(drop).and_then(|_| is_done.map_err(drop));
                future::Either::B(written.then(|written| Ok(written.map_or(503, |()| 201))))
            }
        })
    }
}
