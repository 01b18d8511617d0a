//! The threads on which a scan runs.

use crate::Error;
use std::num::NonZero;

/// The parser and the tree walk recurse. The deepest file that is accepted needs up to
/// 32 MiB in a debug build, and 16 MiB in a release build.
const STACK_BYTES: usize = 64 << 20;
/// The address space that glibc's allocator reserves for each thread.
const ARENA_BYTES: usize = 64 << 20;
/// It bounds the address space that stacks take on a large machine.
const MOST_THREADS: usize = 32;

/// Runs `work` where rayon's iterators have stacks that are large enough.
pub(crate) fn run<R: Send>(work: impl FnOnce() -> Result<R, Error> + Send) -> Result<R, Error> {
    let mut threads = wanted().min(affordable()).clamp(1, MOST_THREADS);
    loop {
        let mut started = Vec::new();
        let builder =
            rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|thread| {
                let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn(|| thread.run()).map(|handle| started.push(handle))
            });
        match builder.build() {
            Ok(pool) => return pool.install(work),
            Err(error) if threads == 1 => return Err(Error::Threads(error.to_string())),
            // What ran out may be memory, so half of what the OS granted is left for the work.
            Err(_) => threads = (started.len() / 2).max(1),
        }
        // A pool that failed ends its threads, and their stacks are free once they are joined.
        started.into_iter().for_each(|thread| drop(thread.join()));
    }
}

/// As many as rayon would start.
fn wanted() -> usize {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get)
}

/// As many as fit in half of the address space that the process may use.
fn affordable() -> usize {
    #[cfg(any(target_os = "linux", target_os = "android"))]
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current;
    #[cfg(not(any(target_os = "linux", target_os = "android")))]
    let limit = None::<u64>;
    let limit = limit.and_then(|bytes| usize::try_from(bytes).ok()).unwrap_or(usize::MAX);
    limit / 2 / (STACK_BYTES + ARENA_BYTES)
}
