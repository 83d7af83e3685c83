//! Writes a routine's final instructions.
//!
//! The interpreter checks no register number and no jump, so this pass does: the frame's size is taken
//! from the slots that the instructions name, and every jump is shown to land inside the routine.

use rustc_hash::FxHashMap;

use super::liveness::Segments;
use super::registers::Slots;
use super::{Draft, Step};
use crate::vm::bytecode::{
    Details, FIRST_REGISTER, Instruction, Lifetime, Op, Reg, STRIDE, Site, Target, WIDE,
};
use crate::vm::code::HandlerCell;
use crate::vm::run::{Handler, LONGEST_RUN, handler_of, pause};

/// What a slow call adds after the arguments: the callee and the call's address.
const CALL_EXTRAS: u32 = 2;

pub fn emit(draft: Draft, segments: &Segments, slots: &Slots) -> Box<[Instruction]> {
    let mut ops = Vec::with_capacity(draft.items.len());
    let mut sites = Vec::with_capacity(draft.items.len());
    let mut first_of_item = Vec::with_capacity(draft.items.len() + 1);
    let mut label_index = vec![0; draft.labels as usize];
    let mut frame_size = slots.call_offset + FIRST_REGISTER + CALL_EXTRAS;
    for item in draft.items {
        first_of_item.push(ops.len() as u32);
        match item.step {
            Step::Label(label) => label_index[label as usize] = ops.len() as u32,
            Step::EndTry => {}
            Step::Op(Op::Move { dst, a }) if dst == a || slots.of[dst as usize] == slots.of[a as usize] => {}
            Step::Op(op) => ops.push(with_slots(op, slots)),
            Step::Call(op, arguments) => {
                let sources: Vec<Reg> =
                    arguments.iter().map(|argument| slots.of[*argument as usize]).collect();
                let end = emit_call(&mut ops, with_slots(op, slots), &sources, slots.call_offset);
                frame_size = frame_size.max(end);
            }
        }
        sites.resize(ops.len(), Site { span: item.span, handler: item.handler });
    }
    first_of_item.push(ops.len() as u32);

    let length = ops.len() as u32;
    assert!(length.checked_mul(STRIDE).is_some(), "a source file is too small to give such a routine");
    assert!(ops.last().is_some_and(|last| !last.goes_on()), "a routine runs off its end");
    for (index, op) in (0..).zip(&mut ops) {
        op.each_register(|register, _| frame_size = frame_size.max(*register + 1));
        op.each_target(|target| {
            let destination = label_index[*target as usize];
            assert!(index < destination && destination < length, "a jump leaves its routine");
            *target = (destination - index) * STRIDE;
        });
    }
    sites.iter_mut().for_each(|site| site.handler = site.handler.map(|label| label_index[label as usize]));

    let lifetimes =
        segments.iter().zip(&slots.of).zip(&draft.names).flat_map(|((ranges, register), name)| {
            let instruction = |position: u32| first_of_item[position.div_ceil(2) as usize];
            let ranges = ranges.iter().map(move |range| instruction(range.start)..instruction(range.end));
            let lifetime =
                move |instructions| Lifetime { register: *register, instructions, name: name.clone() };
            ranges.filter(|range| !range.is_empty()).map(lifetime)
        });
    let lifetimes: Vec<Lifetime> = lifetimes.collect();
    let Draft { name, arity, parameters, takes_none, .. } = draft;
    let is_result = |lifetime: &Lifetime| {
        lifetime.register + 1 == FIRST_REGISTER + arity && lifetime.instructions.start == 0
    };
    let has_result = takes_none && lifetimes.iter().any(is_result);
    let details =
        Details { name, arity, parameters, takes_none, has_result, sites, lifetimes, ..Details::default() };
    assemble(ops, frame_size, details)
}

/// Completes the first instruction, and gives each its live set and its handler.
pub fn assemble(mut ops: Vec<Op>, frame_size: u32, details: Details) -> Box<[Instruction]> {
    let is_wide = frame_size >= FIRST_REGISTER + u32::BITS;
    let mut live = vec![if is_wide { WIDE } else { 0 }; ops.len()];
    for lifetime in details.lifetimes.iter().filter(|_| !is_wide) {
        for index in lifetime.instructions.clone() {
            live[index as usize] |= 1 << (lifetime.register - FIRST_REGISTER);
        }
    }
    ops[0] = Op::Enter { frame_size, details: Box::new(details) };
    let handlers = handlers(&mut ops);
    let parts = (0..).zip(ops).zip(live).zip(handlers);
    parts
        .map(|(((index, op), live), handler)| Instruction {
            handler: HandlerCell::new(handler),
            op,
            live,
            offset: index * STRIDE,
        })
        .collect()
}

