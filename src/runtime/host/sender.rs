//! Sending to a port, or extending a stream, from the host.
//!
//! Messages gather in a queue, and one job moves all that are there into the heap. So a lone message goes
//! at once, and a fast sender pays for a trip to a worker only now and then.

use std::fmt;
use std::time::Duration;

use super::import::import;
use super::{Handle, Patience, Setback, Variable};
use crate::library::{Call, Stop, print, state};
use crate::runtime::supervisor::Core;
use crate::runtime::{Error, ErrorKind, Value as Owned};
use crate::store::{Kind, Value};
use crate::sync::plain::{Arc, Mutex};

/// How many messages a sender may be ahead by.
const WINDOW: usize = 8192;
/// How long a sender waits for a receiver that shows no sign of life. It cannot know that there is one.
const PATIENCE: Duration = Duration::from_secs(1);

/// Sends values to an Oz port, or adds them to a stream. They arrive in the order in which they were sent.
///
/// Like a [`Variable`], it keeps suspension from being deadlock. Clones share one queue, and dropping the last
/// clone ends a stream with `nil`.
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// let numbers = runtime.variable();
/// let total = runtime.feed("fun {$ Xs} {FoldL Xs Number.'+' 0} end")?.value().call([&numbers]);
/// let sender = numbers.into_sender();
/// (1..=100).try_for_each(|number| sender.send(number))?;
/// drop(sender);
/// assert_eq!(total.wait()?, 5050.into());
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone)]
pub struct Sender(Arc<Outlet>);

struct Outlet {
    channel: Arc<Channel>,
    /// For its hold. It is a variable of its own, because the stream's would keep all that was sent.
    anchor: Variable,
}

struct Channel {
    queue: Mutex<Queue>,
    /// The port, or the end of the stream.
    target: Mutex<Handle>,
    is_port: bool,
}

#[derive(Default)]
struct Queue {
    messages: Vec<Owned>,
    /// How many were sent since the sender last let its receivers catch up.
    ahead: usize,
    error: Option<Error>,
}

impl Handle {
    /// A sender for this port, once it is there. Anything else gives [`ErrorKind::Conversion`].
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("declare Log Port = {NewPort Log}")?;
    /// runtime.global("Port")?.port()?.send(7)?;
    /// assert_eq!(runtime.global("Log")?.stream().next().transpose()?, Some(7.into()));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn port(&self) -> Result<Sender, Error> {
        let handle = self.clone();
        let make = move |core: &Core, call: &mut Call| {
            let port = handle.get(call);
            let port = call.determined(port)?;
            if !port.is(Kind::Port) {
                let message = format!("expected a port, found {}", print::brief(port));
                return Err(Error::plain(ErrorKind::Conversion, message).into());
            }
            Ok(Sender::new(Handle::of(core, call, port, "<Port>"), true))
        };
        self.perform(Patience::Binding, make).wait()
    }
}

impl Variable {
    /// Makes this variable the start of a stream that the host extends.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let stream = runtime.variable();
    /// let reader = stream.handle().clone();
    /// stream.into_sender().send('a')?;
    /// assert_eq!(reader.wait()?, "a".into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn into_sender(self) -> Sender {
        Sender::new(self.handle().clone(), false)
    }
}

impl Sender {
    fn new(target: Handle, is_port: bool) -> Self {
        let anchor = target.unrelated().variable();
        let channel = Arc::new(Channel { queue: Mutex::default(), target: Mutex::new(target), is_port });
        Self(Arc::new(Outlet { channel, anchor }))
    }

