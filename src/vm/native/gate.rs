//! From the interpreter into native code: the handlers that a warm routine runs in place of its own.
//!
//! A routine gets warm when a tick finds it running, when a warm one calls it, or when it calls one that is
//! due or whose code ticks. So finding what is hot costs cold code nothing.
#![allow(unsafe_code)]

use std::any::Any;
use std::mem::MaybeUninit;

use super::block::Block;
use super::catching::Raising;
use super::cold::ColdWork;
use super::departure::{Departures, Why};
use super::profile::{Note, WATCHED_RUNS};
use super::rest::Rest;
use super::version::{Mode, Native};
use super::{Order, Tier, draft};
use crate::capacity::CallRoom;
use crate::library::{Stop, builtin_of};
use crate::scheduler::{Queued, Worker};
use crate::store::Value;
use crate::sync::plain::{Arc, Ordering};
use crate::vm::Pace;
use crate::vm::bytecode::{CLOSURE_CAPTURES, Callee, Details, FIRST_REGISTER, Op};
use crate::vm::code::Address;
use crate::vm::run::{Context, Cursor, Exit, Frame, Handler, bindable, handler, handler_of};

/// A surprise counts once more for each so many frames that depart with it.
const FRAMES_PER_SURPRISE: usize = 32;

/// One worker's side of the native tier.
pub struct Gate {
    tier: Arc<Tier>,
    cold_work: ColdWork,
    pub(super) rest: Rest,
    /// Whether native code has ticked since the handlers last unwound.
    pub(super) has_ticked: bool,
    pub(super) room: CallRoom,
    /// How far a guest's calls may take the machine's stack: no further than those of its host.
    pub(super) stack_floor: usize,
    pub(super) departures: Departures,
    pub(super) raising: Raising,
    /// A panic cannot unwind through native code, so it waits here until that has departed.
    pub(super) panic: Option<Box<dyn Any + Send>>,
}

impl Gate {
    pub fn new(tier: Arc<Tier>) -> Self {
        Self {
            cold_work: ColdWork::default(),
            rest: Rest::default(),
            has_ticked: false,
            room: CallRoom::default(),
            stack_floor: 0,
            departures: Departures::default(),
            raising: Raising::default(),
            panic: None,
            tier,
        }
    }

    #[inline]
    pub fn trim(&mut self) {
        self.rest.end();
        self.room.trim();
        self.departures.trim();
    }

    pub fn note_tick(&mut self, at: Address, worker: &Worker) {
        self.rest.note_tick();
        if self.tier.has_started.load(Ordering::Relaxed) {
            self.tier.warm(at.entry());
        } else if self.cold_work.is_enough(worker) {
            self.tier.has_started.store(true, Ordering::Relaxed);
        }
    }

    #[inline(never)]
    fn watch(&self, note: &Note, at: Address, frame: Frame) -> Option<Address> {
        note.watch(at, frame).inspect(|callee| self.tier.warm(*callee))
    }

    fn wish(&self, order: Order, count: usize) -> bool {
        let is_due = order.version().wish(count);
        if is_due {
            self.tier.order(order);
        }
        is_due
    }

    #[inline(never)]
    fn warm_caller(&self, frame: Frame) {
        frame.caller().into_iter().for_each(|(caller, _)| self.tier.warm(caller.entry()));
    }

    /// Counts a call of a version that has no code yet.
    #[inline(never)]
    fn count_call(&mut self, order: Order, frame: Frame) {
        if self.wish(order, 1) {
            self.warm_caller(frame);
        } else if !order.version().is_wishing() && !order.entry.routine().heat.has_code() {
            // The compiler is at work, or has given up.
            self.rest.begin(order.entry);
        }
    }
}

/// The tier still keeps the routines.
impl Drop for Gate {
    fn drop(&mut self) {
        self.rest.end();
    }
}

/// Starts to watch a routine, whose versions are each due after so many calls.
pub fn warm(entry: Address, calls: u32) {
    let heat = &entry.routine().heat;
    if heat.profile.get().is_none()
        && !entry.is_in_stub()
        && heat.profile.set(entry.instructions().map(|at| Note::new(at.handler())).collect()).is_ok()
    {
        heat.set_may_draft(draft::is_likely(entry));
        heat.await_calls(calls);
        entry.instructions().skip(2).for_each(|at| at.set_handler(watched));
        open(entry);
    }
}

/// Has calls of a warm routine look for its code.
pub fn open(entry: Address) {
    entry.next().set_handler(called);
}

pub fn close(entry: Address) {
    note_of(entry.next()).into_iter().for_each(|note| entry.next().set_handler(note.handler));
}

