use crate::support::*;
use futures::future::{self, Either};

wrong_ports! { select:
    "is not biased" breaks "tie" {
        first: |a, b| async { tokio::select! { a = a => a, b = b => b } }.boxed()
    }
    "waits past an error" breaks "error wins" {
        first: |a, b| future::select_ok([a, b]).map_ok(|(item, _)| item).boxed()
    }
    "lets the loser run on" breaks "the loser is dropped" {
        first: |a, b| {
            let race = future::select(a, b).map(|either| either.factor_first());
            race.map(|(result, loser)| (tokio::spawn(loser), result).1).boxed()
        }
    }
    "joins" breaks "the second comes first" {
        in_order_of_arrival: |a, b| future::try_join(a, b).map_ok(<[u32; 2]>::from).boxed()
    }
    "keeps the winner to the end" breaks "the winner is dropped" {
        in_order_of_arrival: |mut a, mut b| {
            Box::pin(async move {
                let (Either::Left((first, loser)) | Either::Right((first, loser))) =
                    future::select(&mut a, &mut b).await;
                Ok([first?, loser.await?])
            })
        }
    }
}
