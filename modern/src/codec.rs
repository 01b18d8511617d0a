//! A codec for frames that start with their length.

use bytes::{Buf, BufMut, BytesMut};
use std::io::{self, ErrorKind};
use tokio_util::codec::{Decoder, Encoder};

/// The longest frame that is read or written.
pub const MAX_FRAME: usize = 1024;

/// Two bytes of length, the high one first, and then the frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frames;

// `Framed` now ends after an error.
impl Decoder for Frames {
    type Item = BytesMut;
    type Error = io::Error;

    fn decode(
        &mut self,
        source: &mut BytesMut,
    ) -> io::Result<Option<BytesMut>> {
        // `get_u16` would take the length of half a frame away.
        let [high, low, ..] = source[..] else { return Ok(None) };
        let length = usize::from(u16::from_be_bytes([high, low]));
        if length > MAX_FRAME {
            return Err(ErrorKind::InvalidData.into());
        }
        if source.len() < 2 + length {
            return Ok(None);
        }
        source.advance(2);
        Ok(Some(source.split_to(length)))
    }
}

// The item is a type parameter now.
impl Encoder<Vec<u8>> for Frames {
    type Error = io::Error;

    fn encode(
        &mut self,
        frame: Vec<u8>,
        target: &mut BytesMut,
    ) -> io::Result<()> {
        if frame.len() > MAX_FRAME {
            return Err(ErrorKind::InvalidInput.into());
        }
        // The buffer grows, and big-endian has no suffix.
        target.put_u16(frame.len() as u16);
        target.put_slice(&frame);
        Ok(())
    }
}
