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
    // Up to three philosophers are all neighbours, so their turns cannot change the time.
    let small = (0..4).flat_map(|seats| (0..4).map(move |meals| Plain((seats, meals, OFFBEAT))));
    dine.lesson_on("neighbours never eat at the same time", small);
    dine.item("fork uses at a large table", Plain((9, 3, Duration::ZERO)));
    run.promise("the others do, and nobody starves", [true; 5], move || {
        [4, 5, 6, 7, 40].map(|seats| {
            on_paused(async {
                let began = tokio::time::Instant::now();
                let uses = (port.dine)(seats, 3, BEAT).await;
                let meal_times = began.elapsed().div_duration_f32(BEAT).round() as usize;
                uses == vec![6; seats] && (6..3 * seats).contains(&meal_times)
            })
        })
    });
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
