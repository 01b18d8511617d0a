//! One way of one recipe, while it is played.

use super::runtimes::Runtimes;
use super::wait::{Started, Stuck};
use futures_migrate_parity::{Event, Probe};
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generation {
    Old,
    New,
}

/// What a way unwinds with after a broken lesson. Only its first difference is of interest.
struct Broken;

pub(crate) struct Run {
    /// Whose functions are checked.
    pub(crate) code: Generation,
    /// Whose runtime, caller and inputs they get.
    pub(crate) host: Generation,
    pub(crate) probe: Probe,
    pub(super) runtimes: Runtimes,
}

impl Run {
    pub(crate) fn play(probe: &Probe, code: Generation, host: Generation, check: fn(&Self)) {
        let run = Self { code, host, probe: probe.clone(), runtimes: Runtimes::default() };
        match catch_unwind(AssertUnwindSafe(|| check(&run))) {
            Err(cause) if cause.is::<Stuck>() => probe.record(Event::Hang),
            Err(cause) if !cause.is::<Broken>() => resume_unwind(cause),
            _ => {}
        }
    }

    /// Records a labelled value.
    pub(crate) fn see(&self, label: &str, value: impl Debug) {
        self.probe.effect(format_args!("{label} {value:?}"));
    }

    /// Records what the code of this way gives on a thread with no runtime.
    pub(crate) fn alike<T: Debug + Send + 'static>(
        &self,
        label: &str,
        old: impl FnOnce() -> T + Send + 'static,
        new: impl FnOnce() -> T + Send + 'static,
    ) {
        let started = match self.code {
            Generation::Old => Started::thread(old),
            Generation::New => Started::thread(new),
        };
        self.see(label, started.finish());
    }

    /// A lesson that only the port can be shown to keep, as it needs tokio 1's paused clock
    /// or has no old twin.
    pub(crate) fn promise<T: Debug + PartialEq + Send + 'static>(
        &self,
        name: &str,
        expected: T,
        new: impl FnOnce() -> T + Send + 'static,
    ) {
        let seen = self.is_all(Generation::New).then(|| Started::thread(new).finish());
        self.conclude("lesson", name, mismatch(seen, &expected));
    }

    /// A difference that the port's comment states: what each side gives, and how to see it.
    pub(crate) fn stated<T: Debug + PartialEq + Send + 'static>(
        &self,
        name: &str,
        (before, old): (T, impl FnOnce() -> T + Send + 'static),
        (now, new): (T, impl FnOnce() -> T + Send + 'static),
    ) {
        let fault = if self.is_all(Generation::Old) {
            mismatch(Some(Started::thread(old).finish()), &before)
        } else {
            let seen = self.is_all(Generation::New).then(|| Started::thread(new).finish());
            // A port that does as the old code did is right. This crate's tests refuse it all the
            // same, so that the comment cannot outlive the difference.
            mismatch(seen.filter(|seen| cfg!(test) || *seen != before), &now)
        };
        self.conclude("stated difference", name, fault);
    }

    /// Whether the code and its host are both of `generation`.
    pub(crate) fn is_all(&self, generation: Generation) -> bool {
        self.code == generation && self.host == generation
    }

    /// Every way records the name, so that the traces stay level.
    pub(super) fn conclude(&self, kind: &str, name: &str, fault: Option<String>) {
        let Some(fault) = fault else { return self.probe.effect(format_args!("{kind}: {name}")) };
        self.probe.effect(format_args!("broken {kind}: {name} | {fault}"));
        resume_unwind(Box::new(Broken))
    }
}

fn mismatch<T: Debug + PartialEq>(seen: Option<T>, expected: &T) -> Option<String> {
    seen.filter(|seen| seen != expected).map(|seen| format!("expected {expected:?} | got {seen:?}"))
}
