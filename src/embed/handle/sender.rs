//! Sending to a port, or extending a stream, from the host.
//!
//! Messages gather in a queue, and one job moves all that are there into the heap. So a lone message goes
//! at once, and a fast sender pays for a trip to a worker only now and then.

use std::fmt;
use std::time::Duration;

use super::{Handle, Variable};
use crate::embed::bridge::Patience;
use crate::embed::host::{Link, Setback, import};
use crate::embed::{Error, ErrorKind, Value as Owned};
use crate::library::{Call, Stop, print, state};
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
    _anchor: Variable,
}

struct Channel {
    link: Link,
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
        let make = move |call: &mut Call| {
            let port = handle.get(call);
            let port = call.determined(port)?;
            if !port.is(Kind::Port) {
                let message = format!("expected a port, found {}", print::brief(port));
                return Err(Error::plain(ErrorKind::Conversion, message).into());
            }
            Ok(Sender::new(Handle::of(handle.link(), call, port, "<Port>"), true))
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
        let (anchor, link) = (target.unrelated().variable(), target.link().clone());
        let channel =
            Arc::new(Channel { link, queue: Mutex::default(), target: Mutex::new(target), is_port });
        Self(Arc::new(Outlet { channel, _anchor: anchor }))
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
        let host = channel.link.upgrade().ok_or_else(Error::stopped)?;
        host.check_running()?;
        let mut queue = channel.queue.lock();
        queue.error.clone().map_or(Ok(()), Err)?;
        queue.messages.push(message);
        queue.ahead = (queue.ahead + 1) % WINDOW;
        let must_wait = queue.ahead == 0;
        if queue.messages.len() == 1 {
            // Under the lock, so that whatever a clone's owner asks for after its `send` comes after this job.
            let channel = channel.clone();
            host.post(move |call| channel.deliver(call, false));
        }
        drop(queue);
        if must_wait && !host.is_on_worker() {
            let (channel, mut has_waited) = (channel.clone(), false);
            let until_needed = move |call: &mut Call| match channel.end(call).unbound() {
                Ok(end) if !end.is_needed() && !std::mem::replace(&mut has_waited, true) => {
                    Err(Stop::WaitNeeded(end.value()).into())
                }
                _ => Ok(()),
            };
            // However the wait ends, the sender goes on.
            host.perform(Patience::Stall, None, until_needed).wait_for(Some(PATIENCE));
            host.readers().let_catch_up(PATIENCE);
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

    fn deliver(&self, call: &mut Call, is_last: bool) {
        let Some(host) = self.link.upgrade() else { return };
        let messages = std::mem::take(&mut self.queue.lock().messages);
        let error = match self.extend(call, &messages, is_last) {
            Ok(()) => return,
            Err(Setback::Error(error)) => error,
            Err(Setback::Stop(Stop::Raise(exception))) => host.raised(call, exception),
            Err(_) => Error::plain(ErrorKind::Conversion, "the stream is read-only"),
        };
        let earlier = self.queue.lock().error.replace(error.clone());
        if is_last && earlier.is_none() {
            host.report(&error);
        }
    }

    fn extend(&self, call: &mut Call, messages: &[Owned], is_last: bool) -> Result<(), Setback> {
        let messages = messages.iter().map(|message| import(&self.link, call, message));
        let messages = messages.collect::<Result<Vec<Value>, Error>>()?;
        let target = &mut *self.target.lock();
        let value = target.get(call);
        if let Some(port) = value.as_object(Kind::Port).filter(|_| self.is_port) {
            messages.into_iter().for_each(|message| _ = state::send(call, port, message));
            return Ok(());
        }
        let end = if is_last { Value::NIL } else { call.variable() };
        let cells = call.list_onto(messages, end);
        *target = Handle::of(&self.link, call, end, "_");
        Ok(call.tell(value, cells)?)
    }
}

impl Drop for Outlet {
    fn drop(&mut self) {
        // A producer that panics has not finished, and its stream must not look as if it had.
        let is_finished = !self.channel.is_port && !std::thread::panicking();
        if let Some(host) = self.channel.link.upgrade().filter(|_| is_finished) {
            let channel = self.channel.clone();
            host.post(move |call| channel.deliver(call, true));
        }
    }
}

impl fmt::Debug for Sender {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Sender").finish_non_exhaustive()
    }
}
