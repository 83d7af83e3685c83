//! An Oz stream as an iterator. Each trip to a worker brings all the elements that are there, up to a limit.

use std::fmt;

use super::{Handle, Variable};
use crate::embed::bridge::{Completion, Patience, Reader};
use crate::embed::host::Setback;
use crate::embed::{Error, ErrorKind, Value as Owned};
use crate::library::{Call, print};
use crate::store::Value;
use crate::sync::plain::Arc;

/// Enough that a trip's two thread switches are small beside the copying.
const BATCH: usize = 4096;

/// Reads an Oz list or stream, waiting for each element as [`Handle::wait`] does. An error is its last item.
///
/// It keeps only the part that is still to be read, and makes a lazy stream compute no more than is taken.
/// One from a [partial](Handle::partial) handle may bring requests to answer, so except while it waits, it
/// keeps suspension from being deadlock.
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// runtime.feed("fun lazy {From N} N|{From N + 1} end")?;
/// let numbers = runtime.global("From")?.call([1]).stream();
/// assert_eq!(numbers.take(3).collect::<Result<Vec<_>, _>>()?, [1.into(), 2.into(), 3.into()]);
/// # Ok::<(), ozflow::Error>(())
/// ```
pub struct Stream {
    fetched: std::vec::IntoIter<Owned>,
    /// What follows, unless the stream has ended.
    rest: Option<Handle>,
    reader: Arc<Reader>,
    /// For its hold. What a partial stream brings next may be the host's to bind.
    anchor: Option<Variable>,
}

struct Batch {
    items: Vec<Owned>,
    rest: Option<Handle>,
    anchor: Option<Variable>,
}

impl Handle {
    /// Reads this list or stream element by element. Any clone of the handle keeps all of it in memory.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("Xs = [a b c]")?;
    /// assert_eq!(runtime.global("Xs")?.stream().count(), 3);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn stream(self) -> Stream {
        let reader = Arc::<Reader>::default();
        if let Some(host) = self.link().upgrade() {
            host.readers().add(&reader);
        }
        Stream { fetched: Vec::new().into_iter(), anchor: anchor(&self), rest: Some(self), reader }
    }
}

impl Iterator for Stream {
    type Item = Result<Owned, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.fetched.len() == 0 {
            let (rest, mut completion) = (self.rest.take()?, Completion::default());
            let reader = self.reader.clone();
            let batch = rest.clone().perform(Patience::Binding, move |call| {
                fetch(call, &rest, &mut completion).inspect_err(|_| reader.set_behind(false))
            });
            self.anchor = None;
            let batch = batch.wait();
            self.reader.set_behind(batch.as_ref().is_ok_and(|batch| batch.items.len() == BATCH));
            let Batch { items, rest, anchor } = match batch {
                Ok(batch) => batch,
                Err(error) => return Some(Err(error)),
            };
            (self.fetched, self.rest, self.anchor) = (items.into_iter(), rest, anchor);
        }
        self.reader.count_taken();
        self.fetched.next().map(Ok)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.reader.set_behind(false);
    }
}

/// At least one element, unless the stream has ended, and what follows them.
fn fetch(call: &mut Call, stream: &Handle, completion: &mut Completion) -> Result<Batch, Setback> {
    let (mut items, mut rest) = (Vec::new(), stream.get(call));
    while items.len() < BATCH {
        let next = call.determined(rest).map_err(Setback::from).and_then(|cell| match cell.as_cons() {
            Some((head, tail)) => Ok(Some((stream.receive(call, head, completion)?, tail))),
            None if cell == Value::NIL => Ok(None),
            None => {
                let message = format!("expected a stream, found {}", print::brief(cell));
                Err(Error::plain(ErrorKind::Conversion, message).into())
            }
        });
        match next {
            Ok(Some((item, tail))) => {
                items.push(item);
                rest = tail;
            }
            Ok(None) => return Ok(Batch { items, rest: None, anchor: None }),
            Err(setback) if items.is_empty() => return Err(setback),
            // The next trip meets it again.
            Err(_) => break,
        }
    }
    Ok(Batch { items, rest: Some(stream.moved_to(call, rest)), anchor: anchor(stream) })
}

fn anchor(stream: &Handle) -> Option<Variable> {
    stream.is_partial().then(|| stream.unrelated().variable())
}

impl fmt::Debug for Stream {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Stream").finish_non_exhaustive()
    }
}
