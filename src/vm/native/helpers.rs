//! What native code shares with the runtime, and the functions that it calls there.
#![allow(unsafe_code)]

use std::mem::{MaybeUninit, offset_of};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::catching::{self, Passage};
use super::departure::{Departure, Why};
use crate::kernel::Primitive;
use crate::library::{self, Builtin, Call, Stop, builtin_of, errors, objects};
use crate::store::{Feature, Hint, Spine, Value};
use crate::vm::code::Address;
use crate::vm::run::{Context, Cursor, Exit, Frame, Operation};

/// With the rest of a [`Block`], just under a page, so that making one needs no probe of the stack.
pub const SCRATCH_WORDS: usize = 480;

/// Native code keeps this block's address in a register.
#[repr(C)]
pub struct Block {
    free_start: usize,
    /// Inlined calls are paid for in arrears, so this can fall below zero. Its place keeps its neighbours from
    /// being copied as one, which would stall just after a store to either.
    fuel: i64,
    free_end: usize,
    stack_limit: usize,
    /// The identity word of the running thread.
    thread: Value,
    /// What `encoding::FRESH` and `encoding::HOME` stand for.
    situation: [Value; 2],
    /// What a helper gave that was called with all registers preserved.
    answer: u64,
    context: *mut (),
    /// The start of a [draft](super::draft), and the word that its next cell goes into.
    draft: Value,
    draft_end: *mut Value,
    /// Operands for a helper, and the words of a departure.
    scratch: [MaybeUninit<Value>; SCRATCH_WORDS],
}

impl Block {
    pub const FUEL: i32 = offset_of!(Self, fuel) as i32;
    pub const FREE_START: i32 = offset_of!(Self, free_start) as i32;
    pub const FREE_END: i32 = offset_of!(Self, free_end) as i32;
    pub const STACK_LIMIT: i32 = offset_of!(Self, stack_limit) as i32;
    pub const THREAD: i32 = offset_of!(Self, thread) as i32;
    pub const SITUATION: i32 = offset_of!(Self, situation) as i32;
    pub const ANSWER: i32 = offset_of!(Self, answer) as i32;
    pub const DRAFT_END: i32 = offset_of!(Self, draft_end) as i32;

    pub const fn scratch(index: usize) -> i32 {
        (offset_of!(Self, scratch) + 8 * index) as i32
    }

    /// Lends the worker's fuel and free memory to native code, whose first call has been paid for.
    ///
    /// # Safety
    /// There is room for a block at that address, and `run` does nothing but run native code with it.
    #[inline(always)]
    pub unsafe fn lend(
        block: *mut Self,
        context: &mut Context,
        run: impl FnOnce(*mut Self) -> Value,
    ) -> Value {
        // SAFETY: each field but the scratch words is written before it is read.
        unsafe {
            (*block).stack_limit = block as usize - context.core.gate.room.bytes();
            Self::take(block, context);
            (*block).fuel += 1;
            (*block).situation = context.call.situation();
            (*block).context = (&raw mut *context).cast();
            (*block).draft_end = &raw mut (*block).draft;
            let result = run(block);
            Self::give(block, context);
            result
        }
    }

    /// Gives the whole draft, which ends in `rest`.
    ///
    /// # Safety
    /// The block has been lent, and has not moved since. There has been no safepoint.
    #[inline(always)]
    pub unsafe fn finish_draft(block: *mut Self, rest: Value) -> Value {
        // SAFETY: the end is the block's own word, or the empty tail of a young cell that nothing else reaches.
        unsafe {
            (*block).draft_end.write(rest);
            (*block).draft
        }
    }

    #[inline(always)]
    unsafe fn take(block: *mut Self, context: &Context) {
        let worker = &*context.call.worker;
        let (free, fuel, thread) = (worker.heap.free_addresses(), worker.fuel, worker.current());
        // SAFETY: the block lives until `lend` returns.
        unsafe {
            ((*block).free_start, (*block).free_end) = (free.start, free.end);
            ((*block).fuel, (*block).thread) = (fuel.into(), thread);
        }
    }

