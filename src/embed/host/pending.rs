//! The host's end of an operation: waiting for the reply, on an OS thread or in a future.

use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use super::Link;
use crate::embed::bridge::{Key, Patience, Reply};
use crate::embed::{Error, ErrorKind};
use crate::sync::plain::Arc;

pub struct Pending<T> {
    link: Link,
    key: Key,
    reply: Arc<Reply<Result<T, Error>>>,
}

impl<T> Pending<T> {
    pub(super) fn new(link: Link, key: Key, reply: Arc<Reply<Result<T, Error>>>) -> Self {
        Self { link, key, reply }
    }

    /// For a runtime that is gone.
    pub fn stopped() -> Self {
        let reply = Reply::new(None);
        reply.give(Err(Error::stopped()));
        Self::new(Link::new(), (Patience::Endless, 0), Arc::new(reply))
    }

    pub fn wait(self) -> Result<T, Error> {
        self.wait_for(None).unwrap_or_else(|| Err(Error::stopped()))
    }

    /// Gives nothing if the time runs out first.
    pub fn wait_for(self, timeout: Option<Duration>) -> Option<Result<T, Error>> {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let host = self.link.upgrade();
        if host.as_ref().is_some_and(|host| host.is_on_worker()) {
            let message =
                "a worker cannot wait for its own runtime: this was called from a writer or a waker";
            return Some(Err(Error::plain(ErrorKind::Deadlock, message)));
        }
        let lender = host.filter(|_| self.key.0 == Patience::Callback);
        let loan = lender.map(|host| host.callers.lend_hold(&host.scheduler));
        let result = self.reply.wait(deadline);
        drop(loan);
        result.map(|result| self.explained(result))
    }

    pub fn poll(&self, context: &mut Context) -> Poll<Result<T, Error>> {
        self.reply.poll(context).map_or(Poll::Pending, |result| Poll::Ready(self.explained(result)))
    }

    /// Why the runtime stopped can be said only once its workers have ended.
    fn explained(&self, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| match (error.kind(), self.link.upgrade()) {
            (ErrorKind::Stopped, Some(host)) => host.why_stopped(),
            _ => error,
        })
    }
}

impl<T> Drop for Pending<T> {
    fn drop(&mut self) {
        if !self.reply.is_given()
            && let Some(host) = self.link.upgrade()
        {
            host.operations.cancel(self.key);
        }
    }
}
