use super::{Runtime, custom};
use crate::host::Settings;
use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{fmt, io};
use tokio_timer::clock::Clock;

/// The most threads of either kind that tokio 0.1 allowed.
const MOST_THREADS: usize = 1 << 15;
/// tokio 1's default, which ported code has beside the threads of old `blocking`.
const THREADS_FOR_NEW_CODE: usize = 512;
/// Stands for "for ever", which tokio 1 has no setting for.
const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

type Hook = Arc<dyn Fn() + Send + Sync>;

/// Configures a [`Runtime`], with tokio 0.1's names and defaults.
///
/// ```
/// use futures_migrate_compat::runtime01::Builder; // was tokio01::runtime::Builder
///
/// let mut runtime = Builder::new().core_threads(2).name_prefix("api-").build()?;
/// let worker = runtime.block_on(futures01::lazy(|| Ok::<_, ()>(std::thread::current())));
/// assert!(worker.unwrap().name().unwrap().starts_with("api-"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Builder {
    core_threads: Option<usize>,
    clock: Clock,
    pool: PoolSettings,
}

/// What the old `threadpool_builder` replaced.
#[derive(Default)]
struct PoolSettings {
    host: Settings,
    keep_alive: Option<Duration>,
    name_prefix: Option<String>,
    stack_size: Option<usize>,
    after_start: Option<Hook>,
    before_stop: Option<Hook>,
}

impl Builder {
    /// Returns a builder for one worker a core, 100 threads in `blocking`, and the current clock.
    pub fn new() -> Self {
        let name_prefix = Some("tokio-runtime-worker-".into());
        let pool = PoolSettings { name_prefix, ..PoolSettings::default() };
        Self { core_threads: None, clock: Clock::new(), pool }
    }

    /// Sets the clock of old timers and of `tokio01::clock::now`. tokio 1's timers keep their own.
    pub fn clock(&mut self, clock: Clock) -> &mut Self {
        self.clock = clock;
        self
    }

    /// Replaces all settings but the clock and the number of workers, as before, with the name
    /// prefix, stack size and keep-alive of `pool`. **Its hooks, panic handler and
    /// `max_blocking` cannot be read**, so set those on this builder afterwards.
    #[deprecated(note = "hooks and `max_blocking` are not carried over: use the other methods")]
    pub fn threadpool_builder(&mut self, pool: tokio_threadpool::Builder) -> &mut Self {
        self.pool = PoolSettings::shown_by(&format!("{pool:?}"));
        self
    }

    /// Sets what is given the payload when an old-style task panics.
    pub fn panic_handler<F>(&mut self, f: F) -> &mut Self
    where
        F: Fn(Box<dyn Any + Send>) + Send + Sync + 'static,
    {
        self.pool.host.panic_handler = Some(Arc::new(f));
        self
    }

    /// Sets the number of workers.
    ///
    /// # Panics
    ///
    /// Unless `val` is from 1 to 32,768.
    pub fn core_threads(&mut self, val: usize) -> &mut Self {
        assert!(val >= 1, "at least one thread required");
        assert!(val <= MOST_THREADS, "max value is {MOST_THREADS}");
        self.core_threads = Some(val);
        self
    }

    /// Sets how many threads may be in old `blocking` at once. Further calls are not ready.
    ///
    /// # Panics
    ///
    /// If `val` is above 32,768.
    pub fn blocking_threads(&mut self, val: usize) -> &mut Self {
        assert!(val <= MOST_THREADS, "max value is {MOST_THREADS}");
        self.pool.host.blocking_limit = val;
        self
    }

    /// Sets how long a spare thread stays. With `None`, the default, it stays until the shutdown.
    pub fn keep_alive(&mut self, val: Option<Duration>) -> &mut Self {
        self.pool.keep_alive = val;
        self
    }

    /// Sets the start of the threads' names, which a number follows.
    pub fn name_prefix<S: Into<String>>(&mut self, val: S) -> &mut Self {
        self.pool.name_prefix = Some(val.into());
        self
    }

    /// Sets the threads' stack size in bytes.
    pub fn stack_size(&mut self, val: usize) -> &mut Self {
        self.pool.stack_size = Some(val);
        self
    }

    /// Sets what each thread calls before its first task.
    pub fn after_start<F: Fn() + Send + Sync + 'static>(&mut self, f: F) -> &mut Self {
        self.pool.after_start = Some(Arc::new(f));
        self
    }

    /// Sets what each thread calls before it ends.
    pub fn before_stop<F: Fn() + Send + Sync + 'static>(&mut self, f: F) -> &mut Self {
        self.pool.before_stop = Some(Arc::new(f));
        self
    }

    /// Starts the runtime. Its workers start now, where tokio 0.1's waited for work.
    ///
    /// # Errors
    ///
    /// If the OS refuses its descriptors.
    pub fn build(&mut self) -> io::Result<Runtime> {
        let (pool, mut tokio) = (&self.pool, tokio::runtime::Builder::new_multi_thread());
        tokio.max_blocking_threads(pool.host.blocking_limit + THREADS_FOR_NEW_CODE);
        tokio.thread_keep_alive(pool.keep_alive.map_or(TEN_YEARS, |it| it.min(TEN_YEARS)));
        if let Some(count) = self.core_threads {
            tokio.worker_threads(count);
        }
        if let Some(size) = pool.stack_size {
            tokio.thread_stack_size(size);
        }
        if let Some(prefix) = pool.name_prefix.clone() {
            let next = AtomicUsize::new(0);
            tokio.thread_name_fn(move || {
                format!("{prefix}{}", next.fetch_add(1, Ordering::Relaxed))
            });
        }
        let call = |hook: Option<Hook>| move || hook.iter().for_each(|hook| hook());
        tokio.on_thread_stop(call(pool.before_stop.clone()));
        let settings = Settings { clock: custom(&self.clock), ..pool.host.clone() };
        crate::Runtime::with_every_driver(&mut tokio, settings, call(pool.after_start.clone()))
            .map(Runtime::on)
    }
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("core_threads", &self.core_threads)
            .field("blocking_threads", &self.pool.host.blocking_limit)
            .field("keep_alive", &self.pool.keep_alive)
            .field("name_prefix", &self.pool.name_prefix)
            .field("stack_size", &self.pool.stack_size)
            .finish_non_exhaustive()
    }
}

impl PoolSettings {
    /// The old pool's builder has no getters, and shows three settings in its `Debug` form.
    fn shown_by(debug: &str) -> Self {
        // The name is free text, so the fields beside it are looked for from either end.
        let (before, rest) = debug.split_once(", name_prefix: ").unwrap_or_default();
        let (name, after) = rest.rsplit_once(", stack_size: ").unwrap_or_default();
        let inside = |text: &str| Some(text.split_once("Some(")?.1.split_once(')')?.0.to_owned());
        let name = name.strip_prefix("Some(\"").and_then(|name| name.strip_suffix("\")"));
        Self {
            keep_alive: inside(before).as_deref().and_then(parse_duration),
            name_prefix: name.map(|name| name.replace("\\\"", "\"").replace("\\\\", "\\")),
            stack_size: inside(after).and_then(|size| size.parse().ok()),
            ..Self::default()
        }
    }
}

fn parse_duration(debug: &str) -> Option<Duration> {
    [("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)].iter().find_map(|(unit, seconds)| {
        let number: f64 = debug.strip_suffix(unit)?.parse().ok()?;
        Duration::try_from_secs_f64(number * seconds).ok()
    })
}
