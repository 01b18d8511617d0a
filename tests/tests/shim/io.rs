use futures::{SinkExt, TryStreamExt};
use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::on_both;
use std::io::{self, BufRead, Cursor, IoSlice, Read, Write};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio01::io::AsyncWrite as _;

async fn sockets() -> (TcpStream, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let near = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    (near, listener.accept().await.unwrap().0)
}

fn old_socket(socket: TcpStream) -> tokio01::net::TcpStream {
    tokio01::net::TcpStream::from_std(socket.into_std().unwrap(), &Default::default()).unwrap()
}

#[test]
fn buffered_reads_cross_both_ways() {
    let mut new = Cursor::new("one\ntwo").into_modern_io().lines();
    assert_eq!(compat::wait(new.next_line()).unwrap().as_deref(), Some("one"));
    let old = BufRead::lines(b"one\ntwo".as_slice().into_legacy_io());
    assert_eq!(old.map(Result::unwrap).collect::<Vec<_>>(), ["one", "two"]);
}

#[test]
fn one_vectored_write_takes_every_slice() {
    on_both(|| async {
        let (near, mut far) = sockets().await;
        let slices =
            [IoSlice::new(b""), IoSlice::new(b"ab"), IoSlice::new(b""), IoSlice::new(b"cd")];
        assert_eq!(old_socket(near).into_modern_io().write_vectored(&slices).await.unwrap(), 4);
        let mut text = String::new();
        far.read_to_string(&mut text).await.unwrap();
        assert_eq!(text, "abcd");
    });
    let mut old = Vec::new().into_legacy_io();
    let mut pieces = bytes04::Buf::chain(Cursor::new("ab"), Cursor::new("cd"));
    assert_eq!(old.write_buf(&mut pieces).unwrap(), futures01::Async::Ready(4));
    assert_eq!(old.into_inner(), b"abcd");
}

#[test]
fn shutdown_is_that_of_the_wrapped_socket() {
    on_both(|| async {
        let (near, mut far) = sockets().await;
        let mut old = old_socket(near).into_modern_io();
        old.shutdown().await.unwrap();
        old.write_all(b"x").await.unwrap();
        assert_eq!(far.read_u8().await.unwrap(), b'x');

        let (near, mut far) = sockets().await;
        let _still_open = tokio01::io::shutdown(near.into_legacy_io()).into_modern().await.unwrap();
        assert_eq!(far.read(&mut [0]).await.unwrap(), 0);
    });
}

#[test]
fn a_buf_writer_dropped_outside_any_task_writes() {
    let mut written = Vec::new();
    io::BufWriter::new((&mut written).into_legacy_io()).write_all(b"kept").unwrap();
    assert_eq!(written, b"kept");
}

#[test]
fn a_new_would_block_error_is_not_taken_for_a_wait() {
    let failing = futures::stream::iter([Err::<&[u8], _>(io::ErrorKind::WouldBlock)]);
    let error =
        tokio_util::io::StreamReader::new(failing).into_legacy_io().read(&mut [0]).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::Other);
}

#[test]
fn bytes_are_shared_where_the_crates_allow() {
    let old = bytes04::Bytes::from(vec![7; 1000]);
    assert_eq!(old.clone().into_modern().as_ptr(), old.as_ptr());
    let new = bytes::Bytes::from(vec![7; 1000]);
    let (address, shared_copy) = (new.as_ptr(), new.clone().into_legacy());
    assert_eq!(shared_copy, old);
    assert_eq!(new.into_legacy().as_ptr(), address);
    assert_eq!(bytes04::Bytes::from("short").into_modern().into_legacy(), "short");
}

#[test]
fn an_old_codec_runs_in_a_new_framed() {
    compat::wait(async {
        let codec = || tokio01::codec::LinesCodec::new().into_modern_codec();
        let mut writer = tokio_util::codec::FramedWrite::new(Vec::new(), codec());
        writer.send("x".repeat(20_000)).await.unwrap();
        let wire = [writer.get_ref().as_slice(), b"tail"].concat();
        let mut reader = tokio_util::codec::FramedRead::new(wire.as_slice(), codec());
        assert_eq!(reader.try_next().await.unwrap().unwrap().len(), 20_000);
        assert_eq!(reader.decoder().clone().into_inner().1, "tail");
    });
}

#[test]
fn an_old_encoder_gets_the_room_that_it_assumed() {
    struct NoReserve;
    impl tokio01::codec::Encoder for NoReserve {
        type Item = ();
        type Error = io::Error;
        fn encode(&mut self, (): (), target: &mut bytes04::BytesMut) -> io::Result<()> {
            bytes04::BufMut::put_slice(target, &[1; 4000]);
            Ok(())
        }
    }
    let mut writer = tokio_util::codec::FramedWrite::new(Vec::new(), NoReserve.into_modern_codec());
    compat::wait(writer.send(())).unwrap();
    assert_eq!(writer.get_ref().len(), 4000);
}