/// Each instruction's own, with enough pauses that no path has more than [`LONGEST_RUN`] in a row.
fn handlers(ops: &mut [Op]) -> Vec<Handler> {
    let mut runs = vec![0; ops.len() + 1];
    let choose = |(index, op): (usize, &mut Op)| {
        let is_skipped = matches!(op, Op::Resume { .. });
        let pauses = runs[index] + 1 > LONGEST_RUN && !is_skipped;
        let run = if pauses { 1 } else { runs[index] + 1 };
        let mut reaches = |distance: Target| {
            let later = &mut runs[index + (distance / STRIDE) as usize];
            *later = run.max(*later);
        };
        op.each_target(|distance| reaches(*distance));
        if op.goes_on() {
            reaches(STRIDE);
        }
        if pauses { pause } else { handler_of(op) }
    };
    ops.iter_mut().enumerate().map(choose).collect()
}

fn with_slots(mut op: Op, slots: &Slots) -> Op {
    op.each_register(|register, _| *register = slots.of[*register as usize]);
    match &mut op {
        Op::Call { callee, .. } | Op::CallKnown { callee, .. } | Op::CallSelf { callee } => {
            callee.offset = slots.call_offset
        }
        Op::Resume { offset, .. } => *offset = slots.call_offset,
        _ => {}
    }
    op
}

/// Moves the arguments into place and calls. Returns the end of the slots that this takes.
fn emit_call(ops: &mut Vec<Op>, mut call: Op, sources: &[Reg], call_offset: u32) -> u32 {
    let first = FIRST_REGISTER + if call.is_tail_call() { 0 } else { call_offset };
    let mut moves: Vec<(Reg, Reg)> =
        (first..).zip(sources.iter().copied()).filter(|(dst, a)| dst != a).collect();
    // One slot on, since a result that is passed as `NONE` is not among the sources.
    let spare = first + sources.len() as u32 + 1;
    if let Op::Call { a, .. } | Op::TailCall { a, .. } = &mut call
        && moves.iter().any(|(dst, _)| dst == a)
    {
        moves.push((spare, std::mem::replace(a, spare)));
    }
    let mut scratch = spare + 1;
    call.each_register(|register, _| scratch = scratch.max(*register + 1));
    let scratch = moves.iter().map(|(_, a)| a + 1).fold(scratch, Reg::max);
    for pair in in_safe_order(&moves, scratch).chunks(2) {
        ops.push(match *pair {
            [(dst, a), (second_dst, b)] => Op::Move2 { dst, a, second_dst, b },
            _ => Op::Move { dst: pair[0].0, a: pair[0].1 },
        });
    }
    ops.push(call);
    spare + CALL_EXTRAS
}

/// Orders moves that are meant to happen at once, so that none overwrites what a later one reads.
fn in_safe_order(moves: &[(Reg, Reg)], scratch: Reg) -> Vec<(Reg, Reg)> {
    let mut pending: FxHashMap<Reg, Reg> = moves.iter().copied().collect();
    let mut readers = FxHashMap::<Reg, usize>::default();
    moves.iter().for_each(|(_, source)| *readers.entry(*source).or_default() += 1);
    let mut ordered = Vec::with_capacity(moves.len());
    for &(mut dst, _) in moves {
        while readers.get(&dst).is_none_or(|count| *count == 0)
            && let Some(source) = pending.remove(&dst)
        {
            ordered.push((dst, source));
            readers.entry(source).and_modify(|count| *count -= 1);
            dst = source;
        }
    }
    // What is left are cycles.
    for &(start, _) in moves {
        if pending.contains_key(&start) {
            ordered.push((scratch, start));
        }
        let mut dst = start;
        while let Some(source) = pending.remove(&dst) {
            ordered.push((dst, if source == start { scratch } else { source }));
            dst = source;
        }
    }
    ordered
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordered_moves_act_as_if_at_once() {
        for sources in 0..5_u32.pow(4) {
            let source = |dst: Reg| sources / 5_u32.pow(dst) % 5;
            let moves: Vec<(Reg, Reg)> =
                (0..4).map(|dst| (dst, source(dst))).filter(|(dst, a)| dst != a).collect();
            let mut slots = [0, 1, 2, 3, 4, 5];
            for (dst, a) in in_safe_order(&moves, 5) {
                slots[dst as usize] = slots[a as usize];
            }
            assert_eq!(slots[..5], [source(0), source(1), source(2), source(3), 4]);
        }
    }
}
