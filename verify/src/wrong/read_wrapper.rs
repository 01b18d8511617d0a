use crate::support::*;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use tokio::io::{AsyncRead, ReadBuf};

#[derive(PartialEq)]
enum Flaw {
    WholeBuffer,
    KeyStartsAgain,
    ErrorIsTheEnd,
}

struct Flawed(Flaw, NewReader, [u8; 4]);

impl AsyncRead for Flawed {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self(flaw, reader, key) = self.get_mut();
        let start = if *flaw == Flaw::WholeBuffer { 0 } else { buffer.filled().len() };
        let result = ready!(reader.as_mut().poll_read(cx, buffer));
        let fresh = &mut buffer.filled_mut()[start..];
        fresh.iter_mut().zip(key.iter().cycle()).for_each(|(byte, key)| *byte ^= key);
        if *flaw != Flaw::KeyStartsAgain {
            key.rotate_left(fresh.len() % 4);
        }
        Poll::Ready(if *flaw == Flaw::ErrorIsTheEnd { Ok(()) } else { result })
    }
}

wrong_ports! { read_wrapper:
    "unmasks all that is filled" breaks "unmasked" {
        unmasked: |reader, key| Box::pin(Flawed(Flaw::WholeBuffer, reader, key))
    }
    "starts the key again at each read" breaks "unmasked" {
        unmasked: |reader, key| Box::pin(Flawed(Flaw::KeyStartsAgain, reader, key))
    }
    "takes an error for the end" breaks "failed" {
        unmasked: |reader, key| Box::pin(Flawed(Flaw::ErrorIsTheEnd, reader, key))
    }
}
