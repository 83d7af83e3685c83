//! What native code shares with the runtime, and how a helper gets from there to the worker.
#![allow(unsafe_code)]

use std::mem::{MaybeUninit, offset_of};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::store::Value;
use crate::vm::run::{Context, Exit, Frame};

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
            let gate = &context.core.gate;
            (*block).stack_limit = (block as usize - gate.room.bytes()).max(gate.stack_floor);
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

/// # Safety
/// These are for a helper, with the block that native code has called it with.
impl Block {
    /// Its worker's fuel and free memory are out of date, except [`in_runtime`].
    #[inline(always)]
    pub unsafe fn context<'a>(block: *mut Self) -> &'a mut Context<'a> {
        // SAFETY: `lend` has set it, and the context is idle until that returns.
        unsafe { &mut *(*block).context.cast() }
    }

    #[inline(always)]
    pub unsafe fn pay(block: *mut Self, calls: u32) {
        // SAFETY: the block lives until `lend` returns.
        unsafe { (*block).fuel -= i64::from(calls) }
    }

    #[inline(always)]
    pub unsafe fn set_thread(block: *mut Self, thread: Value) {
        // SAFETY: as above.
        unsafe { (*block).thread = thread }
    }

    #[inline(always)]
    pub unsafe fn stack_limit(block: *mut Self) -> usize {
        // SAFETY: as above.
        unsafe { (*block).stack_limit }
    }

    /// Whether the caller may call native code.
    #[inline(always)]
    pub unsafe fn has_stack_left(block: *mut Self) -> bool {
        let here = MaybeUninit::<u8>::uninit();
        // SAFETY: as above.
        here.as_ptr() as usize > unsafe { Self::stack_limit(block) }
    }
}

/// Runs `work` with the worker as it would be in the interpreter, and the scratch words as a frame.
#[inline(always)]
pub fn in_runtime<T>(block: *mut Block, work: impl FnOnce(&mut Context, Frame) -> T) -> T {
    // SAFETY: only native code calls a helper, with the block that `lend` gave it. The context is idle meanwhile.
    unsafe {
        let context = Block::context(block);
        Block::give(block, context);
        let result = work(context, Frame::over((&raw mut (*block).scratch).cast()));
        Block::take(block, context);
        result
    }
}

/// The same for what can stop the thread. Then it gives `TAKEN`, and leaves the reason in the context.
#[inline(always)]
pub fn stoppable(block: *mut Block, work: impl FnOnce(&mut Context, Frame) -> Result<Value, Exit>) -> Value {
    in_runtime(block, |context, scratch| {
        match catch_unwind(AssertUnwindSafe(|| work(context, scratch))) {
            Ok(Ok(value)) => return value,
            Ok(Err(exit)) => context.exit = exit,
            Err(panic) => context.core.gate.panic = Some(panic),
        }
        Value::TAKEN
    })
}
