//! The functions that native code calls in the runtime.
#![allow(unsafe_code)]

use super::block::{Block, in_runtime, stoppable};
use super::catching::{self, Passage};
use super::departure::{Departure, Why};
use crate::kernel::Primitive;
use crate::library::{self, Builtin, Call, Stop, builtin_of, errors, objects};
use crate::store::{Feature, Hint, Value};
use crate::vm::code::Address;
use crate::vm::run::{Context, Cursor, Exit, Operation};

/// The way back up a recursion has no call to tick at. So what may allocate a lot is left to the interpreter while
/// a collection is wanted.
#[inline(always)]
fn unless_collecting(context: &Context) -> Result<(), Exit> {
    if context.call.worker.needs_tick() { Err(Exit::Pause) } else { Ok(()) }
}

pub extern "C" fn tick(block: *mut Block, _fuel: i64) -> Value {
    stoppable(block, |context, _| {
        (context.call.worker.fuel, context.core.gate.has_ticked) = (0, true);
        context.core.gate.rest.note_tick();
        if context.call.worker.tick() { Ok(Value::UNIT) } else { Err(Exit::Preempted) }
    })
}

/// Gives the address of so many free words, which are yet to be taken.
pub extern "C" fn take_block(block: *mut Block, words: usize) -> usize {
    in_runtime(block, |context, _| {
        context.call.take_block(words);
        if context.call.worker.needs_tick() {
            context.call.worker.tick_soon();
        }
        context.call.free_addresses().start
    })
}

pub extern "C" fn resolve(_: *mut Block, variable: Value) -> Value {
    variable.resolve()
}

pub extern "C" fn tell(block: *mut Block, left: Value, right: Value) -> Value {
    stoppable(block, |context, _| context.call.tell(left, right).map(|()| Value::UNIT).map_err(Exit::Stop))
}

/// The same for the result of a built-in, which must not run again.
pub extern "C" fn tell_result(block: *mut Block, target: Value, result: Value) -> Value {
    stoppable(block, |context, _| {
        let exit = |stop| if let Stop::Apply(call) = stop { Exit::Telling(call) } else { Exit::Stop(stop) };
        context.call.tell_result(target, result).map(|()| Value::UNIT).map_err(exit)
    })
}

/// Always stops the thread: to raise the exception, or to wait for it.
pub extern "C" fn raise(block: *mut Block, exception: Value) -> Value {
    stoppable(block, |context, _| Err(Exit::Stop(errors::raise(&mut context.call, exception))))
}

/// After a helper or a callee has given `TAKEN`: the exception for the passage's handler, or `TAKEN` again.
pub extern "C" fn catch(block: *mut Block, passage: &Passage) -> Value {
    // SAFETY: only native code calls a helper.
    catching::catch(unsafe { Block::context(block) }, passage).unwrap_or(Value::TAKEN)
}

/// Writes a slot of a cell, an array or an object, with the write barrier.
pub extern "C" fn assign(block: *mut Block, object: Value, slot: usize, value: Value) -> Value {
    if let Some(object) = object.as_any_object() {
        in_runtime(block, |context, _| object.assign(&mut context.call, slot, value));
    }
    Value::UNIT
}

/// Runs an operation of the library on the first so many scratch words.
#[inline(always)]
fn in_library(block: *mut Block, count: usize, operation: impl Operation) -> Value {
    stoppable(block, |context, scratch| {
        // SAFETY: native code has written that many.
        let arguments = unsafe { std::slice::from_raw_parts(scratch.slots(), count) };
        unless_collecting(context)?;
        operation(&mut context.call, arguments).map_err(Exit::Stop)
    })
}

pub extern "C" fn run_builtin(block: *mut Block, builtin: &Builtin) -> Value {
    in_library(block, builtin.inputs, builtin.run)
}

pub extern "C" fn run_primitive(block: *mut Block, primitive: Primitive, count: usize) -> Value {
    in_library(block, count, |call: &mut Call, operands: &[Value]| {
        library::primitive(call, primitive, operands)
    })
}

