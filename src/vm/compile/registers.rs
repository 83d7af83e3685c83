//! Gives each virtual register a slot of the frame.
//!
//! There is no shortage of slots, so the aim is to save moves: an argument is computed where its call
//! wants it, and the two ends of a move share a slot.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use super::liveness::Segments;
use super::{Draft, Step};
use crate::vm::bytecode::{FIRST_REGISTER, Op, Reg};

pub struct Slots {
    /// For each virtual register.
    pub of: Vec<Reg>,
    /// Where the frames of this routine's calls start.
    pub call_offset: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Home {
    /// The routine's own registers. The first ones are where a tail call wants its arguments.
    Own(usize),
    /// An argument in the frame of the next call, which every call overwrites.
    Outgoing(usize),
}

/// Among this many registers the lowest that fits is taken. Beyond, gaps are not looked for, so that a
/// routine with very many variables is still allocated in about linear time.
const SEARCHED_REGISTERS: usize = 24;

/// The segments that are in one slot, by their starts.
#[derive(Default)]
struct Tenants(BTreeMap<u32, u32>);

impl Tenants {
    fn has_room(&self, ranges: &[Range<u32>]) -> bool {
        ranges
            .iter()
            .all(|range| self.0.range(..range.end).next_back().is_none_or(|(_, end)| *end <= range.start))
    }
}

struct Allocator<'a> {
    segments: &'a Segments,
    homes: Vec<Option<Home>>,
    own: Vec<Tenants>,
    outgoing: Vec<Tenants>,
    /// The positions at which calls are under way.
    calls: Vec<u32>,
}

impl Allocator<'_> {
    fn try_place(&mut self, register: usize, home: Home) -> bool {
        let ranges = &self.segments[register];
        let (slots, index) = match home {
            Home::Own(index) => (&mut self.own, index),
            Home::Outgoing(_) if ranges.iter().any(|range| spans_any(range, &self.calls)) => return false,
            Home::Outgoing(index) => (&mut self.outgoing, index),
        };
        if slots.len() <= index {
            slots.resize_with(index + 1, Tenants::default);
        }
        let fits = slots[index].has_room(ranges);
        if fits {
            slots[index].0.extend(
                ranges.iter().filter(|range| !range.is_empty()).map(|range| (range.start, range.end)),
            );
            self.homes[register] = Some(home);
        }
        fits
    }
}

fn spans_any(range: &Range<u32>, positions: &[u32]) -> bool {
    positions
        .get(positions.partition_point(|position| *position < range.start))
        .is_some_and(|at| *at < range.end)
}

pub fn allocate(draft: &Draft, segments: &Segments) -> Slots {
    let count = segments.len();
    let mut wishes = Vec::new();
    let mut partners: Vec<Vec<usize>> = vec![Vec::new(); count];
    let mut calls = Vec::new();
    for (index, item) in draft.items.iter().enumerate() {
        match &item.step {
            Step::Call(op, arguments) => {
                let home = if op.is_tail_call() { Home::Own } else { Home::Outgoing };
                wishes.extend(
                    arguments.iter().enumerate().map(|(at, argument)| (*argument as usize, home(at))),
                );
            }
            Step::Op(Op::Move { dst, a } | Op::Expose { dst, a }) if dst != a => {
                partners[*dst as usize].push(*a as usize);
                partners[*a as usize].push(*dst as usize);
            }
            Step::Op(Op::Resume { .. }) => calls.push(2 * index as u32),
            _ => {}
        }
    }
    let mut allocator =
        Allocator { segments, homes: vec![None; count], own: Vec::new(), outgoing: Vec::new(), calls };
    let parameters = (0..draft.parameters as usize).map(|parameter| (parameter, Home::Own(parameter)));
    for (register, home) in parameters.chain(wishes) {
        if allocator.homes[register].is_none() {
            allocator.try_place(register, home);
        }
    }

    let mut rest: Vec<usize> =
        (0..count).filter(|at| allocator.homes[*at].is_none() && !segments[*at].is_empty()).collect();
    rest.sort_by_key(|register| segments[*register][0].start);
    // The slots beyond the searched ones, by when they fall free.
    let mut distant = BinaryHeap::<Reverse<(u32, usize)>>::new();
    for register in rest {
        let near: Vec<Home> =
            partners[register].iter().filter_map(|partner| allocator.homes[*partner]).collect();
        let mut candidates = near.into_iter().chain((0..SEARCHED_REGISTERS).map(Home::Own));
        if candidates.any(|home| allocator.try_place(register, home)) {
            continue;
        }
        let slot = match distant.peek() {
            Some(&Reverse((_, slot))) if allocator.try_place(register, Home::Own(slot)) => {
                distant.pop();
                slot
            }
            _ => {
                let slot = allocator.own.len();
                allocator.try_place(register, Home::Own(slot));
                slot
            }
        };
        distant.push(Reverse((segments[register].last().map_or(0, |range| range.end), slot)));
    }

    let call_offset = FIRST_REGISTER + allocator.own.len() as u32;
    let slot = |home: &Option<Home>| match *home {
        Some(Home::Own(index)) => FIRST_REGISTER + index as u32,
        Some(Home::Outgoing(index)) => call_offset + FIRST_REGISTER + index as u32,
        None => call_offset,
    };
    Slots { of: allocator.homes.iter().map(slot).collect(), call_offset }
}
