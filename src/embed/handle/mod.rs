//! The host's reference to a value in a runtime, and waiting for that value.
//!
//! A handle can be made into a [`Variable`] to bind, a [`Stream`] to read or a [`Sender`] to send with. Those
//! may have a hold on the scheduler, which keeps suspension from being deadlock.

mod sender;
mod stream;
mod variable;

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

pub use sender::Sender;
pub use stream::Stream;
pub use variable::Variable;

use super::bridge::{Completion, Patience};
use super::host::{Activity, Link, Pending, Setback, Unbound, export, import};
use super::{Error, ErrorKind, Value as Owned};
use crate::library::{self, Call};
use crate::runtime::Slot;
use crate::store::{Kind, Mutator, Value};
use crate::sync::plain::Arc;

/// Refers to a value in a runtime, bound or not, and keeps it from being collected.
///
/// A handle only reads, so it does not stand in the way of a deadlock report. To bind, see
/// [`Variable`](crate::Variable). It may be used on any OS thread, and may outlive its runtime: whatever is
/// asked of it then gives [`ErrorKind::Stopped`].
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// runtime.feed("Squares = thread {Map [1 2 3] fun {$ X} X * X end} end")?;
/// let squares: Vec<i64> = runtime.global("Squares")?.wait()?.try_into()?;
/// assert_eq!(squares, [1, 4, 9]);
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone)]
pub struct Handle(Arc<Target>);

#[derive(Clone)]
struct Target {
    link: Link,
    slot: Arc<Slot>,
    /// What computes the value, and may fail to.
    activity: Option<Arc<Activity>>,
    is_partial: bool,
    text: Box<str>,
}

impl Handle {
    /// Waits until the value is complete, with no unbound variable in it, and gives a copy. Waiting makes
    /// lazy parts needed.
    ///
    /// The error is [`ErrorKind::Deadlock`] as soon as nothing can bind what is missing,
    /// [`ErrorKind::Uncaught`] if computing the value raised an exception, or the reason why the runtime
    /// stopped. After the first two, the runtime goes on.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("declare X")?;
    /// let x = runtime.global("X")?;
    /// assert_eq!(x.wait().unwrap_err().kind(), ozflow::ErrorKind::Deadlock);
    /// runtime.feed("X = 1")?;
    /// assert_eq!(x.wait()?, 1.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn wait(&self) -> Result<Owned, Error> {
        self.start_waiting().wait()
    }

    /// Like [`wait`](Self::wait), but gives `None` when the time is up.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let answer = runtime.variable();
    /// assert_eq!(answer.handle().wait_timeout(std::time::Duration::from_millis(1))?, None);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn wait_timeout(&self, timeout: Duration) -> Result<Option<Owned>, Error> {
        let pending = self.start_waiting();
        // However short the time, a value that is there already counts.
        self.perform(Patience::Binding, |_| Ok(())).wait()?;
        pending.wait_for(Some(timeout)).transpose()
    }

    /// A copy of the value as it stands, with a [`Value::Handle`](Owned::Handle) for each unbound variable.
    /// It makes nothing needed.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("Xs = 1|2|_")?.wait()?;
    /// assert_eq!(runtime.global("Xs")?.peek()?.to_string(), "1|2|_");
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn peek(&self) -> Result<Owned, Error> {
        let handle = self.clone();
        let look = move |call: &mut Call| {
            let value = handle.get(call);
            Ok(export(handle.link(), call, value, Unbound::Handle)?)
        };
        self.perform(Patience::Binding, look).wait()
    }

    /// A handle to the same value that settles for less: waiting ends when the outermost part is there,
    /// and so does waiting for each element of its [stream](Self::stream). Each unbound variable arrives as
    /// a [`Value::Variable`](Owned::Variable), which is how a host answers a request.
    ///
    /// ```
    /// use ozflow::{Runtime, Variable};
    ///
    /// let runtime = Runtime::builder().build()?;
    /// runtime.feed("declare Answer Request = 21#Answer")?;
    /// let (number, answer): (i64, Variable) = runtime.global("Request")?.partial().wait()?.try_into()?;
    /// answer.bind(2 * number)?;
    /// assert_eq!(runtime.global("Answer")?.wait()?, 42.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn partial(self) -> Self {
        Self(Arc::new(Target { is_partial: true, ..Arc::unwrap_or_clone(self.0) }))
    }

    /// Calls this procedure or object in a new Oz thread, and returns at once with a handle to the result.
    ///
    /// A procedure that takes one argument more than is given is called as a function. Otherwise the result
    /// is `unit` when the call has ended. An exception goes to whoever waits for the result, or to standard
    /// error if nobody does.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("fun {Gcd A B} if B == 0 then A else {Gcd B A mod B} end end")?;
    /// assert_eq!(runtime.global("Gcd")?.call([12, 18]).wait()?, 6.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn call(&self, arguments: impl IntoIterator<Item = impl Into<Owned>>) -> Self {
        let arguments: Vec<Owned> = arguments.into_iter().map(Into::into).collect();
        let Some(host) = self.0.link.upgrade() else { return self.clone() };
        let (callee, result, activity) =
            (self.clone(), Arc::<Slot>::default(), Activity::new(host.link(), 1));
        let handle = Self::new(host.link(), result.clone(), Some(activity.clone()));
        let (failing, link, units) = (activity.clone(), host.link(), host.units());
        let start = move |call: &mut Call| {
            let callee = callee.get(call);
            let mut words = vec![call.determined(callee)?];
            for argument in &arguments {
                words.push(import(&link, call, argument)?);
            }
            let result = result.get(call);
            if !words[0].is(Kind::Instance) && library::procedure_arity(words[0]) == Some(words.len()) {
                words.push(result);
            } else {
                let ended = activity.ended.get(call);
                call.tell(result, ended)?;
            }
            units.start_call(call.worker, &words, activity.clone());
            Ok(())
        };
        let fail = move |error: Error| {
            if error.kind() != ErrorKind::Stopped {
                failing.fail(error, false);
            }
        };
        host.open(Patience::Endless, self.0.activity.clone(), start, fail);
        handle
    }

    /// The right to bind what this refers to.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("declare X Y = thread X + 1 end")?;
    /// runtime.global("X")?.variable().bind(1)?;
    /// assert_eq!(runtime.global("Y")?.wait()?, 2.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn variable(&self) -> Variable {
        Variable::of(self.clone())
    }
}

