//! Moving one object.

use super::{Tracer, word};
use crate::store::memory::block::{BLOCK_BYTES, Generation, LARGE_WORDS, Region, is_alone};
use crate::store::value::{Header, Unbound};
use crate::store::waiters::{NEXT, TICKET};
use crate::store::{CONS_WORDS, Kind, Shape, Value};
use crate::sync;
use crate::sync::Ordering::{AcqRel, Acquire, Relaxed};

/// A wider object is worth a call of `memcpy`.
const NARROW_WORDS: usize = 32;
/// A large object is scanned in parts of this size, which can be shared.
const PART_BYTES: usize = BLOCK_BYTES;

impl Tracer<'_> {
    /// What `value` is after the collection, given that it [is young](Value::is_young).
    #[inline(always)]
    pub(super) fn evacuate_young(&mut self, mut value: Value) -> Value {
        loop {
            let first = self.read(value, 0);
            if value.is_boxed() && first.is_small() {
                // SAFETY: an odd first word is the address of an interned shape.
                let width = unsafe { &*first.foreign_address::<Shape>() }.width();
                // With a constant size the processor can guess where the next copy goes, and start on it.
                return match width {
                    2 => self.copy(value, first, 3),
                    3 => self.copy(value, first, 4),
                    4 => self.copy(value, first, 5),
                    _ => self.copy(value, first, 1 + width),
                };
            }
            if let Some(moved) = first.as_forward() {
                return moved;
            }
            if value.is_cons() {
                return self.copy_list(value, first);
            }
            if value.is_variable() {
                if Unbound::of(first).is_some() {
                    return self.copy(value, first, 1);
                }
                value = if first.is_variable() { self.shorten_chain(value) } else { first };
            } else if let Some(header) = Header::of(first) {
                if header.kind() != Kind::TicketWaiter as u8 || !self.is_stale(value) {
                    return self.copy(value, first, 1 + header.length());
                }
                value = self.read(value, 1 + NEXT);
            }
            if !value.is_young() {
                return value;
            }
        }
    }

    #[inline(always)]
    fn copy(&mut self, value: Value, first: Value, words: usize) -> Value {
        if words > NARROW_WORDS {
            return self.copy_wide(value, first, words);
        }
        let moved = match self.claim(value, first, words) {
            Ok(moved) => moved,
            Err(winner) => return winner,
        };
        let (from, to) = (value.address(), moved.address());
        // SAFETY: `to` has room for the object, and only an object's first word can change under us.
        unsafe {
            sync::init_word(to, first.bits());
            (1..words).for_each(|index| to.add(index).write(word(from.add(index)).load(Relaxed)));
        }
        moved
    }

    /// Copies a cell, and the cells after it for as long as that is simple. Following a list here is
    /// several times faster than finding each cell by scanning, and leaves its cells side by side.
    #[inline(never)]
    fn copy_list(&mut self, cell: Value, mut head: Value) -> Value {
        let first = match self.claim(cell, head, CONS_WORDS) {
            Ok(first) => first,
            Err(winner) => return winner,
        };
        let (mut to, mut tail, mut free) = (first.cons_address(), self.read(cell, 1), self.free);
        let mut needs_scan = self.scanned != to as usize;
        while let Some((cell, next_head)) = self.next_cell(tail)
            && let (next_tail, mut rest) = (self.read(cell, 1), free)
            && let Some(next) = rest.take(CONS_WORDS)
            && let Ok(moved) = self.forward(cell, next_head, next)
        {
            // SAFETY: the two words are new, and no other tracer reads them before they are scanned.
            unsafe { to.cast::<[Value; 2]>().write([head, moved]) };
            needs_scan |= !(head.is_small() || head.is_literal());
            (to, head, tail, free) = (next, next_head, next_tail, rest);
        }
        self.free = free;
        if !needs_scan {
            self.scanned = to as usize;
        }
        // SAFETY: as above.
        unsafe { to.cast::<[Value; 2]>().write([head, tail]) };
        first
    }

    /// The cell that a tail leads to, with its head, if it is still to be copied.
    #[inline(always)]
    fn next_cell(&self, mut cell: Value) -> Option<(Value, Value)> {
        if cell.is_variable() && cell.points_at_young() {
            cell = self.read(cell, 0);
        }
        if !(cell.is_cons() && cell.points_at_young()) {
            return None;
        }
        let head = self.read(cell, 0);
        head.as_forward().is_none().then_some((cell, head))
    }

    /// A waiter whose ticket is claimed would stay for ever on a variable that is never bound.
    fn is_stale(&self, waiter: Value) -> bool {
        self.read(self.read(waiter, 1 + TICKET), 1) == Value::TAKEN
    }

    /// Points a chain of bound variables at its end, so that entering it again costs one step.
    #[cold]
    fn shorten_chain(&self, start: Value) -> Value {
        let link = |value: Value| {
            let content = (value.is_variable() && value.is_young()).then(|| self.read(value, 0))?;
            (Unbound::of(content).is_none() && content.as_forward().is_none()).then_some(content)
        };
        let end = std::iter::successors(Some(start), |value| link(*value)).last().unwrap_or(start);
        let mut variable = start;
        while let Some(next) = link(variable) {
            // SAFETY: a condemned variable's word. Another tracer can only store the same end.
            // Relaxed: the end is no copy.
            unsafe { word(variable.address()) }.store(end.bits(), Relaxed);
            variable = next;
        }
        end
    }

    /// Finds room for the copy that counts, which the caller must fill, or returns another tracer's.
    #[inline(always)]
    fn claim(&mut self, value: Value, first: Value, words: usize) -> Result<Value, Value> {
        if self.free.start + words * 8 > self.free.end {
            self.take_block(words);
        }
        let moved = self.forward(value, first, self.free.start as *mut u64)?;
        self.free.start += words * 8;
        Ok(moved)
    }

    /// Makes the copy at `to` the one that counts, or returns the one that another tracer made.
    #[inline(always)]
    fn forward(&self, value: Value, first: Value, to: *mut u64) -> Result<Value, Value> {
        let moved = value.moved_to(to);
        let forward = Value::forward(moved).bits();
        // SAFETY: a condemned object's first word.
        let first_word = unsafe { word(value.address()) };
        if self.alone {
            first_word.store(forward, Relaxed);
        } else if let Err(other) = first_word.compare_exchange(first.bits(), forward, AcqRel, Acquire) {
            return Err(Value::from_bits(other).as_forward().unwrap_or(moved));
        }
        Ok(moved)
    }

    /// Whether a large object moves depends on nothing but its block, so all tracers agree on it.
    #[inline(never)]
    fn copy_wide(&mut self, value: Value, first: Value, words: usize) -> Value {
        let outcome = if words <= LARGE_WORDS {
            self.claim(value, first, words)
        } else if !is_alone(value, words) {
            self.forward(value, first, self.heap.take_region(words, Generation::Old).start as *mut u64)
        } else if Generation::promote_alone(value) {
            Ok(value)
        } else {
            Err(value)
        };
        let moved = match outcome {
            Ok(moved) => moved,
            Err(winner) => return winner,
        };
        let to = moved.boxed_address();
        if moved != value {
            // SAFETY: `to` has room for the object, and nobody reads it before it is scanned.
            unsafe {
                to.write(first.bits());
                to.add(1).copy_from_nonoverlapping(value.boxed_address().add(1), words - 1);
            }
        }
        if words > LARGE_WORDS {
            self.other_bytes += 8 * words;
            let (start, end) = (to as usize + 8 * (1 + Header::raw_length(first)), to as usize + 8 * words);
            let part = |start| Region { start, end: end.min(start + PART_BYTES) };
            self.unscanned.extend((start..end).step_by(PART_BYTES).rev().map(part));
        }
        moved
    }
}
