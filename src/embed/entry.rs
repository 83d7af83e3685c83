//! Following what becomes of source text that was fed to a runtime.

use std::fmt;
use std::time::Duration;

use super::bridge::Patience;
use super::host::{Activity, Host, Setback};
use super::{Error, ErrorKind, Handle, Value};
use crate::library::Call;
use crate::runtime::{Inspector, Slot, Units, is_suspended, terminate};
use crate::sync::plain::{Arc, AtomicBool, Ordering};

/// Source text that has been [fed](super::Runtime::feed). It runs whether or not this is kept.
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// let sum = runtime.feed("declare X in X + 1")?;
/// runtime.feed("X = 41")?;
/// assert_eq!(sum.wait()?, 42.into());
/// # Ok::<(), ozflow::Error>(())
/// ```
pub struct Entry {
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

impl Entry {
    /// `value` is the variable for its final expression.
    pub(super) fn new(host: &Host, activity: Arc<Activity>, value: Option<Arc<Slot>>) -> Self {
        let value =
            Handle::new(host.link(), value.unwrap_or_else(|| activity.ended.clone()), Some(activity.clone()));
        Self { activity, value, was_stopped: AtomicBool::new(false) }
    }

    fn host(&self) -> Option<Arc<Host>> {
        self.value.link().upgrade()
    }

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
        let until_ended = move |call: &mut Call| {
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
        let (host, start) = (self.host().ok_or_else(Error::stopped)?, std::time::Instant::now());
        loop {
            let left = timeout.saturating_sub(start.elapsed());
            let is_idle = host
                .perform::<()>(Patience::Idle, None, |_| Err(Setback::Rest))
                .wait_for(Some(left))
                .is_some();
            let (units, inspector, activity) = (host.units(), host.inspector(), self.activity.clone());
            let look = move |call: &mut Call| Ok(progress(&units, &inspector, call, &activity, is_idle));
            match host.perform(Patience::Endless, None, look).wait()? {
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
        let (host, start) = (self.host().ok_or_else(Error::stopped)?, std::time::Instant::now());
        loop {
            let stall = host.perform::<()>(Patience::Stall, None, |_| Err(Setback::Rest));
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
        let Some(host) = self.host() else { return };
        let (units, activity) = (host.units(), self.activity.clone());
        host.post(move |call| units.detach(call.worker, &*activity));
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
        let Some(host) = self.host() else { return };
        let (units, activity) = (host.units(), self.activity.clone());
        let is_repeated = self.was_stopped.swap(true, Ordering::Relaxed);
        host.post(move |call| {
            let (withdrawn, threads) = units.withdraw(&*activity, call);
            if withdrawn > 0 || !threads.is_empty() {
                activity.fail(Error::plain(ErrorKind::Interrupted, "the entry was stopped"), true);
            }
            for thread in threads {
                if is_repeated { thread.suspend(call) } else { terminate(call.worker, thread) }
            }
            activity.end_threads(call, withdrawn);
        });
    }
}

const SLEEPER_POLL: Duration = Duration::from_millis(2);

fn progress(
    units: &Units,
    inspector: &Inspector,
    call: &mut Call,
    activity: &Activity,
    is_idle: bool,
) -> Progress {
    let has_ended = !activity.ended.get(call).resolve().is_variable();
    let threads = units.threads_of(activity, call);
    let parked = threads.iter().map(|thread| thread.parked_task().filter(|task| is_suspended(*task)));
    let newest = parked.collect::<Option<Vec<_>>>().and_then(|tasks| tasks.last().copied());
    // What the entry has printed comes before what its owner will say about it.
    call.services.drain(call.worker);
    match newest {
        _ if has_ended => Progress::Ended,
        Some(task) if is_idle => Progress::Suspended(inspector.wait_of(task)),
        Some(task) => Progress::Waiting(inspector.wait_of(task)),
        None => Progress::Running,
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Entry").finish_non_exhaustive()
    }
}
