//! Feeding source text to a runtime that goes on running, and following what becomes of it.

use std::fmt;
use std::time::Duration;

use super::host::{Activity, Patience, Setback, terminate};
use super::supervisor::Core;
use super::units::{self, followed_by};
use super::{Error, ErrorKind, Handle, Runtime, Source, Value, report};
use crate::library::Call;
use crate::sync::plain::{Arc, AtomicBool, Ordering, Weak};

/// Source text that has been [fed](Runtime::feed). It runs whether or not this is kept.
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// let sum = runtime.feed("declare X in X + 1")?;
/// runtime.feed("X = 41")?;
/// assert_eq!(sum.wait()?, 42.into());
/// # Ok::<(), ozflow::Error>(())
/// ```
pub struct Entry {
    core: Weak<Core>,
    activity: Arc<Activity>,
    value: Handle,
    /// Relaxed: it guards nothing.
    was_stopped: AtomicBool,
}

/// What has become of an [`Entry`].
///
/// ```
/// use ozflow::{Progress, Runtime};
///
/// let runtime = Runtime::builder().build()?;
/// assert_eq!(runtime.feed("skip")?.settle(std::time::Duration::MAX)?, Progress::Ended);
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// It computes, sleeps, or waits for its turn.
    Running,
    /// It waits while other threads run. The text says for what, such as ``waits for `X` ``.
    Waiting(String),
    /// It waits, and no thread can run. The text says for what.
    Suspended(String),
    /// All its units have ended, well or not.
    Ended,
}

impl Runtime {
    /// Compiles source text in the runtime's one global environment, starts it, and returns at once.
    ///
    /// What it declares is there for later entries and for [`global`](Self::global), and is kept in memory
    /// until the name is declared again. It may end in an expression, and may define a name anew. Its units
    /// take their turn after those that were fed before, as in a file. Refused text changes nothing.
    ///
    /// An exception that ends one of its units does not stop the runtime: it goes to [`Entry::wait`], or to
    /// standard error if nobody waits.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("fun {Twice X} 2 * X end")?;
    /// assert_eq!(runtime.feed("{Twice 21}")?.wait()?, 42.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn feed(&self, source: impl Into<Source>) -> Result<Entry, Error> {
        let core = &self.core;
        if self.has_stopped() {
            return Err(core.why_stopped());
        }
        let mut names = self.names.lock();
        let (translator, mut units, is_application) = names.translate_entry(core, source.into(), true)?;
        let (mut retained, mut value) = (translator.globals(), None);
        for unit in units.iter_mut().filter(|_| !is_application) {
            value = unit.value.take();
            if let Some(value) = value.as_ref().filter(|_| core.settings.is_interactive) {
                unit.body = followed_by(&unit.body, "System.show", value);
            }
        }
        retained.extend(value.clone());
        let units = units::plan(units, &mut names.globals, &retained);
        let activity = Activity::new(core, units.len() + 1);
        let value = value.and_then(|value| names.globals.get(&value.id)).unwrap_or(&activity.ended);
        let value = Handle::new(core, value.clone(), Some(activity.clone()));
        names.adopt(translator);
        let own = activity.clone();
        core.post(move |core, worker| {
            core.end_culling();
            own.end_threads(&mut worker.heap, 1);
            core.units.lock().add(units, Some(own));
            core.start_units(worker, false);
        });
        Ok(Entry { core: core.this.clone(), activity, value, was_stopped: AtomicBool::new(false) })
    }
}

