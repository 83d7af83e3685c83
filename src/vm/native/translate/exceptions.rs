//! Raising, and [catching](crate::vm::native::catching) without leaving native code.

use super::Translator;
use super::paths::{Ended, Flow};
use super::state::Known;
use crate::vm::bytecode::Reg;
use crate::vm::code::Address;
use crate::vm::native::catching::Passage;
use crate::vm::native::departure::Why;
use crate::vm::native::helpers;

/// The nearest handler among the frames of a path.
struct Catcher {
    /// How many frames are left once it has been reached.
    depth: usize,
    exception: Reg,
    start: Address,
    passage: Passage,
}

impl Translator {
    pub(super) fn raise(&mut self, exception: Reg) -> Flow {
        if self.is_drafting() {
            return self.exit(Why::Usual);
        }
        let exception = self.word(self.get(exception));
        self.call_helper(helpers::raise as *const (), &[exception]);
        self.try_to_catch(self.catcher(Some(self.at)));
        self.exit(Why::Stopped)
    }

    /// For a helper that has stopped the thread. Most never raise, so only a handler that has run gets a way to it.
    pub(super) fn catch_or_exit(&mut self) -> Flow {
        let catcher = self.catcher(Some(self.at)).filter(|catcher| self.seen_at(catcher.start).is_reached);
        self.try_to_catch(catcher);
        self.exit(Why::Stopped)
    }

    /// For a real call that has departed.
    pub(super) fn catch_or_depart(&mut self) -> Flow {
        self.chill();
        self.try_to_catch(self.catcher(None));
        self.depart(Why::Usual, None)
    }

    /// Each frame's index and place, newest first. Without a place for the `newest`, that is in a call.
    fn places(&self, mut newest: Option<Address>) -> impl Iterator<Item = (usize, Address)> {
        let frames = self.path.state.frames.iter().enumerate().rev();
        frames.filter_map(move |(index, frame)| Some((index, newest.take().or(frame.resume)?)))
    }

    /// Through all the frames, unless one has a handler.
    pub(super) fn free_passage(&self, newest: Option<Address>) -> Option<Passage> {
        let places = self.places(newest).map(|(_, place)| place.catcher().is_none().then_some(place));
        places.collect::<Option<_>>().map(Passage)
    }

    fn catcher(&self, newest: Option<Address>) -> Option<Catcher> {
        let mut passed = Vec::new();
        self.places(newest).find_map(|(index, place)| {
            passed.push(place);
            let (exception, start) = place.catcher()?;
            Some(Catcher { depth: index + 1, exception, start, passage: Passage(passed[..].into()) })
        })
    }

    /// Goes on where there is no exception for the catcher.
    fn try_to_catch(&mut self, catcher: Option<Catcher>) {
        let Some(Catcher { depth, exception, start, passage }) = catcher else { return };
        let passage = Box::new(passage);
        let address = self.number(&raw const *passage as u64);
        self.belongings.passages.push(passage);
        let caught = self.call_helper(helpers::catch as *const (), &[address]);
        let is_caught = self.is_not_taken(caught);
        self.when(is_caught, |this| {
            this.path.state.frames.truncate(depth);
            this.path.state.top_mut().resume = None;
            this.set(exception, Known::Word(caught));
            let path = this.put_aside();
            // A last call that was inlined has taken its caller's frame, so the newest of them has the handler.
            match this.activations.iter_mut().rfind(|activation| activation.depth == depth) {
                Some(activation) => activation.arrivals[start.index() as usize].push(path),
                None => this.is_refused = true,
            }
            Err(Ended)
        });
    }
}
