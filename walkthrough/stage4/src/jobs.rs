use axum::extract::Request;
use axum::http::{Method, StatusCode};
use std::io;
use std::path::PathBuf;
use tokio::sync::{mpsc, oneshot};
use tokio::{fs::OpenOptions, io::AsyncWriteExt, task::JoinHandle};
use walkthrough_common::{MAX_JOB, journal_line};

#[derive(Clone)]
pub(crate) struct Queue(mpsc::Sender<(Vec<u8>, oneshot::Sender<()>)>);

impl Queue {
    /// Spawns the worker, which ends with the last handle.
    pub(crate) fn start(journal: PathBuf) -> (Self, JoinHandle<io::Result<()>>) {
        let (queue, mut jobs) = mpsc::channel::<(Vec<u8>, oneshot::Sender<()>)>(64);
        let worker = tokio::spawn(async move {
            let mut file = OpenOptions::new().create(true).append(true).open(journal).await?;
            while let Some((line, done)) = jobs.recv().await {
                file.write_all(&line).await?;
                // Without this, a job would be acknowledged before it is written.
                file.flush().await?;
                let _ = done.send(());
            }
            Ok(())
        });
        (Self(queue), worker)
    }

    /// 201 once the job is in the journal.
    pub(crate) async fn submit(self, request: Request) -> StatusCode {
        let is_post = request.method() == Method::POST;
        let job = axum::body::to_bytes(request.into_body(), MAX_JOB).await;
        let Some(line) = job.ok().filter(|_| is_post).and_then(|job| journal_line(&job)) else {
            return StatusCode::BAD_REQUEST;
        };
        let (done, is_done) = oneshot::channel();
        if self.0.send((line, done)).await.is_ok() && is_done.await.is_ok() {
            StatusCode::CREATED
        } else {
            StatusCode::SERVICE_UNAVAILABLE
        }
    }
}
