//! The browser: one line for each browsed value, in call order, as soon as the value is complete.
//!
//! It polls and has no waiters, so browsing slows no binding and makes nothing needed. Each entry keeps
//! its place at the variable that blocks it, so that a look at it costs only what has been bound since.

use std::collections::VecDeque;

use super::survey::{self, Survey};
use crate::library::print::{self, Limits};
use crate::store::{Mutator, Root, Value};

#[derive(Default)]
pub struct Browser {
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
const SWEEP_STEPS: usize = 128;

impl Entry {
    /// Looks at what is left to see of the value, from this place on.
    fn at(heap: &mut Mutator, value: Value, place: Value, limits: Limits, steps: &mut usize) -> Self {
        let mut survey = Survey::new(place, limits.elements);
        let place = survey.until_blocked(heap);
        *steps += survey.steps;
        match place {
            Some(place) => Self::Pending { value: heap.root(value), place: heap.root(place), limits },
            None => Self::Line(print::text(value, limits)),
        }
    }

    /// Catches up with the value. With `trim`, also lets go of whatever lies beyond the print width.
    fn update(&mut self, heap: &mut Mutator, trim: bool, steps: &mut usize) {
        let Self::Pending { value, place, limits } = self else { return };
        let (mut value, mut place) = (value.get(heap), place.get(heap));
        if trim && let Some(copy) = survey::trimmed(heap, value, limits.elements, steps) {
            (value, place) = (copy, survey::start(heap, copy));
        } else if survey::is_blocked(place) {
            return;
        }
        *self = Self::at(heap, value, place, *limits, steps);
    }

    fn line_bytes(&self) -> usize {
        if let Self::Line(line) = self { line.len() } else { 0 }
    }

    /// The line as it stands.
    fn into_line(self, heap: &Mutator) -> String {
        match self {
            Self::Line(line) => line,
            Self::Pending { value, limits, .. } => print::text(value.get(heap), limits),
        }
    }
}

impl Browser {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The memory that it holds outside the heap.
    pub fn bytes(&self) -> usize {
        self.line_bytes + self.entries.len() * size_of::<Entry>()
    }

    pub fn add(&mut self, heap: &mut Mutator, value: Value, limits: Limits) {
        let place = survey::start(heap, value);
        let entry = Entry::at(heap, value, place, limits, &mut 0);
        self.line_bytes += entry.line_bytes();
        self.entries.push_back(entry);
    }

    /// Returns the steps that it took.
    fn update(&mut self, heap: &mut Mutator, index: usize, trim: bool) -> usize {
        let (entry, mut steps) = (&mut self.entries[index], 1);
        self.line_bytes -= entry.line_bytes();
        entry.update(heap, trim, &mut steps);
        self.line_bytes += entry.line_bytes();
        steps
    }

    fn write(&mut self, heap: &Mutator, index: usize, output: &mut Vec<u8>) {
        let Some(entry) = self.entries.remove(index) else { return };
        self.written += 1;
        self.line_bytes -= entry.line_bytes();
        self.swept = self.swept.saturating_sub(1);
        output.extend(entry.into_line(heap).as_bytes());
        output.push(b'\n');
    }

    /// Writes the lines before the first incomplete value.
    pub fn write_ready(&mut self, heap: &mut Mutator, output: &mut Vec<u8>) {
        while !self.is_empty() {
            self.update(heap, 0, false);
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
        (first..self.entries.len()).for_each(|index| _ = self.update(heap, index, false));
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
            if let Entry::Pending { place, limits, .. } = entry {
                let (mut survey, before) = (Survey::new(place.get(heap), limits.elements), variables.len());
                variables
                    .extend(std::iter::from_fn(|| Some(survey.next_variable()?.0)).take(most + 1 - before));
                // Without one it is finished, and the next look will write it.
                if variables.len() == before || variables.len() > most {
                    return None;
                }
            }
        }
        Some(variables)
    }

    /// Updates the next few entries, so that none keeps an endless stream alive.
    pub fn sweep(&mut self, heap: &mut Mutator) {
        self.debt = self.debt.saturating_sub(SWEEP_STEPS);
        for _ in 0..self.entries.len() {
            if self.debt >= SWEEP_STEPS {
                return;
            }
            self.swept %= self.entries.len();
            self.debt += self.update(heap, self.swept, true);
            self.swept += 1;
        }
    }
}
