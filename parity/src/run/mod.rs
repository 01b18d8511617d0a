//! Runs one side on one input, on a virtual clock.

mod drive;
pub(crate) mod panics;
mod watchdog;

pub(crate) use drive::{Gate, Subject, Yield};

use crate::{Probe, Trace};
use futures_migrate_compat as compat;
use std::sync::Arc;
use std::time::Duration;
use tokio::runtime::Builder;
use tokio::time::Instant;
use watchdog::{Alarm, Watchdog};

/// An old timer wheel fails if it sleeps through two years, so a runtime is replaced well before.
const RUNTIME_LIFE: Duration = Duration::from_secs(30 * 24 * 3600);

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) limit: usize,
    pub(crate) patience: Duration,
    pub(crate) times: bool,
    pub(crate) polls: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { limit: 1000, patience: Duration::from_secs(10), times: false, polls: false }
    }
}

/// What one side of a check keeps between runs.
pub(crate) struct Stage {
    settings: Settings,
    watchdog: Watchdog,
    /// Reused while a run leaves nothing behind, since starting one costs more than a run.
    runtime: Option<Paused>,
    threads: drive::Threads,
}

struct Paused {
    runtime: compat::Runtime,
    born: Instant,
    own_tasks: usize,
}

impl Stage {
    pub(crate) fn new(settings: Settings) -> Self {
        Self {
            settings,
            watchdog: Watchdog::start(settings.patience),
            runtime: None,
            threads: drive::Threads::Unknown,
        }
    }

    pub(crate) fn run<'a>(
        &mut self,
        describe: String,
        cancel_at: Option<usize>,
        build: impl FnOnce(&Probe) -> Subject<'a>,
    ) -> Result<Trace, String> {
        if tokio::runtime::Handle::try_current().is_ok() {
            return Err("it has a runtime of its own, so call it from a plain #[test]".into());
        }
        let alarm = self.watchdog.begin(describe);
        let paused = match self.runtime.take() {
            Some(paused) => paused,
            None => {
                Paused::start(Arc::clone(&alarm)).map_err(|error| format!("no runtime: {error}"))?
            }
        };
        let probe = Probe::default();
        let run = drive::Run {
            probe: &probe,
            settings: self.settings,
            alarm: &alarm,
            threads: &mut self.threads,
            own_tasks: paused.own_tasks,
        };
        // Panics of spawned tasks are part of the run, and as quiet as the subject's.
        let outcome = panics::catch(|| {
            paused.runtime.block_on(async {
                let tasks_left = run.drive(cancel_at, build).await;
                !tasks_left && paused.born.elapsed() < RUNTIME_LIFE
            })
        });
        let reusable = outcome.unwrap_or_else(|panic| {
            probe.record(panic);
            false
        });
        let trace = probe.take_trace();
        if reusable {
            self.runtime = Some(paused);
        } else {
            paused.runtime.into_inner().shutdown_background();
        }
        self.watchdog.end();
        Ok(trace)
    }
}

impl Paused {
    fn start(alarm: Arc<Alarm>) -> std::io::Result<Self> {
        let mut builder = Builder::new_current_thread();
        builder.enable_all().start_paused(true).on_thread_park(move || alarm.note_idle_turn());
        let runtime = compat::Runtime::from_builder(&mut builder)?;
        let born = runtime.block_on(async { Instant::now() });
        let own_tasks = runtime.handle().metrics().num_alive_tasks();
        Ok(Self { runtime, born, own_tasks })
    }
}
