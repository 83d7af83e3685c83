//! The [helpers](super::helpers) that start threads, send to them, and wait for one without departing.
//!
//! A lazy thread that has code is run as a guest straight from its task, with its host's block. So needing a lazy
//! value is little more than a call. Such a guest gets a frame only if it departs.
#![allow(unsafe_code)]

use std::mem::{replace, take};

use super::block::{Block, in_runtime, stoppable};
use super::gate;
use super::version::{Mode, Native};
use crate::library::{Stop, send_at_top_level};
use crate::scheduler::{Identity, Outcome, Visit};
use crate::store::{Object, Task, Value};
use crate::vm::run::{Context, Cursor, Exit, Handler, unstarted};

/// Starts the thread of a task that lacks only its identity: at once, or else when `trigger` is needed.
pub extern "C" fn spawn(block: *mut Block, task: Task, trigger: Value, origin: usize) -> Value {
    // SAFETY: only native code calls a helper. Nothing here allocates or spends fuel.
    let worker = unsafe { &mut *Block::context(block).call.worker };
    let identity = Identity::of(worker.current()).child(origin as u32);
    task.set_identity(&mut worker.heap, identity.word());
    if !worker.spawn_on_fresh(task, trigger) {
        spawn_in_runtime(block, task, trigger);
    }
    Value::UNIT
}

#[inline(never)]
fn spawn_in_runtime(block: *mut Block, task: Task, trigger: Value) {
    in_runtime(block, |context, _| match trigger {
        Value::NONE => context.call.worker.spawn(task),
        _ => context.call.worker.spawn_lazily(task, trigger),
    });
}

/// For a thread at the top level.
pub extern "C" fn send(block: *mut Block, port: Object, message: Value) -> Value {
    in_runtime(block, |context, _| send_at_top_level(&mut context.call, port, message));
    Value::UNIT
}

/// For an instruction that needs the variable's value if `other` is determined. Gives the value, if guests bind it.
pub extern "C" fn wait(block: *mut Block, mut variable: Value, other: Value) -> Value {
    // SAFETY: only native code calls a helper. Nothing here allocates or spends fuel but the guest's code, and no
    // reference is kept while that runs. The task stays where it is, since there is no collection.
    unsafe {
        let worker = || &mut *Block::context(block).call.worker;
        let may_call = other.follow().is_determined() && Block::has_stack_left(block);
        while may_call && let Some((visit, (native, values))) = worker().invite_lazy(variable, code_of) {
            Block::set_thread(block, worker().current());
            if gate::call(block, native, values.as_ptr(), 0) == Value::TAKEN {
                return wait_in_runtime(block, variable, other, Some(visit));
            }
            worker().see_off(visit, Outcome::Ended);
            Block::set_thread(block, worker().current());
            variable = variable.resolve();
            if !variable.is_variable() {
                return variable;
            }
        }
    }
    wait_in_runtime(block, variable, other, None)
}

/// For a thread that has not run yet. Its values stand in for what a closure captures, if the task has them all.
#[inline(always)]
fn code_of<'a>(task: Task) -> Option<(Native, &'a [Value])> {
    let (entry, values) = unstarted(task)?;
    let routine = Some(entry.routine()).filter(|routine| routine.parameters as usize == values.len())?;
    Some((routine.heat.version(Mode::Binding).native()?, values))
}

/// First finishes the visit of a guest whose code has `departed`.
#[inline(never)]
fn wait_in_runtime(block: *mut Block, variable: Value, other: Value, departed: Option<Visit>) -> Value {
    // SAFETY: only native code calls a helper.
    let (stack_limit, has_stack_left) = unsafe { (Block::stack_limit(block), Block::has_stack_left(block)) };
    stoppable(block, |context, _| {
        if !has_stack_left {
            context.call.worker.refuse_guests();
        }
        let (gate, steps) = (&mut context.core.gate, context.call.worker.steps());
        let (floor, had_ticked) = (replace(&mut gate.stack_floor, stack_limit), take(&mut gate.has_ticked));
        let outcome = match departed.is_none_or(|visit| context.run_guest(visit, take_over)) {
            true => host_until_bound(context, variable, other),
            false => Err(Exit::Stop(Stop::Wait(variable))),
        };
        let gate = &mut context.core.gate;
        (gate.stack_floor, gate.has_ticked) = (floor, had_ticked || context.call.worker.steps() != steps);
        outcome
    })
}

/// Resting would not spare such a guest the way into its code, so its run does not count as short.
fn take_over(context: &mut Context) -> Handler {
    let Cursor { at, frame } = context.cursor;
    gate::take_over(context, at, frame, None)
}

#[inline(always)]
fn host_until_bound(context: &mut Context, variable: Value, other: Value) -> Result<Value, Exit> {
    loop {
        match variable.unbound() {
            Err(value) => return Ok(value),
            Ok(unbound) if unbound.has_domain() || !other.resolve().is_determined() => {
                return Err(Exit::Pause);
            }
            Ok(unbound) if context.host(unbound.value()) => {}
            Ok(unbound) => return Err(Exit::Stop(Stop::Wait(unbound.value()))),
        }
    }
}
