use super::player::{Player, poll_legacy, would_block};
use super::{Input, Script, Step};
use crate::Probe;
use crate::generate::of_notable_length;
use proptest::prelude::*;
use std::fmt;
use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use tokio::io::{AsyncRead, ReadBuf};

/// Up to this length, [`Reader::splits`] tries every combination of cuts.
const EXHAUSTIVE_UP_TO: usize = 10;

/// A source of bytes: each item is what one read can get at most.
///
/// A port that takes one `read` for `read_exact` is right only while the bytes come together:
///
/// ```
/// use futures_migrate_parity::{Check, Step::*, input::Reader};
/// use futures01::Future;
/// use tokio::io::AsyncReadExt;
///
/// let check = |reader: Reader| {
///     Check::on([reader]).futures(
///         |old| tokio01::io::read_exact(old, [0; 2]).map(|(_, bytes)| bytes).map_err(drop),
///         |mut new| async move {
///             let mut bytes = [0; 2];
///             new.read(&mut bytes).await.map(|_| bytes).map_err(drop)
///         },
///     )
/// };
/// assert!(check(Reader::from([Item(vec![1, 2])])).is_ok());
/// assert!(check(Reader::from([Item(vec![1]), Pend, Item(vec![2])])).is_err());
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Reader(Vec<Step<Vec<u8>, ErrorKind>>);

impl Reader {
    /// `bytes` split at every place, with a pend at each cut: in every
    /// combination up to 10 bytes, and above that whole, at each single place, and byte by byte.
    ///
    /// ```
    /// use futures_migrate_parity::{Check, input::Reader};
    ///
    /// Check::on(Reader::splits("a\r\nb"))
    ///     .on_pass(|covered| assert_eq!(covered.inputs, 8)) // three places, each cut or not
    ///     .codecs(tokio01::codec::LinesCodec::new, tokio_util::codec::LinesCodec::new)?;
    /// # Ok::<(), futures_migrate_parity::Divergence>(())
    /// ```
    pub fn splits(bytes: impl AsRef<[u8]>) -> Vec<Self> {
        let bytes = bytes.as_ref();
        let cut = |at: &dyn Fn(usize) -> bool| {
            let ends: Vec<_> =
                (1..bytes.len()).filter(|&place| at(place)).chain([bytes.len()]).collect();
            let starts = [0].into_iter().chain(ends.clone());
            Self::from(
                starts
                    .zip(ends)
                    .flat_map(|(start, end)| [Step::Item(bytes[start..end].to_vec()), Step::Pend]),
            )
        };
        if bytes.len() <= EXHAUSTIVE_UP_TO {
            (0..1usize << bytes.len().saturating_sub(1))
                .map(|mask| cut(&|place| mask >> (place - 1) & 1 == 1))
                .collect()
        } else {
            (0..bytes.len())
                .map(|only| cut(&|place| place == only))
                .chain([cut(&|_| true)])
                .collect()
        }
    }

    /// Generates scripts as [`Script::strategy`] does, from your pieces and `TimedOut` errors.
    pub fn strategy(pieces: impl Strategy<Value = Vec<u8>> + 'static) -> BoxedStrategy<Self> {
        Script::strategy(pieces, Just(ErrorKind::TimedOut))
            .prop_map(|script| Self(script.0))
            .boxed()
    }
}

impl<S: IntoIterator<Item = Step<Vec<u8>, ErrorKind>>> From<S> for Reader {
    fn from(steps: S) -> Self {
        Self(steps.into_iter().collect())
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.0.iter().map(|step| match step {
            Step::Item(bytes) => format!("Item(b\"{}\".into())", bytes.escape_ascii()),
            other => format!("{other:?}"),
        });
        write!(f, "Reader::from([{}])", steps.collect::<Vec<_>>().join(", "))
    }
}

/// Short pieces of any bytes, with letters and line ends more often than chance. One piece in
/// three is a whole frame: a line, or bytes after their length.
impl Arbitrary for Reader {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        let byte = prop_oneof![4 => b'a'..=b'c', 2 => Just(b'\n'), 1 => any::<u8>()];
        let frame = (of_notable_length((b'a'..=b'c').boxed()), 0..6).prop_map(|(body, form)| {
            let length = body.len() as u32;
            match form {
                0 => [&body[..], b"\n"].concat(),
                1 => [&length.to_be_bytes()[3..], &body].concat(),
                2 => [&length.to_be_bytes()[2..], &body].concat(),
                3 => [&length.to_le_bytes()[..], &body].concat(),
                _ => [&length.to_be_bytes()[..], &body].concat(),
            }
        });
        Self::strategy(prop_oneof![2 => prop::collection::vec(byte, 1..6), 1 => frame])
    }
}

impl Input for Reader {
    type Legacy = LegacyReader;
    type Modern = ModernReader;

    fn legacy(&self, probe: &Probe) -> LegacyReader {
        LegacyReader(self.modern(probe))
    }

    fn modern(&self, probe: &Probe) -> ModernReader {
        ModernReader(Player::new(self.0.clone(), probe))
    }
}

/// A [`Reader`] for tokio 1. An empty item reads as an end, after which there may be more.
#[derive(Debug)]
pub struct ModernReader(Player<Vec<u8>, ErrorKind>);

impl AsyncRead for ModernReader {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let mut piece = ready!(self.0.poll_next(cx)).transpose()?.unwrap_or_default();
        if piece.len() > buf.remaining() {
            self.0.put_back(piece.split_off(buf.remaining()));
        }
        buf.put_slice(&piece);
        Poll::Ready(Ok(()))
    }
}

/// A [`Reader`] for tokio-io.
#[derive(Debug)]
pub struct LegacyReader(ModernReader);

impl io::Read for LegacyReader {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let mut buf = ReadBuf::new(buf);
        would_block(poll_legacy(|cx| Pin::new(&mut self.0).poll_read(cx, &mut buf)))?;
        Ok(buf.filled().len())
    }
}

impl tokio_io::AsyncRead for LegacyReader {}
