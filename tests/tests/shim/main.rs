//! The shim's adapters and runtimes.

mod adapters;
mod blocking;
mod budget;
mod comparison;
mod context;
mod drop_ins;
mod drops;
mod hosting;
mod hosts;
mod io;
mod layers;
mod locals;
mod old_runtimes;
mod old_wait;
mod ported_on_drop_ins;
mod published;
mod round_trips;
mod sinks;
mod tasks;
mod tokio02;
mod tokio_habits;
mod wait;
mod wake_ups;
