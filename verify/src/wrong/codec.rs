use crate::support::*;
use bytes::{Buf, BytesMut};
use futures_migrate_modern::codec::{Frames, MAX_FRAME};
use std::io;
use tokio::io::AsyncWriteExt;
use tokio_util::codec::{
    Decoder, Encoder, FramedRead, FramedWrite, LengthDelimitedCodec, length_delimited,
};

/// Takes the length away before the frame is all there.
struct Hasty;

impl Decoder for Hasty {
    type Item = BytesMut;
    type Error = io::Error;

    fn decode(&mut self, source: &mut BytesMut) -> io::Result<Option<BytesMut>> {
        let length = source.try_get_u16().ok().map(usize::from);
        Ok(length.filter(|length| *length <= source.len()).map(|length| source.split_to(length)))
    }
}

/// Has written a byte by the time that it refuses a frame.
struct Untidy;

impl Encoder<Vec<u8>> for Untidy {
    type Error = io::Error;

    fn encode(&mut self, frame: Vec<u8>, target: &mut BytesMut) -> io::Result<()> {
        Frames.encode(frame, target).inspect_err(|_| target.extend_from_slice(&[4]))
    }
}

/// Frames of up to 65,535 bytes.
fn unbounded() -> length_delimited::Builder {
    *LengthDelimitedCodec::builder().length_field_length(2)
}

fn encode(codec: LengthDelimitedCodec, writer: NewWriter) -> NewSink<Vec<u8>, io::Error> {
    Box::pin(
        FramedWrite::new(writer, codec)
            .with(|frame| futures::future::ok(bytes::Bytes::from(frame))),
    )
}

wrong_ports! { codec:
    "consumes the length of half a frame" breaks "frame \"hi\"" {
        decode: |reader| FramedRead::new(reader, Hasty).boxed()
    }
    "reads frames of any length" breaks "a length over the limit" {
        decode: |reader| unbounded().new_read(reader).boxed()
    }
    "writes the low byte first" breaks "wrote" {
        encode: |writer| encode(unbounded().little_endian().new_codec(), writer)
    }
    "writes frames of any length" breaks "over the limit is refused" {
        encode: |writer| encode(unbounded().new_codec(), writer)
    }
    "leaves part of a refused frame" breaks "leaves no byte behind" {
        encode: |writer| Box::pin(FramedWrite::new(writer, Untidy))
    }
    "is one short of the longest frame" breaks "the longest frame is read" {
        decode: |reader| unbounded().max_frame_length(MAX_FRAME - 1).new_read(reader).boxed()
    }
    "takes a short write for a whole one" breaks "short writes lose nothing" {
        encode: |writer| {
            Box::pin(futures::sink::unfold(writer, async |mut writer, frame| {
                let mut bytes = BytesMut::new();
                Frames.encode(frame, &mut bytes)?;
                _ = writer.write(&bytes).await?;
                writer.flush().await.map(|()| writer)
            }))
        }
    }
}
