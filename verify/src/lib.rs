//! What `futures-migrate verify` checks of each recipe, in a third file of the recipe's name.
//!
//! ```
//! use futures_migrate_verify::{RECIPES, run};
//!
//! let report = run(&RECIPES[0], std::time::Duration::from_secs(60));
//! assert!(report.agree);
//! assert_eq!(report.ways[0].events[0], "poll Some(9)");
//! ```

#![forbid(unsafe_code)]

mod report;
mod server;
mod site;
mod support;
#[cfg(test)]
mod wrong;

mod actor;
mod async_trait;
mod backpressure;
mod blocking_work;
mod broadcast_chat;
mod channel_buffer;
mod channel_error;
mod channel_threads;
mod channel_threads_blocking;
mod channel_unbounded;
mod codec;
mod combinator_chain;
mod core_handle;
mod custom_future;
mod custom_sink;
mod hello_service_fn;
mod hello_service_struct;
mod http_client;
mod iterate_streams;
mod join;
mod link_checker;
mod pinned_combinator;
mod quick_stream;
mod read_wrapper;
mod select;
mod shared_state;
mod spawn;
mod state_machine;
mod stream_timing;
mod tcp_greeter;
mod timeout;

pub use report::{FirstDifference, Recipe, Report, Way, WayReport, run};

use support::recipe;

/// Every recipe, in reading order.
pub const RECIPES: &[Recipe] = &[
    recipe!(quick_stream),
    recipe!(iterate_streams),
    recipe!(channel_threads),
    recipe!(channel_error),
    recipe!(channel_buffer),
    recipe!(channel_threads_blocking),
    recipe!(channel_unbounded),
    recipe!(hello_service_fn),
    recipe!(hello_service_struct),
    recipe!(combinator_chain),
    recipe!(custom_future),
    recipe!(pinned_combinator),
    recipe!(join),
    recipe!(select),
    recipe!(spawn),
    recipe!(timeout),
    recipe!(backpressure),
    recipe!(actor),
    recipe!(shared_state),
    recipe!(blocking_work),
    recipe!(async_trait),
    recipe!(stream_timing),
    recipe!(tcp_greeter),
    recipe!(broadcast_chat),
    recipe!(http_client),
    recipe!(link_checker),
    recipe!(state_machine),
    recipe!(custom_sink),
    recipe!(codec),
    recipe!(read_wrapper),
    recipe!(core_handle),
];
