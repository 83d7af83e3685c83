//! The host's right to bind a dataflow variable.

use std::fmt;

use super::Handle;
use crate::embed::bridge::Patience;
use crate::embed::host::import;
use crate::embed::{Error, Value};
use crate::scheduler::Hold;
use crate::sync::plain::Arc;

/// A dataflow variable that the host may bind, from any OS thread.
///
/// While one exists, suspended threads are not deadlocked, because the host may yet wake them. When the
/// last one is bound or dropped and nothing else can move, whoever waits gets the deadlock report.
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// let x = runtime.variable();
/// runtime.define("X", &x)?;
/// let sum = runtime.feed("X + 1")?;
/// std::thread::spawn(move || x.bind(41));
/// assert_eq!(sum.wait()?, 42.into());
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone)]
pub struct Variable {
    handle: Handle,
    /// Absent if the runtime is gone.
    _hold: Option<Arc<Hold>>,
}

impl Variable {
    pub(super) fn of(handle: Handle) -> Self {
        Self { _hold: handle.link().upgrade().map(|host| Arc::new(host.hold())), handle }
    }

    /// Unifies the variable with a value, and returns when that is done. If the two cannot be equal, the
    /// error is [`ErrorKind::Uncaught`](crate::ErrorKind), with the failure for its exception.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let x = runtime.variable();
    /// x.clone().bind(1)?;
    /// assert!(x.bind(2).is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn bind(self, value: impl Into<Value>) -> Result<(), Error> {
        let (handle, value) = (self.handle.clone(), value.into());
        let binding = self.handle.perform(Patience::Binding, move |call| {
            let (variable, value) = (handle.get(call), import(handle.link(), call, &value)?);
            Ok(call.tell(variable, value)?)
        });
        // The job is posted, so the hold can go. It must: a read-only variable makes this wait.
        drop(self);
        binding.wait()
    }

    /// A handle to the variable, for reading it.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let x = runtime.variable();
    /// let reader = x.handle().clone();
    /// x.bind(true)?;
    /// assert_eq!(reader.wait()?, true.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn handle(&self) -> &Handle {
        &self.handle
    }

    /// Gives up the right to bind, for a variable that Oz code is to bind.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let forgotten = runtime.variable().into_handle();
    /// assert_eq!(forgotten.wait().unwrap_err().kind(), ozflow::ErrorKind::Deadlock);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn into_handle(self) -> Handle {
        self.handle
    }
}

impl fmt::Debug for Variable {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Variable")
    }
}
