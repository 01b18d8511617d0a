//! The shim's adapters and runtimes.

mod adapters;
mod comparison;
mod context;
mod hosting;
mod io;
mod old_runtimes;
mod published;
mod round_trips;
mod sinks;
mod tasks;
mod tokio02;
mod wait;
mod wake_ups;
