use crate::support::*;
use futures_migrate_modern::combinator_chain as new;

wrong_ports! { combinator_chain:
    "lets `?` skip the recovery" breaks "recovered" {
        chain: |first, second, recover| {
            async { second(first.await?).await.or_else(recover) }.boxed()
        }
    }
    "recovers only the first step" breaks "recovered" {
        chain: |first, second, recover| {
            async { second(first.await.or_else(recover)?).await }.boxed()
        }
    }
    "never recovers the second step" breaks "either step is recovered" {
        chain: |first, second, recover| {
            Box::pin(async {
                match first.await {
                    Ok(item) => second(item).await,
                    Err(error) => recover(error),
                }
            })
        }
    }
    "fetches at the first poll" breaks "fetch is called at the call" {
        cached_or: |cached, fetch| async move { new::cached_or(cached, fetch).await }.boxed()
    }
    "makes its first attempt late" breaks "the first attempt starts at the call" {
        retry: |retries, attempt| async move { new::retry(retries, attempt).await }.boxed()
    }
    "tries once too often" breaks "gave up" {
        retry: |retries, attempt| new::retry(retries + 1, attempt).boxed()
    }
    "keeps its failed attempts" breaks "a failed attempt is dropped" {
        retry: |retries, mut attempt| {
            let mut all = vec![attempt()];
            Box::pin(async move {
                loop {
                    let failures = all.len() - 1;
                    match (&mut all[failures]).await {
                        Err(_) if failures < retries => all.push(attempt()),
                        result => return result,
                    }
                }
            })
        }
    }
}
