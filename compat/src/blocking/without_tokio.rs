//! With no feature the crate cannot see tokio, and every thread may block.

use std::task::{Context, Poll};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TokioTask;

pub(crate) fn tokio_task() -> TokioTask {
    TokioTask
}

pub(crate) fn old_code<R>(f: impl FnOnce() -> R) -> R {
    f()
}

pub(crate) use {old_code as dropping, old_code as relaying};

pub(crate) enum NoRuntime {}

pub(crate) fn block<R>(f: impl FnOnce(Option<NoRuntime>) -> R) -> R {
    f(None)
}

pub(crate) fn enter(runtime: NoRuntime) -> Option<NoRuntime> {
    match runtime {}
}

pub(crate) fn share_scheduled() {}

pub(crate) fn share_after_wake(_: &std::task::Waker) {}

#[derive(Default)]
pub(crate) struct Caller(());

impl Caller {
    pub(crate) fn poll<T>(
        &mut self,
        cx: &mut Context<'_>,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        f(cx)
    }

    pub(crate) fn poll_write<T>(
        &mut self,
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
