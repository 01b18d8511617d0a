use crate::support::*;
use futures_migrate_modern::shared_state::dine;
use std::time::Duration;
use tokio::{sync::Mutex, time::sleep};

/// `meal` gets the left fork and the right one.
async fn table(
    seats: usize,
    meals: usize,
    meal: impl for<'a> Fn(&'a Mutex<usize>, &'a Mutex<usize>) -> BoxFuture<'a, ()>,
) -> Vec<usize> {
    let forks = Vec::from_iter((0..seats.max(2)).map(|_| Mutex::new(0)));
    let diner = async |seat: usize| {
        for _ in 0..meals {
            meal(&forks[seat], &forks[(seat + 1) % forks.len()]).await;
        }
    };
    futures::future::join_all((0..forks.len()).map(diner)).await;
    forks.into_iter().map(Mutex::into_inner).collect()
}

async fn without_holding(left: &Mutex<usize>, right: &Mutex<usize>, time: Duration) {
    *left.lock().await += 1;
    *right.lock().await += 1;
    sleep(time).await;
}

wrong_ports! { shared_state:
    "does not hold its guards" breaks "neighbours never eat" {
        dine: |seats, meals, time| {
            table(seats, meals, move |left, right| without_holding(left, right, time).boxed())
                .boxed()
        }
    }
    "has one lock for the table" breaks "the others do" {
        dine: |seats, meals, time| {
            let seats = seats.max(2);
            let turns = futures::stream::iter(0..seats * meals).for_each(move |_| sleep(time));
            turns.map(move |()| vec![2 * meals; seats]).boxed()
        }
    }
    "dines in a task" breaks "nobody eats before the first poll" {
        dine: |seats, meals, time| {
            async move { tokio::spawn(dine(seats, meals, time)).await.unwrap() }.boxed()
        }
    }
}
