//! A walk over two values side by side, which takes about linear time even if they are cyclic or shared.
//!
//! Records that have been paired are put in one class, and two of one class need no second look. Doing
//! that for every pair would cost a plain list more than the walk itself, so each merge of two classes
//! pays for some steps that are not recorded. There are fewer merges than records, which bounds the walk.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Kind, Value};

/// Why two values were not made equal. The bindings made on the way stay.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnifyError {
    /// Two parts differ.
    Clash,
    /// This read-only variable must be bound first.
    Wait(Value),
    /// A failed value with this exception met a determined one.
    Failed(Value),
}

impl Value {
    /// The exception, if this is a failed value.
    #[inline]
    pub fn failure(self) -> Option<Self> {
        self.as_object(Kind::Failed).map(|failed| failed.get(0))
    }

    /// Whether this exception is what a clash or `fail` raises, and so fails a space without a word.
    pub fn is_failure(self) -> bool {
        self.resolve().as_record().is_some_and(|record| record.label() == super::atom!("failure"))
    }
}

/// A union-find: each value that has been merged leads to another of its class.
#[derive(Default)]
pub(super) struct Classes(FxHashMap<Value, Value>);

impl Classes {
    /// The value that stands for the class. It halves the path on the way.
    #[inline]
    pub fn leader(&mut self, mut value: Value) -> Value {
        while let Some(&next) = self.0.get(&value) {
            let Some(&after) = self.0.get(&next) else { return next };
            self.0.insert(value, after);
            value = after;
        }
        value
    }

    /// Takes two different leaders, of which the second stays one.
    pub fn merge(&mut self, from: Value, into: Value) {
        self.0.insert(from, into);
    }
}

/// The records that a walk has paired. It holds addresses, so a collection makes it useless.
pub struct Visited {
    classes: Classes,
    /// How many more fields may go unrecorded.
    credit: usize,
}

/// Most walks are short, and end before remembering where they have been would pay.
const FIRST_CREDIT: usize = 512;
/// The table for two plain lists is then a thirtieth of their size, and a cycle is walked at most this often.
const CREDIT_PER_FIELD: usize = 32;

impl Default for Visited {
    fn default() -> Self {
        Self { classes: Classes::default(), credit: FIRST_CREDIT }
    }
}

impl Visited {
    /// Whether the fields of two records of this width have to be looked at.
    #[inline]
    fn enter(&mut self, left: Value, right: Value, width: usize) -> bool {
        let Some(credit) = self.credit.checked_sub(width) else { return self.record(left, right, width) };
        self.credit = credit;
        true
    }

    #[cold]
    fn record(&mut self, left: Value, right: Value, width: usize) -> bool {
        let (left, right) = (self.classes.leader(left), self.classes.leader(right));
        if left != right {
            self.classes.merge(left, right);
            self.credit += CREDIT_PER_FIELD * width;
        }
        left != right
    }
}

/// A walk that is to stop after some steps may go so many list cells further.
const MOST_COMMON_CELLS: usize = 64;

/// Passes at most so many cells of two lists whose heads are the very same values. Gives the rests, and the number of cells.
#[inline(always)]
pub(super) fn after_common_cells(mut left: Value, mut right: Value, most: usize) -> ((Value, Value), usize) {
    let mut cells = 0;
    while cells < most
        && left != right
        && let Some((own, other)) = left.as_cons().zip(right.as_cons())
        && (own.0 == other.0 || own.0.resolve() == other.0.resolve())
    {
        (left, right, cells) = (own.1.resolve(), other.1.resolve(), cells + 1);
    }
    ((left, right), cells)
}

/// The pairs of parts that a walk has still to visit, depth first and from left to right.
pub struct Pairs {
    next: Option<(Value, Value)>,
    /// What is left of the fields of each two open records. None is empty.
    open: SmallVec<[(&'static [Value], &'static [Value]); 4]>,
    steps: usize,
    pub visited: Visited,
}

impl Pairs {
    #[inline]
    pub fn new(left: Value, right: Value) -> Self {
        Self { next: Some((left, right)), ..Self::after(Visited::default()) }
    }

    /// A walk with nothing to visit yet, that goes on from an earlier one.
    #[inline]
    pub fn after(visited: Visited) -> Self {
        Self { next: None, open: SmallVec::new(), steps: 0, visited }
    }

    /// For a walk that is done, or has just taken a pair.
    pub fn put_first(&mut self, pair: (Value, Value)) {
        self.next = Some(pair);
    }

    /// How many pairs have been taken.
    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn is_done(&self) -> bool {
        self.next.is_none() && self.open.is_empty()
    }

    /// What is left, the last pair first.
    pub fn backwards(&self) -> impl Iterator<Item = (Value, Value)> {
        let fields = self.open.iter().map(|(left, right)| left.iter().copied().zip(right.iter().copied()));
        fields.flat_map(Iterator::rev).chain(self.next)
    }

    /// The next pair of two different words, unless `most_steps` have been taken.
    #[inline(always)]
    pub(super) fn pop(&mut self, most_steps: usize) -> Option<(Value, Value)> {
        while self.steps < most_steps {
            let pair = self.next.take().or_else(|| {
                let (left, right) = self.open.last_mut()?;
                let pair = (*left.split_off_first()?, *right.split_off_first()?);
                if left.is_empty() {
                    self.open.pop();
                }
                Some(pair)
            })?;
            self.steps += 1;
            if pair.0 != pair.1 {
                return Some(pair);
            }
        }
        None
    }

    /// Compares two different determined values at their top, and queues their fields.
    #[inline(always)]
    pub(super) fn descend(&mut self, left: Value, right: Value) -> Result<(), UnifyError> {
        if let (Some(a), Some(b)) = (left.as_record(), right.as_record())
            && a.has_shape_of(b)
        {
            // Most of a long walk is along two lists that agree.
            let (rests, cells) =
                after_common_cells(left, right, MOST_COMMON_CELLS.min(self.visited.credit / 2));
            if cells > 0 {
                self.visited.credit -= 2 * cells;
                (self.next, self.steps) = (Some(rests), self.steps + 2 * cells - 1);
            } else if self.visited.enter(left, right, a.width()) {
                self.open.push((a.fields(), b.fields()));
            }
            return Ok(());
        }
        match left.failure().or(right.failure()) {
            Some(exception) => Err(UnifyError::Failed(exception)),
            None if left.has_content_of(right) => Ok(()),
            None => Err(UnifyError::Clash),
        }
    }
}