    #[inline(always)]
    unsafe fn give(block: *mut Self, context: &mut Context) {
        // SAFETY: as above. Native code has filled all that it took of the free addresses.
        unsafe {
            // All is read first, since a load may have to wait for the addresses of the stores before it.
            let (free_start, fuel, worker) = ((*block).free_start, (*block).fuel, &mut *context.call.worker);
            worker.heap.skip_to(free_start);
            worker.fuel = fuel.max(1) as u32;
        }
    }
}

/// Runs `work` with the worker as it would be in the interpreter, and the scratch words as a frame.
#[inline(always)]
fn in_runtime<T>(block: *mut Block, work: impl FnOnce(&mut Context, Frame) -> T) -> T {
    // SAFETY: only native code calls a helper, with the block that `lend` gave it. The context is idle meanwhile.
    unsafe {
        let context = &mut *(*block).context.cast::<Context>();
        Block::give(block, context);
        let result = work(context, Frame::over((&raw mut (*block).scratch).cast()));
        Block::take(block, context);
        result
    }
}

/// The same for what can stop the thread. Then it gives `TAKEN`, and leaves the reason in the context.
#[inline(always)]
fn stoppable(block: *mut Block, work: impl FnOnce(&mut Context, Frame) -> Result<Value, Exit>) -> Value {
    in_runtime(block, |context, scratch| {
        match catch_unwind(AssertUnwindSafe(|| work(context, scratch))) {
            Ok(Ok(value)) => return value,
            Ok(Err(exit)) => context.exit = exit,
            Err(panic) => context.core.gate.panic = Some(panic),
        }
        Value::TAKEN
    })
}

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
        context.call.tell_result(target, result).map(|()| Value::UNIT).map_err(Exit::Stop)
    })
}

/// Always stops the thread: to raise the exception, or to wait for it.
pub extern "C" fn raise(block: *mut Block, exception: Value) -> Value {
    stoppable(block, |context, _| Err(Exit::Stop(errors::raise(&mut context.call, exception))))
}

/// After a helper or a callee has given `TAKEN`: the exception for the passage's handler, or `TAKEN` again.
pub extern "C" fn catch(block: *mut Block, passage: &Passage) -> Value {
    // SAFETY: as in `in_runtime`.
    catching::catch(unsafe { &mut *(*block).context.cast() }, passage).unwrap_or(Value::TAKEN)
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

/// For a built-in that has stopped. If it goes on as a call, that gets the target for its output as a last argument.
pub extern "C" fn pass_target(block: *mut Block, target: Value) -> Value {
    in_runtime(block, |context, _| {
        // After a panic the exit is stale.
        if let (Exit::Stop(Stop::Apply(call)), None) = (&mut context.exit, &context.core.gate.panic) {
            *call = context.call.list(Spine::new(*call).chain([target]).collect::<Vec<_>>());
        }
    });
    Value::UNIT
}

pub extern "C" fn run_primitive(block: *mut Block, primitive: Primitive, count: usize) -> Value {
    in_library(block, count, |call: &mut Call, operands: &[Value]| {
        library::primitive(call, primitive, operands)
    })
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
    // SAFETY: as in `in_runtime`.
    let context = unsafe {
        (*block).fuel -= i64::from(departure.unpaid_calls);
        &mut *(*block).context.cast::<Context>()
    };
    let has_stopped = matches!(departure.why, Why::Stopped);
    match departure.passage.as_ref().and_then(|passage| catching::pass(context, passage, has_stopped)) {
        Some(_) => Value::TAKEN,
        None => keep_frames(block, departure),
    }
}

#[inline(never)]
fn keep_frames(block: *mut Block, departure: &'static Departure) -> Value {
    // SAFETY: as in `in_runtime`. Native code has written the departure's words.
    unsafe {
        let words = std::slice::from_raw_parts((&raw const (*block).scratch).cast(), departure.words);
        let mut made = 0;
        if !departure.objects.is_empty() {
            made = in_runtime(block, |context, _| departure.make_objects(&mut context.call, words));
        }
        (*(*block).context.cast::<Context>()).core.gate.departures.keep(departure, words, made);
    }
    Value::TAKEN
}
