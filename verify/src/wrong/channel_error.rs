use crate::support::*;
use futures_migrate_modern::channel_error::{Refusal, offer};

wrong_ports! { channel_error:
    "sends through a clone" breaks "offer Err(Full(2))" {
        offer: |sender, message| offer(&mut sender.clone(), message)
    }
    "calls every refusal full" breaks "offer Err(Disconnected(5))" {
        offer: |sender, message| {
            sender.try_send(message).map_err(|it| Refusal::Full(it.into_inner()))
        }
    }
    "does not wait" breaks "receive waits" {
        receive: |receiver| async { receiver.next().now_or_never().flatten() }.boxed()
    }
    "gives up after a while" breaks "receive waits for one message" {
        receive: |receiver| {
            let limited = async { tokio::time::timeout(OFFBEAT * 2, receiver.next()).await };
            limited.map(Result::unwrap_or_default).boxed()
        }
    }
}
