//! With no feature the crate cannot see tokio, and every thread may block.

use std::task::{Context, Poll};

pub(crate) type TokioTask = std::convert::Infallible;

pub(crate) fn tokio_task() -> Option<TokioTask> {
    None
}

pub(crate) fn needs_claim() -> bool {
    false
}

#[derive(Default)]
pub(crate) struct Claim(());

impl Claim {
    pub(crate) fn make(&mut self) {}
}

pub(crate) fn dropping<R>(f: impl FnOnce() -> R) -> R {
    f()
}

pub(crate) use {dropping as relaying, dropping as without_budget};

pub(crate) enum NoRuntime {}

pub(crate) fn block<R>(f: impl FnOnce(Option<NoRuntime>) -> R) -> R {
    f(None)
}

pub(crate) fn enter(runtime: NoRuntime) -> Option<NoRuntime> {
    match runtime {}
}

pub(crate) fn share_scheduled() {}

pub(crate) fn after_wake(_: &std::task::Waker) {}

#[derive(Default)]
pub(crate) struct Caller(());

impl Caller {
    pub(crate) fn poll<T>(
        &mut self,
        _is_in_task: bool,
        cx: &mut Context<'_>,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        f(cx)
    }
}

pub(super) fn poll_to_block<T>(
    cx: &mut Context<'_>,
    f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
) -> Poll<T> {
    f(cx)
}
