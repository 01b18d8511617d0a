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
    bytes "docs/reference/hazards/bytes.md",
    errors "docs/reference/errors.md",
    futures "docs/reference/hazards/futures.md",
    hyper "docs/reference/hazards/hyper.md",
    io "docs/reference/hazards/io.md",
    runtime "docs/reference/hazards/runtime.md",
    sinks_and_channels "docs/reference/hazards/sinks-and-channels.md",
    streams "docs/reference/hazards/streams.md",
    timers "docs/reference/hazards/timers.md",
}