/// Adds, subtracts or multiplies two integers where they lie. Gives `TAKEN` if that takes the library.
pub extern "C" fn on_digits(block: *mut Block, left: Value, right: Value, primitive: Primitive) -> Value {
    let (Some(left), Some(right)) = (left.as_digits(), right.as_digits()) else { return Value::TAKEN };
    in_runtime(block, |context, _| {
        unless_collecting(context).ok()?;
        match primitive {
            Primitive::Multiply => context.call.product(&left, &right),
            Primitive::Subtract => context.call.sum(&left, &right.negated()),
            _ => context.call.sum(&left, &right),
        }
    })
    .unwrap_or(Value::TAKEN)
}

/// The built-in that a value is, if it has so many inputs and an output.
pub extern "C" fn find_function(_: *mut Block, callee: Value, inputs: usize) -> Option<&'static Builtin> {
    builtin_of(callee)
        .map(|(_, builtin)| builtin)
        .filter(|builtin| builtin.has_output && builtin.inputs == inputs)
}

/// The field of a record or the feature of an object, `absent` if a record has none, or else `TAKEN`.
pub extern "C" fn find_field(_: *mut Block, subject: Value, key: Value, absent: Value) -> Value {
    let Some(feature) = Feature::from_word(key) else { return Value::TAKEN };
    match subject.as_record() {
        Some(record) => record.get(feature).unwrap_or(absent),
        None => {
            objects::Instance::of(subject).and_then(|object| object.feature(feature)).unwrap_or(Value::TAKEN)
        }
    }
}

/// The method for a message in a table of methods, or `NONE`.
pub extern "C" fn find_method(_: *mut Block, table: Value, message: Value, hint: &Hint) -> Value {
    objects::method_in(table, message, hint).map_or(Value::NONE, Value::resolve)
}

/// Has the interpreter run an [excerpt](crate::vm::code::Excerpt) on the scratch words. Says whether its
/// instruction went on instead of jumping.
pub extern "C" fn interpret(block: *mut Block, excerpt: Value) -> Value {
    stoppable(block, |context, frame| {
        unless_collecting(context)?;
        let at = Address::in_word(excerpt);
        at.handler()(at, frame, context);
        loop {
            let Context { call, core, cursor, exit } = context;
            match *exit {
                Exit::Pause => return Ok(Value::bool(cursor.at == at.next())),
                Exit::Slow => core.step_slowly(call, cursor).map_err(Exit::Stop)?,
                Exit::NoHeap(words) => call.take_block(words),
                Exit::Next | Exit::Tick => {}
                stop => return Err(stop),
            }
            let Cursor { at, frame } = context.cursor;
            at.handler()(at, frame, context);
        }
    })
}

/// For one native call, which is about to return `TAKEN`.
pub extern "C" fn depart(block: *mut Block, departure: &'static Departure) -> Value {
    // SAFETY: only native code calls a helper.
    let context = unsafe {
        Block::pay(block, departure.unpaid_calls);
        Block::context(block)
    };
    match &departure.passage {
        Some(passage) if context.core.gate.raising.repeat(passage) => Value::TAKEN,
        _ => pass_or_keep_frames(block, departure),
    }
}

#[inline(never)]
extern "C" fn pass_or_keep_frames(block: *mut Block, departure: &'static Departure) -> Value {
    // SAFETY: only native code calls a helper.
    let (context, has_stopped) = (unsafe { Block::context(block) }, matches!(departure.why, Why::Stopped));
    if departure.passage.as_ref().is_some_and(|passage| catching::pass(context, passage, has_stopped)) {
        return Value::TAKEN;
    }
    // SAFETY: only native code calls a helper, and it has written the departure's words.
    unsafe {
        let words =
            std::slice::from_raw_parts(block.byte_offset(Block::scratch(0) as isize).cast(), departure.words);
        let mut made = 0;
        if !departure.objects.is_empty() {
            made = in_runtime(block, |context, _| departure.make_objects(&mut context.call, words));
        }
        Block::context(block).core.gate.departures.keep(departure, words, made);
    }
    Value::TAKEN
}
