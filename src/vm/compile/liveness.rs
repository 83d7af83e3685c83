//! Where each virtual register is live. One backward pass is exact, because no jump goes back.
//!
//! Item `i` reads at position `2i` and writes at `2i + 1`, so that a result can take an operand's slot.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::operands::Role;
use super::{Draft, Step};
use crate::vm::bytecode::{Op, Reg};

/// For each virtual register, the positions at which it is live, in order.
pub type Segments = Vec<Vec<Range<u32>>>;

pub fn analyse(draft: &mut Draft) -> Segments {
    let mut segments: Segments = vec![Vec::new(); draft.names.len()];
    let mut live_at_label: Vec<Vec<Reg>> = vec![Vec::new(); draft.labels as usize];
    // The live registers, each with the end of its open segment.
    let mut live = FxHashMap::<Reg, u32>::default();
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    for (index, item) in draft.items.iter_mut().enumerate().rev() {
        let write_position = 2 * index as u32 + 1;
        let mut may_raise = true;
        if let Step::Call(_, arguments) = &item.step {
            reads.extend(arguments);
        }
        if let Step::Label(label) = item.step {
            live_at_label[label as usize] = live.keys().copied().collect();
            continue;
        }
        if let Some(op) = item.step.op() {
            op.each_register(|register, role| {
                if role == Role::Read { &mut reads } else { &mut writes }.push(*register)
            });
            if !op.goes_on() {
                live.drain()
                    .for_each(|(register, end)| segments[register as usize].push(write_position + 1..end));
            }
            if op.is_pure() && !writes.iter().any(|register| live.contains_key(register)) {
                // A move to itself is not emitted.
                *op = Op::Move { dst: Reg::MAX, a: Reg::MAX };
                reads.clear();
                writes.clear();
            }
            if let Op::BindCons { is_last_use, dst: structure, .. }
            | Op::BindRecord { is_last_use, b: structure, .. } = op
            {
                *is_last_use &= !live.contains_key(structure);
            }
            op.each_target(|label| reads.extend(&live_at_label[*label as usize]));
            // Every other path through a `try` ends at `EndTry`, which keeps the handler's needs alive.
            may_raise = !op.goes_on();
        }
        if let Some(handler) = item.handler.filter(|_| may_raise) {
            reads.extend(&live_at_label[handler as usize]);
        }
        for register in writes.drain(..) {
            let end = live.remove(&register).unwrap_or(write_position + 1);
            segments[register as usize].push(write_position..end);
        }
        for register in reads.drain(..) {
            live.entry(register).or_insert(write_position);
        }
    }
    for (register, end) in live {
        assert!(register < draft.parameters, "a register is read before it is written");
        segments[register as usize].push(0..end);
    }
    segments.iter_mut().for_each(|ranges| ranges.reverse());
    segments
}
