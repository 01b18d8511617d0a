use crate::support::*;
use futures::future::join_all;
use futures_migrate_modern::async_trait::first_hit;

wrong_ports! { async_trait:
    "asks all stores at once" breaks "slow stores" {
        first_hit: |stores, key| {
            Box::pin(async move {
                let lookups = Vec::from_iter(stores.iter().map(|store| store.get_boxed(key)));
                join_all(lookups).await.into_iter().flatten().next()
            })
        }
    }
    "asks the last store first" breaks "hit" {
        first_hit: |stores, key| first_hit(stores.into_iter().rev().collect(), key).boxed()
    }
    "keeps the stores that missed" breaks "each is dropped once it has answered" {
        first_hit: |stores, key| {
            Box::pin(async move {
                for store in &stores {
                    if let Some(value) = store.get_boxed(key).await {
                        return Some(value);
                    }
                }
                None
            })
        }
    }
}
