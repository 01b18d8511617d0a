//! A wrapper around any reader.

use std::io::{self, Read};
use tokio01::io::AsyncRead;

/// Takes a repeating key off the bytes, as a WebSocket does.
#[derive(Debug)]
pub struct Unmasked<R> {
    reader: R,
    key: [u8; 4],
}

impl<R> Unmasked<R> {
    /// Wraps `reader`.
    pub fn new(reader: R, key: [u8; 4]) -> Self {
        Self { reader, key }
    }
}

impl<R: Read> Read for Unmasked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // `?` passes on `WouldBlock`, which is "not ready".
        let count = self.reader.read(buffer)?;
        for byte in &mut buffer[..count] {
            *byte ^= self.key[0];
            self.key.rotate_left(1);
        }
        Ok(count)
    }
}

// Only a promise that `read` does not block.
impl<R: AsyncRead> AsyncRead for Unmasked<R> {}
