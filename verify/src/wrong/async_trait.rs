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
    "lingers after a hit" breaks "a store is asked only after a miss" {
        first_hit: |stores, key| {
            Box::pin(async move {
                let mut found = None;
                for store in &stores {
                    found = store.get_boxed(key).await;
                    if found.is_some() {
                        break;
                    }
                }
                tokio::time::sleep(MOMENT).await;
                found
            })
        }
    }
}