    /// Sends a value, without waiting for it to arrive. An error is that of an earlier message, or says why
    /// the runtime has stopped.
    ///
    /// After every few thousand values it waits until the receiving Oz thread, and any
    /// [`Stream`](crate::Stream) that another OS thread is reading, have caught up. So a pipeline runs in
    /// constant memory. It never waits for a receiver that cannot move, nor more than a second for a silent one.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let sender = runtime.variable().into_sender();
    /// sender.send("first")?;
    /// drop(runtime);
    /// assert!(sender.send("second").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn send(&self, message: impl Into<Owned>) -> Result<(), Error> {
        let (message, channel) = (message.into(), &self.0.channel);
        let core = self.0.anchor.handle().core().upgrade().ok_or_else(Error::stopped)?;
        if core.scheduler.halted().is_some() {
            return Err(core.why_stopped());
        }
        let mut queue = channel.queue.lock();
        queue.error.clone().map_or(Ok(()), Err)?;
        queue.messages.push(message);
        queue.ahead = (queue.ahead + 1) % WINDOW;
        let must_wait = queue.ahead == 0;
        if queue.messages.len() == 1 {
            // Under the lock, so that whatever a clone's owner asks for after its `send` comes after this job.
            let channel = channel.clone();
            core.post(move |core, worker| {
                channel.deliver(core, &mut Call { worker, services: &core.services }, false)
            });
        }
        drop(queue);
        if must_wait && !core.is_on_worker() {
            let (channel, mut has_waited) = (channel.clone(), false);
            let until_needed = move |_: &Core, call: &mut Call| match channel.end(call).unbound() {
                Ok(end) if !end.is_needed() && !std::mem::replace(&mut has_waited, true) => {
                    Err(Stop::WaitNeeded(end.value()).into())
                }
                _ => Ok(()),
            };
            // However the wait ends, the sender goes on.
            core.perform(Patience::Stall, None, until_needed).wait_for(Some(PATIENCE));
            core.host.readers.let_catch_up(PATIENCE);
        }
        Ok(())
    }
}

impl Channel {
    /// The variable that the next message will bind.
    fn end(&self, call: &mut Call) -> Value {
        let target = self.target.lock().get(call);
        target.as_object(Kind::Port).filter(|_| self.is_port).map_or(target, state::port_end)
    }

    fn deliver(&self, core: &Core, call: &mut Call, is_last: bool) {
        let messages = std::mem::take(&mut self.queue.lock().messages);
        let error = match self.extend(core, call, &messages, is_last) {
            Ok(()) => return,
            Err(Setback::Error(error)) => error,
            Err(Setback::Stop(Stop::Raise(exception))) => core.raised_for_host(call, exception),
            Err(_) => Error::plain(ErrorKind::Conversion, "the stream is read-only"),
        };
        let earlier = self.queue.lock().error.replace(error.clone());
        if is_last && earlier.is_none() {
            core.report_error(&error);
        }
    }

    fn extend(&self, core: &Core, call: &mut Call, messages: &[Owned], is_last: bool) -> Result<(), Setback> {
        let messages = messages.iter().map(|message| import(core, call, message));
        let messages = messages.collect::<Result<Vec<Value>, Error>>()?;
        let target = &mut *self.target.lock();
        let value = target.get(call);
        if let Some(port) = value.as_object(Kind::Port).filter(|_| self.is_port) {
            messages.into_iter().for_each(|message| state::send(call, port, message));
            return Ok(());
        }
        let end = if is_last { Value::NIL } else { call.variable() };
        let cells = call.list_onto(messages, end);
        *target = Handle::of(core, call, end, "_");
        Ok(call.tell(value, cells)?)
    }
}

impl Drop for Outlet {
    fn drop(&mut self) {
        // A producer that panics has not finished, and its stream must not look as if it had.
        let is_finished = !self.channel.is_port && !std::thread::panicking();
        if let Some(core) = self.anchor.handle().core().upgrade().filter(|_| is_finished) {
            let channel = self.channel.clone();
            core.post(move |core, worker| {
                channel.deliver(core, &mut Call { worker, services: &core.services }, true)
            });
        }
    }
}

impl fmt::Debug for Sender {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Sender").finish_non_exhaustive()
    }
}
