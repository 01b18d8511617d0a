//! Both forks are held for a whole meal and no longer, which the length of the dinner shows.

use crate::support::*;
use futures_migrate_legacy::shared_state as old;
use futures_migrate_modern::shared_state as new;
use std::time::Duration;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) dine: fn(usize, usize, Duration) -> BoxFuture<'static, Vec<usize>>,
}

pub(crate) const SHIPPED: Port =
    Port { dine: |seats, meals, meal_time| new::dine(seats, meals, meal_time).boxed() };

pub(crate) fn check(run: &Run, port: Port) {
    let dine = run.futures(
        |(seats, meals, time)| old::dine(seats, meals, time),
        move |(seats, meals, time)| (port.dine)(seats, meals, time).map(Ok),
    );
    dine.item("fork uses", Plain((5, 2, MOMENT)));
    dine.cancelled("a dinner", Plain((2, 1, HOUR)));
    let dinners = |seats: std::ops::Range<usize>| {
        seats.flat_map(|seats| (0..4).map(move |meals| Plain((seats, meals, OFFBEAT))))
    };
    dine.lesson_on("neighbours never eat at the same time", dinners(0..4));
    dine.lesson_on("the others do, and take their forks in order", dinners(4..9));
    run.promise("nobody eats before the first poll, or after the drop", [0; 2], move || {
        on_paused(async {
            let tasks = || tokio::runtime::Handle::current().metrics().num_alive_tasks();
            let mut dinner = (port.dine)(3, 1, HOUR);
            let before = tasks();
            _ = futures::poll!(&mut dinner);
            drop(dinner);
            tokio::time::sleep(BEAT).await;
            [before, tasks()]
        })
    });
}
