//! The browser for output that can only grow, as in an editor's buffer. A value is printed at once, and
//! again when asked if it has changed.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::browser::SWEEP_STEPS;
use super::deadline::Deadline;
use super::scribe::Scribe;
use super::survey::{self, Survey};
use super::watched::Watched;
use crate::library::print::Limits;
use crate::store::{Mutator, Root, Value};

pub struct Transcript {
    scribe: Scribe,
    /// The values that may still change, in the order of the calls.
    followed: Vec<Followed>,
    /// The one that the next sweep looks at.
    swept: usize,
    /// Steps that sweeping has taken beyond its allowance.
    debt: usize,
}

struct Followed {
    value: Root,
    limits: Limits,
    /// The variables in the line that was printed last, until one is seen to have changed.
    variables: Option<Watched>,
    /// The hash of that line.
    printed: u64,
}

impl Followed {
    /// Once it has, the variables are let go of: they lead to all that follows in a stream.
    fn may_have_changed(&mut self, heap: &Mutator, steps: &mut usize) -> bool {
        self.variables.take_if(|variables| variables.has_changed(heap, steps));
        self.variables.is_none()
    }
}

impl Transcript {
    pub fn new(deadline: Deadline) -> Self {
        Self { scribe: Scribe::new(deadline), followed: Vec::new(), swept: 0, debt: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.followed.is_empty()
    }

    pub fn add(&mut self, heap: &mut Mutator, value: Value, limits: Limits, output: &mut Vec<u8>) {
        self.print(heap, value, limits, None, output);
    }

    /// Prints the value unless its line is that of `earlier`, and follows it unless it is complete.
    fn print(
        &mut self,
        heap: &mut Mutator,
        value: Value,
        limits: Limits,
        earlier: Option<u64>,
        output: &mut Vec<u8>,
    ) {
        // The variables first, so that no binding falls between the line and the watching.
        let mut survey = Survey::new(survey::start(heap, value), limits);
        let variables: Vec<Value> = std::iter::from_fn(|| Some(survey.next_variable()?.0)).collect();
        let variables = (!variables.is_empty()).then(|| Watched::new(heap, variables));
        let line = self.scribe.line(value, limits, output.len());
        let printed = FxBuildHasher.hash_one(&line);
        if earlier != Some(printed) {
            output.extend(line.as_bytes());
            output.push(b'\n');
        }
        if variables.is_some() {
            self.followed.push(Followed { value: heap.root(value), limits, variables, printed });
        }
    }

    pub fn print_changes(&mut self, heap: &mut Mutator, output: &mut Vec<u8>) {
        for mut entry in std::mem::take(&mut self.followed) {
            match entry.may_have_changed(heap, &mut 0) {
                true => self.print(heap, entry.value.get(heap), entry.limits, Some(entry.printed), output),
                false => self.followed.push(entry),
            }
        }
    }

    /// Prints what has changed, and follows nothing any more.
    pub fn close(&mut self, heap: &mut Mutator, output: &mut Vec<u8>) {
        self.print_changes(heap, output);
        self.followed.clear();
    }

    /// Cuts the next few values at the print width, so that none keeps an endless stream alive.
    pub fn sweep(&mut self, heap: &mut Mutator) {
        self.debt = self.debt.saturating_sub(SWEEP_STEPS);
        for _ in 0..self.followed.len() {
            if self.debt >= SWEEP_STEPS {
                return;
            }
            self.swept = (self.swept + 1) % self.followed.len();
            let entry = &mut self.followed[self.swept];
            if entry.may_have_changed(heap, &mut self.debt)
                && let Some(copy) = survey::trimmed(heap, entry.value.get(heap), entry.limits, &mut self.debt)
            {
                entry.value = heap.root(copy);
            }
        }
    }
}