impl Entry {
    /// Waits until the entry has ended, and then for its [value](Self::value), as [`Handle::wait`] does.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let error = runtime.feed("raise oops end")?.wait().unwrap_err();
    /// assert_eq!(error.exception(), Some(&ozflow::Value::atom("oops")));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn wait(&self) -> Result<Value, Error> {
        let activity = self.activity.clone();
        let until_ended = move |_: &Core, call: &mut Call| {
            let ended = activity.ended.get(call);
            call.determined(ended)?;
            activity.take_note_of_error().map_or(Ok(()), |error| Err(error.into()))
        };
        self.value.perform(Patience::Binding, until_ended).wait()?;
        self.value.wait()
    }

    /// The value of the entry's final expression. Without one, it is `unit` once the entry has ended.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let increment = runtime.feed("fun {$ X} X + 1 end")?.value();
    /// assert_eq!(increment.call([1]).wait()?, 2.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn value(&self) -> Handle {
        self.value.clone()
    }

    /// Waits until the entry has ended or is suspended, and no thread can run, but no longer than `timeout`.
    /// Then says how things stand. It fails only if the runtime has stopped.
    ///
    /// ```
    /// use ozflow::{Progress, Runtime};
    ///
    /// let runtime = Runtime::builder().build()?;
    /// let progress = runtime.feed("declare X in {Show X + 1}")?.settle(std::time::Duration::MAX)?;
    /// assert_eq!(progress, Progress::Suspended("waits for `X`".into()));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn settle(&self, timeout: Duration) -> Result<Progress, Error> {
        let (core, start) = (self.core.upgrade().ok_or_else(Error::stopped)?, std::time::Instant::now());
        loop {
            let left = timeout.saturating_sub(start.elapsed());
            let is_idle = core
                .perform::<()>(Patience::Idle, None, |_, _| Err(Setback::Rest))
                .wait_for(Some(left))
                .is_some();
            let activity = self.activity.clone();
            let look = move |core: &Core, call: &mut Call| Ok(progress(core, call, &activity, is_idle));
            match core.perform(Patience::Endless, None, look).wait()? {
                // It sleeps. Looking again now and then costs less than being told of every wake-up would.
                Progress::Running if is_idle && start.elapsed() < timeout => std::thread::sleep(SLEEPER_POLL),
                progress => return Ok(progress),
            }
        }
    }

    /// Like [`settle`](Self::settle), but goes on waiting while the entry is suspended and a timer or a host
    /// function may still wake it.
    ///
    /// ```
    /// use ozflow::{Progress, Runtime};
    ///
    /// let runtime = Runtime::builder().build()?;
    /// let entry = runtime.feed("{Wait {Alarm 20}}")?;
    /// assert_eq!(entry.settle_with_timers(std::time::Duration::MAX)?, Progress::Ended);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn settle_with_timers(&self, timeout: Duration) -> Result<Progress, Error> {
        let (core, start) = (self.core.upgrade().ok_or_else(Error::stopped)?, std::time::Instant::now());
        loop {
            let stall = core.perform::<()>(Patience::Stall, None, |_, _| Err(Setback::Rest));
            let has_stalled = stall.wait_for(Some(SLEEPER_POLL)).is_some();
            match self.settle(timeout.saturating_sub(start.elapsed()))? {
                Progress::Suspended(_) if !has_stalled && start.elapsed() < timeout => {}
                progress => return Ok(progress),
            }
        }
    }

    /// Lets what was fed after the entry's current unit start now, even though threads are running.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let endless = runtime.feed("for I in 1;I+1 do skip end")?;
    /// endless.detach();
    /// assert_eq!(runtime.feed("1 + 1")?.wait()?, 2.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn detach(&self) {
        let (Some(core), activity) = (self.core.upgrade(), self.activity.clone()) else { return };
        core.post(move |core, worker| {
            core.units.lock().detach(&activity);
            core.start_units(worker, false);
        });
    }

    /// Ends the entry as `Thread.terminate` would, and drops its units that have not started. Threads that
    /// it has started go on. If it catches the exception, stopping it again suspends it for good.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let endless = runtime.feed("for I in 1;I+1 do skip end")?;
    /// endless.stop();
    /// assert_eq!(endless.wait().unwrap_err().kind(), ozflow::ErrorKind::Interrupted);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn stop(&self) {
        let (Some(core), activity) = (self.core.upgrade(), self.activity.clone()) else { return };
        let is_repeated = self.was_stopped.swap(true, Ordering::Relaxed);
        core.post(move |core, worker| {
            let mut units = core.units.lock();
            let (withdrawn, threads) = (units.withdraw(&activity), units.threads_of(&activity, &worker.heap));
            drop(units);
            if withdrawn > 0 || !threads.is_empty() {
                activity.fail(core, Error::plain(ErrorKind::Interrupted, "the entry was stopped"), true);
            }
            for thread in threads {
                if is_repeated { thread.suspend(&mut worker.heap) } else { terminate(worker, thread) }
            }
            activity.end_threads(&mut worker.heap, withdrawn);
        });
    }
}

const SLEEPER_POLL: Duration = Duration::from_millis(2);

fn progress(core: &Core, call: &mut Call, activity: &Arc<Activity>, is_idle: bool) -> Progress {
    let has_ended = !activity.ended.get(call).resolve().is_variable();
    let threads = core.units.lock().threads_of(activity, call);
    let parked = threads.iter().map(|thread| thread.parked_task().filter(|task| units::is_suspended(*task)));
    let newest = parked.collect::<Option<Vec<_>>>().and_then(|tasks| tasks.last().copied());
    // What the entry has printed comes before what its owner will say about it.
    core.services.pause(call.worker);
    match newest {
        _ if has_ended => Progress::Ended,
        Some(task) if is_idle => Progress::Suspended(report::wait_of(core, task)),
        Some(task) => Progress::Waiting(report::wait_of(core, task)),
        None => Progress::Running,
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Entry").finish_non_exhaustive()
    }
}
