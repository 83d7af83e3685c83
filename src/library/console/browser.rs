//! The browser: one line for each browsed value, in call order, as soon as the value is complete.
//!
//! It polls and has no waiters, so browsing slows no binding and makes nothing needed. Each entry keeps
//! its place at the variable that blocks it, so that a look at it costs only what has been bound since.

use std::collections::VecDeque;

use super::Columns;
use super::deadline::Deadline;
use super::scribe::Scribe;
use super::survey::{self, Survey};
use crate::library::print::{self, Limits};
use crate::store::{Mutator, Root, Value};

pub struct Browser {
    pub scribe: Scribe,
    pub columns: Option<Columns>,
    entries: VecDeque<Entry>,
    /// The length of the finished lines that wait for their turn.
    line_bytes: usize,
    /// The entry that the next sweep starts at.
    swept: usize,
    /// Steps that sweeping has taken beyond its allowance.
    debt: usize,
    /// How many lines have been written.
    written: u64,
}

enum Entry {
    Line(String),
    Pending { value: Root, place: Root, limits: Limits },
}

const VIEW_BYTES: usize = 16 << 10;
/// The steps that one pause may spend on average: a few microseconds.
pub(super) const SWEEP_STEPS: usize = 128;

impl Entry {
    /// Looks at what is left to see of the value, from this place on. A value that is complete gives nothing.
    fn at(heap: &mut Mutator, value: Value, place: Value, limits: Limits, steps: &mut usize) -> Option<Self> {
        let mut survey = Survey::new(place, limits);
        let place = survey.until_blocked(heap);
        *steps += survey.steps;
        place.map(|place| Self::Pending { value: heap.root(value), place: heap.root(place), limits })
    }

    fn variables(&self, heap: &Mutator) -> impl Iterator<Item = Value> {
        let mut survey = match self {
            Self::Pending { place, limits, .. } => Some(Survey::new(place.get(heap), *limits)),
            Self::Line(_) => None,
        };
        std::iter::from_fn(move || Some(survey.as_mut()?.next_variable()?.0))
    }

    fn line_bytes(&self) -> usize {
        if let Self::Line(line) = self { line.len() } else { 0 }
    }
}

