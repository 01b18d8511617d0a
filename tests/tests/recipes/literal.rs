//! Every way of every recipe against values that are written out, so that two equally wrong sides fail.

use futures::{SinkExt, StreamExt, channel::mpsc};
use futures_migrate::verify::{self, RECIPES};
use futures_migrate_parity::{Check, Event, Probe};
use futures_migrate_tests::DEADLINE;

const HELLO: &str = r#"HTTP/1.1 200 OK
content-length: 12
content-type: text/plain; charset=utf-8
read "Hello World!"
HTTP/1.1 200 OK
content-length: 12
content-type: text/plain; charset=utf-8"#;

fn expected(recipe: &str) -> String {
    let lines: &[&str] = match recipe {
        "quick_stream" => {
            &["poll Some(9)", "poll Some(8)", "rest [7, 6, 5, 4, 3, 2, 1, 0]", "poll None"]
        }
        "iterate_streams" => &[
            "blocking [1, 5, 23, 12]",
            r#"blocking [Ok(5), Ok(7), Err("broken"), Ok(3)]"#,
            "collected [1, 5, 23, 12]",
            r#"stepped [Ok(5), Ok(7), Err("broken"), Ok(3)]"#,
        ],
        "channel_threads" => &["received [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]"],
        "channel_error" => &[
            "offer Ok(())",
            "offer Err(Full(2))",
            "receive Some(1)",
            "offer Ok(())",
            "receive Some(3)",
            "receive None",
            "receive None",
        ],
        "channel_buffer" => &[
            "ready true",
            "send 20, refused None",
            "ready false",
            "send 10, refused Some(10)",
            "receive Some(20)",
            "ready true",
            "send 22, refused None",
            "receive Some(22)",
        ],
        "channel_threads_blocking" => &["received [10, 30]", "all sent Some(true)"],
        "channel_unbounded" => &[
            "received {0: [0, 1, 2, 3, 4], 1: [0, 1, 2, 3, 4], 2: [0, 1, 2, 3, 4], 3: [0, 1, 2, 3, 4]}",
        ],
        "hello_service_fn" => &[HELLO, HELLO],
        "hello_service_struct" => &[HELLO, "requests 2", HELLO, "requests 2"],
        "combinator_chain" => &[
            "chained Ok(21)",
            "recovered Ok(0)",
            "cached Ok(7)",
            "fetched Ok(8)",
            "retried Ok(3)",
            r#"gave up Err("not yet")"#,
        ],
        "custom_future" => &["open at first false", "woken"],
        "pinned_combinator" => {
            &[r#"tagged Ok(("one", 1))"#, r#"failed Err("down")"#, "waited Ok((false, 2))"]
        }
        "join" => &[
            "both Ok((1, 2))",
            r#"one fails Err("down")"#,
            "all Ok([1, 2, 3])",
            r#"the 40th fails Err("down")"#,
        ],
        "select" => &["tie Ok(1)", r#"error wins Err("down")"#, "both Ok([1, 2])"],
        "spawn" => &[
            "result Ok(1)",
            r#"error Err(Error("down"))"#,
            "panic Err(Panicked)",
            "aborted Ok(true)",
        ],
        "timeout" => &[
            "in time Ok(Some(1))",
            r#"failed in time Err("down")"#,
            "too late Ok(None)",
            "cancelled Ok(None)",
        ],
        "backpressure" => &["taken of 100 (3, 2, 100)", "read [0, 1, 2, 3, 4, 5]"],
        "actor" => &["totals Ok((2, 5))", "after a tick Ok(0)"],
        "shared_state" => &["fork uses [4, 4, 4, 4, 4]"],
        "blocking_work" => {
            &["on the pool Ok(42)", "in place Ok(42)", "from sync Ok(Some(Ok(None)))"]
        }
        "async_trait" => &[r#"hit Ok(Some("second"))"#, "miss Ok(None)"],
        "stream_timing" => &[
            "merged Ok([1, 10, 2, 20])",
            "throttled Ok([1, 2, 3])",
            "timed Ok([Some(1), None, None])",
        ],
        "tcp_greeter" => {
            &[r#"reply "Hello, world!\n""#, r#"reply "Hello, again!\n""#, r#"reply """#]
        }
        "broadcast_chat" => &[
            r#"first "you are 1\n""#,
            r#"second "you are 2\n""#,
            r#"third "you are 3\n""#,
            r#"second "1: hello\n""#,
            r#"third "1: hello\n""#,
            r#"first "3: goodbye\n""#,
            r#"second "3: goodbye\n""#,
        ],
        "http_client" => &[r#"all [Some("Home"), Some("A"), None]"#, r#"first Some("A")"#],
        "link_checker" => {
            &[r#"report {"/": Some(200), "/a": Some(200), "/b": Some(200), "/gone": Some(404)}"#]
        }
        other => panic!("write out the events of {other}"),
    };
    lines.join("\n")
}

#[test]
fn every_way_of_every_recipe() {
    for recipe in RECIPES {
        for way in verify::run(recipe, DEADLINE).ways {
            assert_eq!(
                way.events.join("\n"),
                expected(recipe.name),
                "{} as {}",
                recipe.name,
                way.way
            );
        }
    }
}

#[test]
fn both_crates_and_verify_have_the_same_recipes() {
    let names =
        |sources: &[(&'static str, &str)]| Vec::from_iter(sources.iter().map(|source| source.0));
    let verified = Vec::from_iter(RECIPES.iter().map(|recipe| recipe.name));
    assert_eq!(names(futures_migrate_legacy::SOURCES), verified);
    assert_eq!(names(futures_migrate_modern::SOURCES), verified);
}

#[test]
fn two_awaits_in_place_of_the_join_deadlock() {
    let divergence = Check::<Probe>::new().cases(1).futures(
        |_| {
            let ((data, inbox), (signal, signals)) =
                (futures01::sync::mpsc::channel(0), futures01::sync::mpsc::channel(0));
            futures_migrate_legacy::channel_threads_blocking::producer(data, signal, vec![10]);
            futures_migrate_legacy::channel_threads_blocking::consumer(inbox, signals)
        },
        |_| async {
            let ((mut data, inbox), (mut signal, signals)) = (mpsc::channel(0), mpsc::channel(0));
            tokio::spawn(async move { data.send(10).await.and(signal.send(()).await) });
            Ok(futures_migrate_modern::channel_threads_blocking::consumer(inbox, signals.take(1))
                .await)
        },
    );
    assert_eq!(divergence.unwrap_err().difference().unwrap().new, Some(Event::Hang));
}

#[test]
fn a_bare_pending_loses_its_wake_up_in_both_forms() {
    use futures::future::{join, lazy};
    use futures_migrate_legacy::custom_future::Latch as Old;
    use futures_migrate_modern::custom_future::Latch as New;
    use futures01::Future;
    let outcomes = |divergence: futures_migrate_parity::Divergence| {
        divergence.difference().map(|it| (it.old.unwrap(), it.new.unwrap())).unwrap()
    };
    let open_old = |latch: Old| {
        futures01::future::lazy(move || {
            latch.open();
            Ok(())
        })
    };
    let (old, new) = (Old::default, New::default);
    let forgetful_port = Check::on([Probe::default()]).futures(
        |_| {
            let latch = old();
            latch.clone().join(open_old(latch))
        },
        |_| async {
            let latch = new();
            Ok(join(latch.clone().forgetful(), lazy(|_| latch.open())).await)
        },
    );
    assert_eq!(outcomes(forgetful_port.unwrap_err()).1, Event::LostWakeUp);
    let forgetful_original = Check::on([Probe::default()]).futures(
        |_| {
            let latch = old();
            latch.clone().forgetful().join(open_old(latch))
        },
        |_| async { Ok(((), ())) },
    );
    assert_eq!(outcomes(forgetful_original.unwrap_err()).0, Event::LostWakeUp);
}
