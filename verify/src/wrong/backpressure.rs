use crate::support::*;
use futures_migrate_modern::backpressure as new;

wrong_ports! { backpressure:
    "moves to tokio's channel" breaks "taken of 100" { taken_by_bounded: new::taken_by_tokio }
    "gives tokio's a buffer of at least 1" breaks "with no buffer" {
        taken_by_tokio: |buffer, offers| new::taken_by_tokio(buffer.max(1), offers)
    }
    "has a large bound for none" breaks "taken of 70000" {
        taken_by_unbounded: |offers| new::taken_by_bounded(1024, offers)
    }
    "reads ahead without a bound" breaks "it reads ahead" {
        read_ahead: |source, _| {
            let (sender, receiver) = futures::channel::mpsc::unbounded();
            tokio::spawn(source.map(Ok).forward(sender));
            receiver.boxed()
        }
    }
    "does not read ahead" breaks "it reads ahead" { read_ahead: |source, _| source }
    "starts at the first poll" breaks "it reads ahead" {
        read_ahead: |source, buffer| {
            async move { new::read_ahead(source, buffer) }.flatten_stream().boxed()
        }
    }
}