impl Browser {
    pub fn new(deadline: Deadline) -> Self {
        Self {
            scribe: Scribe::new(deadline),
            columns: None,
            entries: VecDeque::new(),
            line_bytes: 0,
            swept: 0,
            debt: 0,
            written: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The memory that it holds outside the heap.
    pub fn bytes(&self) -> usize {
        self.line_bytes + self.entries.len() * size_of::<Entry>()
    }

    pub fn add(&mut self, heap: &mut Mutator, value: Value, limits: Limits) {
        let place = survey::start(heap, value);
        let entry =
            Entry::at(heap, value, place, limits, &mut 0).unwrap_or_else(|| self.finished(value, limits, 0));
        self.entries.push_back(entry);
    }

    fn finished(&mut self, value: Value, limits: Limits, output_bytes: usize) -> Entry {
        let line = self.scribe.line(value, limits, self.line_bytes + output_bytes);
        self.line_bytes += line.len();
        Entry::Line(line)
    }

    /// Catches up with an entry's value, and returns the steps that it took. With `trim`, also lets go of
    /// whatever lies beyond the print width.
    fn update(&mut self, heap: &mut Mutator, index: usize, trim: bool, output_bytes: usize) -> usize {
        let Entry::Pending { ref value, ref place, limits } = self.entries[index] else { return 1 };
        let (mut value, mut place, mut steps) = (value.get(heap), place.get(heap), 1);
        if trim && let Some(copy) = survey::trimmed(heap, value, limits, &mut steps) {
            (value, place) = (copy, survey::start(heap, copy));
        } else if survey::is_blocked(place) {
            return steps;
        }
        let pending = Entry::at(heap, value, place, limits, &mut steps);
        self.entries[index] = pending.unwrap_or_else(|| self.finished(value, limits, output_bytes));
        steps
    }

    /// Writes a line as it stands.
    pub fn write(&mut self, heap: &Mutator, index: usize, output: &mut Vec<u8>) {
        let Some(entry) = self.entries.remove(index) else { return };
        self.written += 1;
        self.line_bytes -= entry.line_bytes();
        self.swept = self.swept.saturating_sub(1);
        let line = match entry {
            Entry::Line(line) => line,
            Entry::Pending { value, limits, .. } => self.scribe.line(value.get(heap), limits, output.len()),
        };
        output.extend(self.columns.into_iter().fold(line, print::fitted).as_bytes());
        output.push(b'\n');
    }

    /// Writes the lines before the first incomplete value.
    pub fn write_ready(&mut self, heap: &mut Mutator, output: &mut Vec<u8>) {
        while !self.is_empty() {
            self.update(heap, 0, false, output.len());
            if matches!(self.entries[0], Entry::Pending { .. }) {
                return;
            }
            self.write(heap, 0, output);
        }
    }

    pub fn write_all(&mut self, heap: &Mutator, output: &mut Vec<u8>) {
        while !self.is_empty() {
            self.write(heap, 0, output);
        }
    }

    /// Writes the finished lines among the `newest` entries, but for the last `kept` of those lines. Older
    /// entries are written if a sweep has found them finished.
    pub fn write_out_of_turn(
        &mut self,
        heap: &mut Mutator,
        kept: usize,
        newest: usize,
        output: &mut Vec<u8>,
    ) {
        let first = self.entries.len().saturating_sub(newest);
        (first..self.entries.len()).for_each(|index| _ = self.update(heap, index, false, 0));
        let from = if newest > 1 { 0 } else { first };
        let is_finished = |index: &usize| matches!(self.entries[*index], Entry::Line(_));
        let finished: Vec<usize> = (from..self.entries.len()).filter(is_finished).collect();
        for (gone, index) in finished[..finished.len().saturating_sub(kept)].iter().enumerate() {
            self.write(heap, index - gone, output);
        }
    }

    /// How many lines have been added, and how many written.
    pub fn counts(&self) -> (u64, u64) {
        (self.written + self.entries.len() as u64, self.written)
    }

    /// The newest lines as they stand, cut to what a window can hold, and the number of older ones.
    pub fn newest(&self, heap: &Mutator, count: usize) -> (Vec<String>, usize) {
        let older = self.entries.len().saturating_sub(count);
        let line = |entry: &Entry| match entry {
            Entry::Line(line) => line.chars().take(VIEW_BYTES).collect(),
            Entry::Pending { value, limits, .. } => {
                print::text(value.get(heap), Limits { bytes: VIEW_BYTES, ..*limits })
            }
        };
        (self.entries.range(older..).map(line).collect(), older)
    }

    /// The unbound variables in the newest lines, unless there are more than `most`.
    pub fn variables(&self, heap: &Mutator, count: usize, most: usize) -> Option<Vec<Value>> {
        let mut variables = Vec::new();
        for entry in self.entries.iter().rev().take(count) {
            if let Entry::Pending { .. } = entry {
                let before = variables.len();
                variables.extend(entry.variables(heap).take(most + 1 - before));
                // Without one it is finished, and the next look will write it.
                if variables.len() == before || variables.len() > most {
                    return None;
                }
            }
        }
        Some(variables)
    }

    /// The unbound variables in all lines.
    pub fn all_variables(&self, heap: &Mutator) -> Vec<Value> {
        self.entries.iter().flat_map(|entry| entry.variables(heap)).collect()
    }

    /// Updates the next few entries, so that none keeps an endless stream alive.
    pub fn sweep(&mut self, heap: &mut Mutator) {
        self.debt = self.debt.saturating_sub(SWEEP_STEPS);
        for _ in 0..self.entries.len() {
            if self.debt >= SWEEP_STEPS {
                return;
            }
            self.swept %= self.entries.len();
            self.debt += self.update(heap, self.swept, true, 0);
            self.swept += 1;
        }
    }
}
