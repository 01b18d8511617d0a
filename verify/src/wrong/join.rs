use crate::support::*;
use futures::future;
use futures::stream::{self, FuturesUnordered};

wrong_ports! { join:
    "waits for both after an error" breaks "one fails" {
        both: |a, b| future::join(a, b).map(|(a, b)| Ok((a?, b?))).boxed()
    }
    "polls the second first" breaks "both run at once" {
        both: |a, b| future::try_join(b, a).map_ok(|(b, a)| (a, b)).boxed()
    }
    "uses tokio's macro, which takes turns" breaks "of two errors at once" {
        both: |a, b| async { tokio::try_join!(a, b) }.boxed()
    }
    "uses try_join_all" breaks "the 40th fails" { all: |all| future::try_join_all(all).boxed() }
    "gives items as they come" breaks "all Ok([1, 2, 3])" {
        all: |all| FuturesUnordered::from_iter(all).try_collect().boxed()
    }
    "runs 64 at a time" breaks "no bound on how many" {
        all: |all| {
            let numbered =
                stream::iter(all).enumerate().map(|(n, it)| it.map_ok(move |it| (n, it)));
            let items =
                numbered.buffer_unordered(64).try_collect::<std::collections::BTreeMap<_, _>>();
            items.map_ok(|items| items.into_values().collect()).boxed()
        }
    }
}
