use crate::{MANIFEST, scan, scan_source, tree, try_scan};
use futures_migrate_scan::Report;

const USE: &str = "use futures::Future;\n";

fn places(report: &Report) -> Vec<(usize, usize)> {
    report.findings.iter().map(|it| (it.line, it.column)).collect()
}

#[test]
fn encodings_and_line_ends_leave_columns_right() {
    let sources: [&[u8]; 5] = [
        "use futures::Future; // x\n/* é */\tuse futures::Sink;".as_bytes(),
        "\u{feff}use futures::Future; // x\n/* é */\tuse futures::Sink;".as_bytes(),
        "use futures::Future; // x\r\n/* é */\tuse futures::Sink;".as_bytes(),
        "use futures::Future; // x\r/* é */\tuse futures::Sink;".as_bytes(),
        b"use futures::Future; // x\n/* \xe9 */\tuse futures::Sink;",
    ];
    for source in sources {
        let report = scan_source(source);
        assert_eq!((places(&report), report.warnings.len()), (vec![(1, 5), (2, 13)], 0));
    }
    let with_a_mark = tree([
        ("Cargo.toml", format!("\u{feff}{}", MANIFEST.replace('\n', "\r\n"))),
        ("src/lib.rs", USE.into()),
    ]);
    assert_eq!(scan(with_a_mark).findings.len(), 1);
}

#[test]
fn a_broken_file_is_scanned_as_far_as_it_goes_and_named() {
    let report = scan_source("use futures::Future;\nfn f( {{ ]\nfn g() { futures::future::ok(1) }");
    assert_eq!(places(&report), [(1, 5), (3, 10)]);
    assert!(
        report.complete
            && report.warnings[0].file == "src/lib.rs"
            && report.warnings[0].message.contains("line 2")
    );
}

#[test]
fn no_cut_of_a_file_upsets_the_scan() {
    let whole = include_str!("../fixtures/edition2015.txt")
        .split("mod.rs\n")
        .nth(1)
        .unwrap()
        .replace("fut", "futures")
        + "m!(é, $(É),* 'é";
    let cuts = whole.char_indices().map(|(at, _)| (format!("src/{at}.rs"), whole[..at].to_owned()));
    let report = scan(tree(cuts.chain([("Cargo.toml".into(), MANIFEST.into())])));
    assert!(
        report.complete && !report.findings.is_empty(),
        "{:?}",
        report.warnings.iter().find(|it| it.skipped)
    );
}

#[test]
fn a_file_past_a_limit_is_refused_by_name_and_the_rest_is_scanned() {
    let deep = |open: &str, close: &str| {
        format!("fn f() {{ {} x {} }}", open.repeat(100_000), close.repeat(100_000))
    };
    let refused = [
        ("large", " ".repeat(9 << 20), "larger than 8 MiB"),
        ("utf16", "u\0s\0e\0".into(), "UTF-16"),
        ("brackets", deep("(", ")"), "256 deep"),
        ("macros", format!("{}A{}", "m!{".repeat(100), "}".repeat(100)), "24 deep"),
        ("prefixes", deep("!", ""), "10000 tokens"),
        ("sums", deep("1 + ", ""), "10000 tokens"),
        ("calls", deep("", ".f(a, b)"), "10000 tokens"),
        ("branches", deep("if a {} else ", ""), "10000 tokens"),
        ("generics", deep("V::<A, ", ">"), "10000 tokens"),
        ("closures", deep("|a, b| ", ""), "10000 tokens"),
        ("conditions", deep("if ", " {}"), "10000 tokens"),
    ];
    let files = refused.iter().map(|(name, text, _)| (format!("src/{name}.rs"), &**text));
    let report =
        scan(tree(files.chain([("Cargo.toml".into(), MANIFEST), ("src/lib.rs".into(), USE)])));
    for (name, _, cause) in refused {
        assert!(
            report.warnings.iter().any(|it| it.file == format!("src/{name}.rs")
                && it.skipped
                && it.message.contains(cause)),
            "{name}: {:?}",
            report.warnings
        );
    }
    assert_eq!((report.complete, report.findings.len()), (false, 1));
}

