use crate::support::*;
use futures_migrate_modern::channel_buffer as new;
use std::task::{Context, Waker};

wrong_ports! { channel_buffer:
    "offers without asking, and loses the message" breaks "send 10, refused Some(10)" {
        start_send: |sender, message, _| sender.start_send(message).ok().and(None)
    }
    "takes a closed channel for a ready one" breaks "ready false" {
        is_ready: |sender, cx| sender.poll_ready(cx).is_ready()
    }
    "asks with no waker" breaks "is_ready wakes its task" {
        is_ready: |sender, _| new::is_ready(sender, &mut Context::from_waker(Waker::noop()))
    }
    "only tries to send" breaks "start_send wakes its task" {
        start_send: |sender, message, _| sender.try_send(message).err().map(|it| it.into_inner())
    }
    "receives with no waker" breaks "receive_now wakes its task" {
        receive_now: |receiver, _| receiver.next().now_or_never().flatten()
    }
}
