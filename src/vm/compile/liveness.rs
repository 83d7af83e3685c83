//! Where each virtual register is live. One backward pass is exact, because no jump goes back.
//!
//! Item `i` reads at position `2i` and writes at `2i + 1`, so that a result can take an operand's slot.

use std::ops::Range;

use super::live_set::LiveSet;
use super::{Draft, Step};
use crate::vm::bytecode::{Op, Reg};
use crate::vm::operands::Role;

/// For each virtual register, the positions at which it is live, in order.
pub type Segments = Vec<Vec<Range<u32>>>;

pub fn analyse(draft: &mut Draft) -> Segments {
    let mut segments: Segments = vec![Vec::new(); draft.names.len()];
    let mut live = LiveSet::new(draft.labels);
    let (mut reads, mut writes, mut successors) = (Vec::new(), Vec::new(), Vec::new());
    for (index, item) in draft.items.iter_mut().enumerate().rev() {
        let write_position = 2 * index as u32 + 1;
        let mut may_raise = true;
        if let Step::Call(_, arguments) = &item.step {
            reads.extend(arguments);
        }
        if let Step::Label(label) = item.step {
            live.remember_at(label);
            continue;
        }
        if let Some(op) = item.step.op() {
            op.each_register(|register, role| {
                if role == Role::Read { &mut reads } else { &mut writes }.push(*register)
            });
            if !op.goes_on() {
                let label = if let Op::Jump { to } = *op { Some(to) } else { None };
                for (register, end) in live.remove_for(label) {
                    segments[register as usize].push(write_position + 1..end);
                }
            }
            if op.is_pure() && !writes.iter().any(|register| live.contains(*register)) {
                // A move to itself is not emitted.
                *op = Op::Move { dst: Reg::MAX, a: Reg::MAX };
                reads.clear();
                writes.clear();
            }
            if let Op::BindCons { is_last_use, dst: structure, .. }
            | Op::BindRecord { is_last_use, b: structure, .. } = op
            {
                *is_last_use &= !live.contains(*structure);
            }
            op.each_target(|label| successors.push(*label));
            // Every other path through a `try` ends at `EndTry`, which keeps the handler's needs alive.
            may_raise = !op.goes_on();
        }
        successors.extend(item.handler.filter(|_| may_raise));
        for register in writes.drain(..) {
            let end = live.remove(register).unwrap_or(write_position + 1);
            segments[register as usize].push(write_position..end);
        }
        successors.drain(..).for_each(|label| live.needed_at(label, &mut reads));
        reads.drain(..).for_each(|register| live.insert(register, write_position));
    }
    for (register, end) in live.remove_for(None) {
        assert!(register < draft.parameters, "a register is read before it is written");
        segments[register as usize].push(0..end);
    }
    segments.iter_mut().for_each(|ranges| ranges.reverse());
    segments
}
