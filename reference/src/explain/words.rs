//! What a name's spelling says of it.

use super::Answer;
use regex_lite::Regex;
use std::sync::LazyLock;

/// Names of the map that say nothing alone, since std or most programs have them too.
pub(super) const COMMON: &str = "Error Result Item Builder Handle File Task Body Request Response Method Client \
    Server Service Sender Receiver Timeout Interval Uri Version Buf Bytes Get Post Put Delete Head A B \
    Run Break Continue new from and_then or_else map_err for_each filter_map take_while skip_while \
    by_ref into_inner get_ref get_mut is_empty read_to_end read_exact read_until read_dir write_all \
    catch_unwind into_future inspect_err poll_fn from_std TcpStream TcpListener UdpSocket OpenOptions";

pub(super) const OLD_TRAITS: [&str; 3] = ["Future", "Stream", "Sink"];

pub(super) fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("a valid pattern")
}

pub(super) static PATH: LazyLock<Regex> =
    LazyLock::new(|| regex(r"[A-Za-z_]\w*(?:::[A-Za-z_]\w*)*"));

pub(super) fn is_type(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

pub(super) fn owner_of(answer: &Answer) -> Option<&str> {
    answer.title().rsplit("::").nth(1)
}

pub(super) fn last_of(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

pub(super) fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|word| word == name)
}
