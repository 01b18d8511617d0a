use crate::support::*;
use futures::Sink;
use futures_migrate_modern::custom_sink::Batches;
use futures_migrate_parity::input::Refused;
use std::pin::Pin;
use std::task::{Context, Poll};

#[derive(PartialEq)]
enum Flaw {
    AlwaysReady,
    IgnoresAnError,
    NoFlush,
    CloseOnlyFlushes,
}

struct Flawed<T>(Flaw, NewSink<T>);

fn flawed(flaw: Flaw, sink: NewSink<Vec<u32>>, size: usize) -> NewSink<u32> {
    Box::pin(Flawed(flaw, Box::pin(Batches::new(sink, size))))
}

impl<T> Sink<T> for Flawed<T> {
    type Error = Refused;

    fn poll_ready(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Refused>> {
        match self.1.poll_ready_unpin(cx) {
            Poll::Pending if self.0 == Flaw::AlwaysReady => Poll::Ready(Ok(())),
            Poll::Ready(Err(_)) if self.0 == Flaw::IgnoresAnError => Poll::Ready(Ok(())),
            poll => poll,
        }
    }

    fn start_send(mut self: Pin<&mut Self>, item: T) -> Result<(), Refused> {
        self.1.start_send_unpin(item)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Refused>> {
        if self.0 == Flaw::NoFlush { Poll::Ready(Ok(())) } else { self.1.poll_flush_unpin(cx) }
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Refused>> {
        if self.0 == Flaw::CloseOnlyFlushes {
            self.poll_flush(cx)
        } else {
            self.1.poll_close_unpin(cx)
        }
    }
}

wrong_ports! { custom_sink:
    "is always ready" breaks "holds the sender back" {
        batches: |sink, size| flawed(Flaw::AlwaysReady, sink, size)
    }
    "overlooks an error of poll_ready" breaks "a sink that cannot be ready" {
        batches: |sink, size| Box::pin(Batches::new(Flawed(Flaw::IgnoresAnError, sink), size))
    }
    "holds a short batch at a flush" breaks "sent [1]" {
        batches: |sink, size| flawed(Flaw::NoFlush, sink, size)
    }
    "does not pass the close on" breaks "closed" {
        batches: |sink, size| flawed(Flaw::CloseOnlyFlushes, sink, size)
    }
}
