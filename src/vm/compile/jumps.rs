//! Sends jumps straight to where they end up, and drops unreachable code and jumps to the next item.

use super::{Draft, Item, Step};
use crate::vm::bytecode::{Op, Target};

pub fn tidy(draft: &mut Draft) {
    shorten(draft);
    let mut is_target = vec![false; draft.labels as usize];
    let mut reachable = true;
    let mut kept: Vec<Item> = Vec::with_capacity(draft.items.len());
    for mut item in std::mem::take(&mut draft.items) {
        if let Step::Label(label) = item.step {
            if !is_target[label as usize] {
                continue;
            }
            kept.pop_if(|last| matches!(last.step, Step::Op(Op::Jump { to }) if to == label));
            reachable = true;
        } else if !reachable {
            continue;
        }
        if let Some(op) = item.step.op() {
            op.each_target(|label| is_target[*label as usize] = true);
            reachable = op.goes_on();
        }
        if let Some(handler) = item.handler {
            is_target[handler as usize] = true;
        }
        kept.push(item);
    }
    draft.items = kept;
}

/// Jumps go forward, so a backward walk knows where each label leads before it meets a jump to it.
fn shorten(draft: &mut Draft) {
    let mut destination: Vec<Target> = (0..draft.labels).collect();
    let mut leads_to = None;
    for item in draft.items.iter_mut().rev() {
        if let Some(op) = item.step.op() {
            op.each_target(|label| *label = destination[*label as usize]);
        }
        leads_to = match item.step {
            Step::Op(Op::Jump { to }) => Some(to),
            Step::Label(label) => {
                destination[label as usize] = leads_to.unwrap_or(label);
                leads_to.or(Some(label))
            }
            _ => None,
        };
    }
}
