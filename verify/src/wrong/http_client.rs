use crate::http_client::{Fetching, Title};
use crate::support::*;
use futures::future::{select_all, try_join_all};
use futures_migrate_modern::http_client as new;
use http_body_util::BodyExt;
use hyper::Uri;
use hyper_util::{client::legacy::Client, rt::TokioExecutor};

fn titles(client: &new::Client, pages: Vec<Uri>) -> Vec<Fetching<'static, Title>> {
    let title = |page| {
        let client = client.clone();
        async move { new::first_title(&client, vec![page]).await }.boxed()
    };
    pages.into_iter().map(title).collect()
}

wrong_ports! { http_client:
    "fetches one page after another" breaks "all are fetched at once" {
        all_titles: |client, pages| {
            futures::stream::iter(titles(client, pages)).buffered(1).try_collect().boxed()
        }
    }
    "uses try_join_all" breaks "the first error ends all" {
        all_titles: |client, pages| try_join_all(titles(client, pages)).boxed()
    }
    "races an empty list" breaks "first of none" {
        first_title: |client, pages| {
            select_all(titles(client, pages)).map(|(first, ..)| first).boxed()
        }
    }
    "lets an error win" breaks "an error does not win" {
        first_title: |client, pages| match pages.is_empty() {
            true => async { Ok(None) }.boxed(),
            false => select_all(titles(client, pages)).map(|(first, ..)| first).boxed(),
        }
    }
    "lets the losers run on" breaks "the loser's connection" {
        first_title: |client, pages| {
            let tasks =
                titles(client, pages).into_iter().map(|it| tokio::spawn(it).map(Result::unwrap));
            let tasks = futures::stream::FuturesUnordered::from_iter(tasks);
            Box::pin(async {
                let (mut tasks, mut last) = (tasks, Ok(None));
                while let Some(result) = tasks.next().await {
                    last = result;
                    if last.is_ok() {
                        break;
                    }
                }
                last
            })
        }
    }
    "fetches each page in a task" breaks "a cancellation closes" {
        all_titles: |client, pages| {
            let spawn = |title| tokio::spawn(title).map(Result::unwrap);
            futures_migrate_modern::join::all(titles(client, pages).into_iter().map(spawn).collect())
                .boxed()
        }
    }
    "reads one piece of the body" breaks "every piece" {
        fetch: |client, page| {
            Box::pin(async {
                let mut response = client.get(page).await?;
                let first = response.frame().await.transpose()?.and_then(|it| it.into_data().ok());
                Ok((
                    response.status().into(),
                    String::from_utf8_lossy(&first.unwrap_or_default()).into(),
                ))
            })
        }
    }
    "has no pool" breaks "connections are used again" {
        client: || Client::builder(TokioExecutor::new()).pool_max_idle_per_host(0).build_http()
    }
    "has no timer for its pool" breaks "closed in the end" {
        client: || Client::builder(TokioExecutor::new()).build_http()
    }
}