impl Handle {
    pub(super) fn new(link: Link, slot: Arc<Slot>, activity: Option<Arc<Activity>>) -> Self {
        Self(Arc::new(Target { link, slot, activity, is_partial: false, text: "_".into() }))
    }

    /// `text` is how it prints.
    pub(super) fn of(link: &Link, heap: &Mutator, value: Value, text: &str) -> Self {
        let (link, slot) = (link.clone(), Arc::new(Slot::of(heap, value)));
        Self(Arc::new(Target { link, slot, activity: None, is_partial: false, text: text.into() }))
    }

    /// A handle like this one to another value.
    fn moved_to(&self, heap: &Mutator, value: Value) -> Self {
        Self(Arc::new(Target { slot: Arc::new(Slot::of(heap, value)), ..Target::clone(&self.0) }))
    }

    /// A handle to a new variable of the same runtime.
    fn unrelated(&self) -> Self {
        Self(Arc::new(Target { slot: Arc::default(), activity: None, ..Target::clone(&self.0) }))
    }

    fn is_partial(&self) -> bool {
        self.0.is_partial
    }

    pub(super) fn link(&self) -> &Link {
        &self.0.link
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.slot, &other.0.slot)
    }

    pub(super) fn text(&self) -> &str {
        &self.0.text
    }

    /// For a worker of the handle's own runtime.
    fn get(&self, heap: &mut Mutator) -> Value {
        self.0.slot.get(heap)
    }

    pub(super) fn get_in(&self, link: &Link, heap: &mut Mutator) -> Result<Value, Error> {
        match self.0.link.ptr_eq(link) {
            true => Ok(self.get(heap)),
            false => Err(Error::plain(ErrorKind::Conversion, "the handle belongs to another runtime")),
        }
    }

    pub(super) fn perform<T: Send + 'static>(
        &self,
        patience: Patience,
        step: impl FnMut(&mut Call) -> Result<T, Setback> + Send + 'static,
    ) -> Pending<T> {
        let host = self.0.link.upgrade();
        host.map_or_else(Pending::stopped, |host| host.perform(patience, self.0.activity.clone(), step))
    }

    /// A copy of a value, once there is as much of it as this handle asks for.
    fn receive(&self, call: &mut Call, value: Value, completion: &mut Completion) -> Result<Owned, Setback> {
        match self.0.is_partial {
            true => _ = call.determined(value)?,
            false => completion.demand(call, value)?,
        }
        Ok(export(self.link(), call, value, Unbound::Variable)?)
    }

    fn start_waiting(&self) -> Pending<Owned> {
        let (handle, mut completion) = (self.clone(), Completion::default());
        self.perform(Patience::Binding, move |call| {
            let value = handle.get(call);
            handle.receive(call, value, &mut completion)
        })
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Handle({})", self.text())
    }
}

/// What awaiting a [`Handle`] runs: [`Handle::wait`] as a future, for any executor. Dropping it ends the wait.
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// runtime.feed("X = thread 6 * 7 end")?;
/// let x = pollster::block_on(async { runtime.global("X")?.await })?;
/// assert_eq!(x, 42.into());
/// # Ok::<(), ozflow::Error>(())
/// ```
#[must_use = "a future does nothing for its owner unless it is awaited"]
pub struct Wait(Pending<Owned>);

impl Future for Wait {
    type Output = Result<Owned, Error>;

    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<Self::Output> {
        self.0.poll(context)
    }
}

impl IntoFuture for Handle {
    type Output = Result<Owned, Error>;
    type IntoFuture = Wait;

    fn into_future(self) -> Wait {
        Wait(self.start_waiting())
    }
}

impl fmt::Debug for Wait {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Wait").finish_non_exhaustive()
    }
}