/// Another core may see a new handler before it sees the notes.
#[inline(always)]
fn note_of<'a>(at: Address) -> Option<&'a Note> {
    at.entry().routine().heat.profile.get()?.get(at.index() as usize)
}

handler! {
    fn watched(step) {
        let (at, frame) = (step.at, step.frame);
        let Some(note) = note_of(at) else { return step.leave(Exit::Pause) };
        if note.runs() < WATCHED_RUNS {
            step.core.gate.watch(note, at, frame);
        } else if at.index() > 1 {
            at.set_handler(note.handler);
        }
        step.hand_to(note.handler)
    }
}

handler! {
    /// For the first instruction. A thread that was stopped there is as good as a call.
    fn called(step) {
        // Native code leaves out `Heed`. Injected exceptions are queued only at the start of a turn.
        if step.call.worker.queued() == Queued::Nothing {
            return step.hand_to(enter);
        }
        match note_of(step.at) {
            Some(note) => step.hand_to(note.handler),
            None => step.leave(Exit::Pause),
        }
    }
}

handler! {
    fn enter(step) {
        // Ticks are what bounds a run of handlers.
        if std::mem::take(&mut step.core.gate.has_ticked) {
            return step.leave(Exit::Next);
        }
        let (entry, frame) = (step.at.entry(), step.frame);
        let (routine, fuel) = (entry.routine(), step.call.worker.fuel);
        let last = || frame.get(FIRST_REGISTER + routine.arity - 1);
        let mode = match routine.has_result.then(|| Mode::of(last())) {
            Some(Mode::Binding) if routine.heat.may_draft() && bindable(&step.call, last()).is_some() => Mode::Drafting,
            mode => mode.unwrap_or(Mode::Binding),
        };
        let Some(native) = routine.heat.version(mode).native() else {
            step.core.gate.count_call(Order { entry, mode }, frame);
            return step.hand_to(if routine.heat.version(mode).native().is_some() { enter } else { watched });
        };
        let result = match mode {
            Mode::Drafting => match run_draft(&mut step, native, frame, routine) {
                Some(result) => result,
                None => return step.hand_to(watched),
            },
            _ => run(&mut step, native, frame, routine.arity),
        };
        let mut calls = fuel.saturating_sub(step.call.worker.fuel);
        if step.core.gate.has_ticked {
            // A loop's ticks may all fall in what it calls.
            step.core.gate.warm_caller(frame);
            calls = u32::MAX;
        }
        if result == Value::TAKEN {
            let handler = take_over(&mut step, entry, frame, Some(calls));
            (step.at, step.frame) = (step.cursor.at, step.cursor.frame);
            return step.hand_to(handler);
        }
        step.core.gate.rest.note_return(entry, calls);
        if result == Value::NONE { step.return_result() } else { step.return_with(result) }
    }
}

/// Gives the result, or `NONE` if there is none, or `TAKEN` if the code has departed.
#[inline(never)]
fn run(context: &mut Context, native: Native, frame: Frame, arity: u32) -> Value {
    // SAFETY: there is room for the block.
    unsafe { run_with(MaybeUninit::uninit().as_mut_ptr(), context, native, frame, arity) }
}

/// The same, but it gives nothing if the draft had to be dropped, and the call is yet to be made.
#[inline(never)]
fn run_draft(context: &mut Context, native: Native, frame: Frame, routine: &Details) -> Option<Value> {
    let mut block = MaybeUninit::uninit();
    let (block, target) = (block.as_mut_ptr(), frame.resolve(FIRST_REGISTER + routine.arity - 1));
    // SAFETY: there is room for the block.
    let result = unsafe { run_with(block, context, native, frame, routine.arity) };
    let (departures, has_departed) = (&mut context.core.gate.departures, result == Value::TAKEN);
    let rest = if has_departed { departures.take_result() } else { result };
    // SAFETY: the block has just been lent.
    let is_published = draft::publish(&mut context.call, target, unsafe { Block::finish_draft(block, rest) });
    // A loop that reads its own stream would depart for each element.
    if !is_published || departures.hold(target) {
        routine.heat.set_may_draft(false);
    }
    if !is_published {
        departures.clear();
    }
    is_published.then_some(if has_departed { Value::TAKEN } else { Value::NONE })
}

/// # Safety
/// There is room for a block at that address.
#[inline(always)]
unsafe fn run_with(
    block: *mut Block,
    context: &mut Context,
    native: Native,
    frame: Frame,
    arity: u32,
) -> Value {
    let arguments = frame.above(FIRST_REGISTER).slots();
    // SAFETY: the frame stays as it is until the code has returned, and the context is reached only through the block.
    unsafe { Block::lend(block, context, |block| call(block, native, arguments, arity)) }
}

