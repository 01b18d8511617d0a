//! The drop-in client, with the real hyper 0.12 client as the control.

mod bodies;
mod clients;
mod differences;
mod errors;
mod http2;
mod peer;
mod pool;
mod runtimes;
mod tls;
mod wire;
