//! Runs every cell of the README's comparison, and holds the table to the results.

use futures::compat::Future01CompatExt;
use futures_migrate_tests::{deadline, multi_thread, old_delay};
use futures01::{Future, Stream, future};
use std::sync::mpsc;
use tokio_compat_02::FutureExt;

type Program = Box<dyn Future<Item = (), Error = ()> + Send>;

fn program<F: futures01::IntoFuture<Future: Send + 'static> + 'static>(
    start: fn() -> F,
) -> Program {
    Box::new(future::lazy(start).map(drop).map_err(drop))
}

const PROGRAMS: [fn() -> Program; 5] = [
    || program(|| old_delay(1)),
    || program(|| tokio01::spawn(future::ok(()))),
    || {
        program(|| {
            let listener = tokio01::net::TcpListener::bind(&([127, 0, 0, 1], 0).into()).unwrap();
            tokio01::net::TcpStream::connect(&listener.local_addr().unwrap())
                .join(listener.incoming().take(1).collect())
        })
    },
    || program(|| tokio01::fs::metadata(".")),
    || program(|| futures::TryFutureExt::compat(Box::pin(async { tokio::spawn(async {}).await }))),
];

fn row(name: &str, run: fn(Program)) -> String {
    let cells = PROGRAMS.map(|program| {
        let (report, outcome) = mpsc::channel();
        let watched = std::panic::AssertUnwindSafe(program()).catch_unwind().then(move |result| {
            report
                .send(result.map_or("panics", |result| result.map_or("fails", |()| "works")))
                .map_err(drop)
        });
        deadline(move || run(Box::new(watched)));
        outcome.try_recv().unwrap()
    });
    format!("| {name} | {} |", cells.join(" | "))
}

#[test]
fn the_readme_says_what_each_shim_does() {
    let rows = [
        row("`futures::compat` on tokio 1", |program| {
            multi_thread().block_on(Future01CompatExt::compat(program)).unwrap()
        }),
        row("the same with tokio-compat-02", |program| {
            multi_thread().block_on(FutureExt::compat(Future01CompatExt::compat(program))).unwrap();
        }),
        row("tokio-compat (runs on tokio 0.2)", tokio_compat::run),
        row("**futures-migrate-compat**", futures_migrate_compat::run),
    ];
    let table = rows.join("\n");
    assert!(
        include_str!("../../../README.md").contains(&table),
        "the README should have:\n{table}"
    );
}
