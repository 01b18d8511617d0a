//! Both sides of every row of the table of lowest safe versions.

use crate::package::{Build, Package};
use crate::page::{Section, code_spans};

macro_rules! probe {
    ($name:literal) => {
        include_str!(concat!("fixtures/probes/", $name, ".rs"))
    };
}

/// The probe of a crate whose fault is that it does not compile.
const BUILDS: &str = "fn main() {}";

/// For each row: the crate, its last release with the fault, and a program that shows the fault.
const LAST_FAULTY: &[(&str, &str, &str)] = &[
    ("arrayvec", "0.3.25", probe!("arrayvec")),
    ("arrayvec", "0.4.11", probe!("arrayvec")),
    ("crossbeam", "0.2.12", probe!("crossbeam")),
    ("crossbeam", "0.3.2", probe!("crossbeam")),
    ("futures", "0.1.30", probe!("futures")),
    ("lexical-core", "0.4.6", BUILDS),
    ("lexical-core", "0.6.7", BUILDS),
    ("lexical-core", "0.7.4", BUILDS),
    ("linked-hash-map", "0.4.2", probe!("linked-hash-map")),
    ("linked-hash-map", "0.5.2", probe!("linked-hash-map")),
    ("memoffset", "0.2.1", probe!("memoffset")),
    ("mio", "0.7.5", probe!("mio")),
    ("net2", "0.2.35", probe!("net2")),
    ("rand_core", "0.2.1", probe!("rand_core")),
    ("rand_core", "0.3.0", probe!("rand_core")),
    ("rustc-serialize", "0.3.24", BUILDS),
    ("socket2", "0.2.4", BUILDS),
    ("socket2", "0.3.15", BUILDS),
    ("tokio-sync", "0.1.8", probe!("tokio-sync")),
    ("traitobject", "0.1.0", BUILDS),
    ("url", "1.7.0", BUILDS),
];

struct Row {
    name: &'static str,
    series: &'static str,
    lowest_safe: Option<&'static str>,
    fault: &'static str,
}

fn rows() -> Vec<Row> {
    let rows = Section::named("lowest-safe-versions").rows();
    Vec::from_iter(rows.map(|[name, series, lowest_safe, fault]| Row {
        name: name.trim_matches('`'),
        series,
        lowest_safe: Some(lowest_safe).filter(|version| *version != "none"),
        fault,
    }))
}

impl Row {
    fn covers(&self, version: &str) -> bool {
        version.starts_with(&format!("{}.", self.series))
    }

    /// The message that the row ends with. A fault that prints none has one from its probe.
    fn message(&self) -> &'static str {
        match self.name {
            "futures" => "the set spins",
            _ => code_spans(self.fault).last().unwrap(),
        }
    }

    fn package(&self, version: &str, probe: &str) -> Package {
        let Self { name, series, .. } = self;
        let features: &[&str] = if *name == "mio" { &["os-poll", "tcp"] } else { &[] };
        let dependency = format!("{name} = {{ version = '{series}', features = {features:?} }}");
        let package =
            Package::new(&format!("{name}-{}", version.replace('.', "-")), "2021", &dependency);
        package.lock(&format!("{name}@{version}"));
        package.write("src/main.rs", probe);
        package.shell("cargo update --workspace").assert_succeeds();
        assert!(package.locked(name).contains(&version.into()), "{name} {version} is not locked");
        package
    }
}

#[test]
#[ignore = "builds scratch packages"]
fn each_row_fails_below_its_version_and_works_at_it() {
    let messages: [_; 8] = Section::named("lowest-safe-versions").messages();
    assert_eq!(rows().len(), LAST_FAULTY.len());
    for (row, &(name, last_faulty, probe)) in rows().iter().zip(LAST_FAULTY) {
        assert!(row.name == name && row.covers(last_faulty), "no row for {name} {last_faulty}");
        let faulty = row.package(last_faulty, probe);
        let outcome = faulty.run(Build::Debug);
        outcome.assert_fails_with(row.message());
        // mio and net2 have a section of their own, and futures prints nothing.
        if !["futures", "mio", "net2"].contains(&name) {
            assert!(messages.iter().any(|it| outcome.says(it)), "no message leads to {name}");
        }
        match row.lowest_safe {
            Some(version) => {
                let safe = row.package(version, probe);
                safe.run(Build::Debug).assert_succeeds();
                if probe != BUILDS {
                    safe.run(Build::Release).assert_succeeds();
                }
            }
            None => {
                faulty.shell("cargo update").assert_succeeds();
                assert_eq!(faulty.locked(name), [last_faulty], "{name} has a later release");
            }
        }
    }
}

#[test]
#[ignore = "builds scratch packages"]
fn the_table_is_enough_for_a_service_with_an_old_lock_file() {
    let numbers = |version: &str| Vec::from_iter(version.split('.').map(|n| n.parse::<u32>().ok()));
    for (date, lock) in [
        ("2018-10", include_str!("fixtures/locks/2018-10.txt")),
        ("2019-06", include_str!("fixtures/locks/2019-06.txt")),
        ("2020-03", include_str!("fixtures/locks/2020-03.txt")),
    ] {
        let dependencies = "futures = '0.1'\nhyper = '0.12'\ntokio = '0.1'";
        let package = Package::new(&format!("service-{date}"), "2021", dependencies);
        package.lock(lock);
        package.write("src/main.rs", include_str!("fixtures/service.rs"));
        // Whichever of net2 and arrayvec is reached first ends it.
        package.run(Build::Debug).assert_fails_with("panicked at");

        for row in rows() {
            let Some(safe) = row.lowest_safe else { continue };
            let too_old =
                |version: &String| row.covers(version) && numbers(version) < numbers(safe);
            for version in package.locked(row.name).into_iter().filter(too_old) {
                let update = format!("cargo update -p {}@{version} --precise {safe}", row.name);
                package.shell(&update).assert_succeeds();
            }
        }
        package.run(Build::Debug).assert_succeeds();
        package.run(Build::Release).assert_succeeds();
    }
}