#[test]
fn a_file_just_within_the_limits_is_scanned() {
    let table = format!("const T: [u8; 9] = [{}];", "1 | 2, ".repeat(50_000));
    for code in [
        format!("fn f() {{ {}x }}", "!".repeat(9900)),
        format!("fn f() {{ x{} }}", "?".repeat(9900)),
        "fn f() {}".repeat(20_000),
        table,
    ] {
        let report = scan_source(code + USE);
        assert_eq!((report.warnings.len(), report.findings.len()), (0, 1));
    }
}

#[test]
fn manifest_trouble_names_its_cause() {
    let error = |files: &[(&str, &str)]| {
        try_scan(tree(files.iter().copied()).path()).unwrap_err().to_string()
    };
    assert!(error(&[("src/lib.rs", USE)]).contains("there is no Cargo.toml"));
    assert!(error(&[("Cargo.toml", "[package]\nname = ")]).contains("line 2"));
    assert!(error(&[("Cargo.toml", "")]).contains("neither a [package] nor a [workspace]"));
    assert!(
        try_scan("no/such/folder".as_ref())
            .unwrap_err()
            .to_string()
            .contains("cannot read \"no/such/folder\"")
    );

    let report = scan(tree([
        ("Cargo.toml", "[workspace]\nmembers = ['gone']"),
        ("broken/Cargo.toml", "[package"),
        (
            "vague/Cargo.toml",
            "[package]\nname = 'vague'\n[dependencies]\nfutures = '*'\ntokio.workspace = true",
        ),
        ("good/Cargo.toml", MANIFEST),
        ("good/src/lib.rs", USE),
    ]));
    let warnings =
        Vec::from_iter(report.warnings.iter().map(|it| format!("{}: {}", it.file, it.message)))
            .join("\n");
    for cause in [
        "\"gone\" has no Cargo.toml",
        "broken/Cargo.toml: line 1",
        "there is no Cargo.lock",
        "\"tokio\", which no workspace gives",
    ] {
        assert!(warnings.contains(cause), "{warnings}");
    }
    assert_eq!((report.complete, report.findings.len()), (false, 1));
}

#[test]
fn cycles_of_modules_and_imports_end() {
    let report = scan_source(
        "#[path = \"lib.rs\"] mod me; use self::a as b; use self::b as a; use a::*; fn f() { a::x(); me::me::y(); futures::future::ok(1); }",
    );
    assert_eq!(report.findings.len(), 1);
}

#[test]
fn an_unknown_rule_in_a_comment_is_pointed_out() {
    let report = scan_source("use futures::Future; // futures-migrate: allow(old-apis)");
    assert!(report.findings.len() == 1 && report.warnings[0].message.contains("\"old-apis\""));
}

#[cfg(unix)]
#[test]
fn links_are_followed_once_and_loops_end() {
    use std::os::unix::fs::symlink;
    let (root, outside) =
        (tree([("Cargo.toml", MANIFEST), ("src/lib.rs", USE)]), tree([("shared.rs", USE)]));
    let src = root.path().join("src");
    for (target, name) in [
        (root.path(), "up"),
        (&src, "here"),
        ("self".as_ref(), "self"),
        ("gone".as_ref(), "gone.rs"),
        (outside.path(), "a"),
        (outside.path(), "b"),
    ] {
        symlink(target, src.join(name)).unwrap();
    }
    symlink(outside.path(), outside.path().join("loop")).unwrap();
    let report = scan(&root);
    assert_eq!(
        Vec::from_iter(report.findings.iter().map(|it| &*it.file)),
        ["src/a/shared.rs", "src/lib.rs"]
    );
    assert!(report.complete, "{:?}", report.warnings);
}
