use futures01::Future;
use tokio01::{clock, timer::Delay};
use walkthrough_common::SLOW;

pub(crate) fn text() -> impl Future<Item = &'static str, Error = ()> {
    Delay::new(clock::now() + SLOW).map(|()| "at last\n").map_err(drop)
}
