//! Remembers header names in both generations, since parsing one costs more than finding it.
//!
//! Values are not remembered: they may be secrets, and the time of a look-up would tell of them.

use std::cell::RefCell;
use std::thread::LocalKey;

const SLOTS: usize = 64;

/// Longer names are not kept, so that a thread holds little memory whatever clients send.
const LONGEST_KEPT: usize = 48;

type Pair = (http::HeaderName, http01::header::HeaderName);
type Slots = RefCell<[Option<Pair>; SLOTS]>;

thread_local! {
    static OF_NEW_MESSAGES: Slots = const { RefCell::new([const { None }; SLOTS]) };
    static OF_OLD_MESSAGES: Slots = const { RefCell::new([const { None }; SLOTS]) };
}

/// One thread's names, borrowed for the length of a header map.
pub(super) struct Names<'a>(&'a mut [Option<Pair>]);

pub(super) fn with_new_names<R>(f: impl FnMut(&mut Names<'_>) -> R) -> R {
    with(&OF_NEW_MESSAGES, f)
}

pub(super) fn with_old_names<R>(f: impl FnMut(&mut Names<'_>) -> R) -> R {
    with(&OF_OLD_MESSAGES, f)
}

fn with<R>(key: &'static LocalKey<Slots>, mut f: impl FnMut(&mut Names<'_>) -> R) -> R {
    let remembering = key.try_with(|slots| f(&mut Names(&mut *slots.borrow_mut())));
    remembering.unwrap_or_else(|_thread_is_ending| f(&mut Names(&mut [])))
}

impl Names<'_> {
    #[inline]
    fn slot(&mut self, name: &str) -> Option<&mut Option<Pair>> {
        let (name, length) = (name.as_bytes(), name.len());
        let (first, last) = (usize::from(*name.first()?), usize::from(*name.last()?));
        self.0.get_mut((length * 7 + first * 3 + last) % SLOTS).filter(|_| length <= LONGEST_KEPT)
    }

    /// `None` if `http` 0.1 refuses the name.
    #[inline]
    pub(super) fn legacy(&mut self, new: &http::HeaderName) -> Option<http01::header::HeaderName> {
        let parse = || http01::header::HeaderName::from_bytes(new.as_ref()).ok();
        match self.slot(new.as_str()) {
            Some(Some((known, old))) if known == new => Some(old.clone()),
            Some(slot) => Some(slot.insert((new.clone(), parse()?)).1.clone()),
            None => parse(),
        }
    }

    /// `None` if `http` 1 refuses the name.
    #[inline]
    pub(super) fn modern(&mut self, old: &http01::header::HeaderName) -> Option<http::HeaderName> {
        let parse = || http::HeaderName::from_bytes(old.as_ref()).ok();
        match self.slot(old.as_str()) {
            Some(Some((new, known))) if known == old => Some(new.clone()),
            Some(slot) => Some(slot.insert((parse()?, old.clone())).0.clone()),
            None => parse(),
        }
    }
}