/// # Safety
/// The block has been lent. The code's arguments and what its closure captured stay at that address until it returns.
#[inline(always)]
pub(super) unsafe fn call(block: *mut Block, native: Native, arguments: *const Value, arity: u32) -> Value {
    type Doorway = unsafe extern "C" fn(*mut Block, usize, *const Value, *const Value) -> Value;
    // All that native code reads of a closure is what it captured, and that follows the arguments.
    let closure = arguments.wrapping_add(arity as usize).wrapping_sub(1 + CLOSURE_CAPTURES);
    // SAFETY: the doorway was compiled with this signature, for this code's number of arguments.
    unsafe { std::mem::transmute::<usize, Doorway>(native.doorway)(block, native.code, closure, arguments) }
}

/// Puts the frames that native code has left on the stack, from `frame` on. Gives the handler for the cursor.
/// With the run's number of `calls`, the routine may come to rest.
#[inline(never)]
pub(super) fn take_over(context: &mut Context, entry: Address, frame: Frame, calls: Option<u32>) -> Handler {
    let Context { call, core, .. } = context;
    if let Some(panic) = core.gate.panic.take() {
        std::panic::resume_unwind(panic);
    }
    if let Some(exception) = core.gate.raising.end(&mut core.trace) {
        (context.cursor, context.exit) = (Cursor { at: entry, frame }, Exit::Escaped(exception));
        return stopped;
    }
    let frames = core.gate.departures.frames();
    let (cursor, departure) = core.gate.departures.restore(&mut core.stack, call, frame);
    if let Some(calls) = calls
        && core.gate.tier.pace == Pace::WhenHot
        && !matches!(departure.why, Why::Tick)
    {
        core.gate.rest.note_departure(entry, calls, frames);
    }
    if matches!(departure.why, Why::FullStack) {
        core.gate.room.widen(call.worker.scheduler().options.stack_bytes);
    }
    context.cursor = cursor;
    let (Cursor { at, frame }, gate) = (cursor, &context.core.gate);
    match (&departure.why, note_of(at)) {
        (Why::Stopped, _) => return stopped,
        (Why::Tick, _) => {
            context.exit = Exit::Tick;
            return stopped;
        }
        (Why::Surprise(known, order), Some(note))
            if order.version().is_wishing() && !known.expects_wait(at, frame) =>
        {
            gate.watch(note, at, frame);
            note.explain(known);
            gate.wish(*order, 1 + frames / FRAMES_PER_SURPRISE);
        }
        (&Why::Uncompiled(mode), Some(note)) => {
            // The interpreter would make a variable for such a result, or draft it, and never ask for this version.
            let is_unasked =
                |routine: &Details| !routine.has_result || mode == Mode::Binding && routine.heat.may_draft();
            if let Some(entry) = gate.watch(note, at, frame).filter(|entry| is_unasked(entry.routine())) {
                gate.wish(Order { entry, mode }, 1);
            }
        }
        _ => {}
    }
    departure.handler
}

handler! {
    /// Does what a helper has left in the context.
    fn stopped(step) {
        let (at, exit) = (step.at, step.exit);
        let (a, count, callee) = match *at.op() {
            Op::Call { a, count, callee, .. } => (a, count, Some(callee)),
            Op::TailCall { a, count, .. } => (a, count, None),
            _ => return step.leave(exit),
        };
        let (list, has_output) = match exit {
            Exit::Stop(Stop::Apply(list)) => (list, builtin_of(step.frame.resolve(a)).is_some_and(|(_, it)| it.has_output)),
            Exit::Telling(list) => (list, false),
            // A thread cannot rest at a call. The stub that the interpreter makes for it can.
            Exit::Stop(stop) if !matches!(stop, Stop::Raise(_)) => return step.hand_to(handler_of(at.op())),
            _ => return step.leave(exit),
        };
        if let Some(Callee { offset, none }) = callee {
            step.frame = step.frame.push(offset, at.next());
            step.frame.set(none, Value::NONE);
        }
        let output = has_output.then(|| step.get(FIRST_REGISTER + count - 1));
        step.cursor = Cursor { at, frame: step.frame };
        let Context { call, core, cursor, .. } = &mut *step;
        core.divert(call, cursor, list, output, at.word());
        let Cursor { at, frame } = step.cursor;
        step.frame = frame;
        step.go_to(at)
    }
}
