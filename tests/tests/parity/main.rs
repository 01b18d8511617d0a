//! The harness itself. The hazards' examples in docs/ show what it finds.

mod http;
mod outcomes;
mod reports;
mod subjects;

use futures_migrate_parity::{Divergence, Event};

fn new_event(result: Result<(), Divergence>) -> Event {
    result.unwrap_err().difference().unwrap().new.unwrap()
}
