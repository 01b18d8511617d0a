//! The choice holds for the whole process, so this binary has a single test.

use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{deadline, multi_thread};
use tokio::runtime::Handle;

#[test]
fn scopes_on_an_old_runtime_use_the_one_handed_over() {
    deadline(|| {
        let own = multi_thread();
        compat::set_fallback_runtime(own.handle().clone());
        let spawned = compat::scope(async { tokio::spawn(async { Handle::current().id() }).await });
        let id = tokio01::runtime::current_thread::block_on_all(spawned.into_legacy()).unwrap();
        assert_eq!(id, own.handle().id());
        let _entered = compat::enter();
        assert_eq!(Handle::current().id(), id);
    });
}
