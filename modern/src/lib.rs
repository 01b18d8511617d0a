//! Recipes for async/await, tokio 1 and hyper 1. Each has a twin of the
//! same name in `futures-migrate-legacy`, and `futures-migrate show RECIPE`
//! prints the two side by side.

#![forbid(unsafe_code)]

pub mod server;

pub mod actor;
pub mod async_trait;
pub mod backpressure;
pub mod blocking_work;
pub mod broadcast_chat;
pub mod channel_buffer;
pub mod channel_error;
pub mod channel_threads;
pub mod channel_threads_blocking;
pub mod channel_unbounded;
pub mod codec;
pub mod combinator_chain;
pub mod core_handle;
pub mod custom_future;
pub mod custom_sink;
pub mod hello_service_fn;
pub mod hello_service_struct;
pub mod http_client;
pub mod iterate_streams;
pub mod join;
pub mod link_checker;
pub mod pinned_combinator;
pub mod quick_stream;
pub mod read_wrapper;
pub mod select;
pub mod shared_state;
pub mod spawn;
pub mod state_machine;
pub mod stream_timing;
pub mod tcp_greeter;
pub mod timeout;

macro_rules! sources {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!($name, ".rs")))),*]
    };
}

/// The name and source text of each recipe, in reading order.
pub const SOURCES: &[(&str, &str)] = sources![
    "quick_stream",
    "iterate_streams",
    "channel_threads",
    "channel_error",
    "channel_buffer",
    "channel_threads_blocking",
    "channel_unbounded",
    "hello_service_fn",
    "hello_service_struct",
    "combinator_chain",
    "custom_future",
    "pinned_combinator",
    "join",
    "select",
    "spawn",
    "timeout",
    "backpressure",
    "actor",
    "shared_state",
    "blocking_work",
    "async_trait",
    "stream_timing",
    "tcp_greeter",
    "broadcast_chat",
    "http_client",
    "link_checker",
    "state_machine",
    "custom_sink",
    "codec",
    "read_wrapper",
    "core_handle",
];
