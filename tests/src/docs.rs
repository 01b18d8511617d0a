//! Makes each page's Rust examples doctests. A test checks that no page is missing here.

macro_rules! pages {
    ($($name:ident $path:literal,)*) => {
        $(#[doc = include_str!(concat!("../../", $path))] mod $name {})*
    };
}

pages! {
    readme "README.md",
    migration "MIGRATION.md",
    guide_frameworks "docs/frameworks.md",
    guide_http "docs/http.md",
    guide_http_client "docs/http-client.md",
    guide_parity "docs/parity.md",
    guide_shim "docs/shim.md",
    bytes "reference/hazards/bytes.md",
    plain_api "reference/api/plain.md",
    compiler "reference/compiler.md",
    compile_errors "reference/errors/compile.md",
    run_errors "reference/errors/run.md",
    futures "reference/hazards/futures.md",
    hyper "reference/hazards/hyper.md",
    io "reference/hazards/io.md",
    runtime "reference/hazards/runtime.md",
    sinks_and_channels "reference/hazards/sinks-and-channels.md",
    streams "reference/hazards/streams.md",
    timers "reference/hazards/timers.md",
}
