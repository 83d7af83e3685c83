//! From the interpreter into native code: the handlers that a warm routine runs in place of its own.
//!
//! A routine gets warm when a tick finds it running, when a warm one calls it, or when it calls one that is
//! due. So finding what is hot costs cold code nothing.
#![allow(unsafe_code)]

use std::any::Any;
use std::mem::MaybeUninit;
use std::time::{Duration, Instant};

use super::departure::{Departures, Why};
use super::helpers::Block;
use super::profile::{Note, WATCHED_RUNS};
use super::version::{Mode, Native};
use super::{Order, Tier};
use crate::capacity::CallRoom;
use crate::library::Stop;
use crate::scheduler::Queued;
use crate::store::Value;
use crate::sync::plain::Arc;
use crate::vm::Pace;
use crate::vm::bytecode::{CLOSURE_CAPTURES, FIRST_REGISTER, Op, RESULT};
use crate::vm::code::Address;
use crate::vm::run::{Context, Cursor, Exit, Frame, Handler, Step, handler, handler_of};

/// Starting the compiler costs a program up to two milliseconds, so it must first have ticked so often, and for so long.
const COLD_TICKS: u32 = 100;
const COLD_TIME: Duration = Duration::from_millis(4);
/// Going in and departing again costs about as much as native code saves on so many calls.
const WORTHWHILE_CALLS: usize = 4;
/// And on so many more for each frame that has to be built.
const CALLS_PER_FRAME: usize = 3;
/// After runs that were not worth it, as in threads that wait at every step, up to so many calls are interpreted.
const LONGEST_REST: u32 = 255;
/// A run that returns after so many calls shows that resting is a mistake.
const REWARDING_CALLS: u32 = 32;
/// A surprise counts once more for each so many frames that depart with it.
const FRAMES_PER_SURPRISE: usize = 32;

/// One worker's side of the native tier.
pub struct Gate {
    tier: Arc<Tier>,
    /// The ticks that are still to come, and the time of the first.
    cold_ticks: u32,
    first_tick: Option<Instant>,
    /// How many calls the last rest was to take, and how many of them are left.
    rest: u32,
    rest_left: u32,
    /// Whether native code has ticked since the handlers last unwound.
    pub(super) has_ticked: bool,
    pub(super) room: CallRoom,
    pub(super) departures: Departures,
    /// A panic cannot unwind through native code, so it waits here until that has departed.
    pub(super) panic: Option<Box<dyn Any + Send>>,
}

impl Gate {
    pub fn new(tier: Arc<Tier>) -> Self {
        Self {
            cold_ticks: COLD_TICKS,
            first_tick: None,
            rest: 0,
            rest_left: 0,
            has_ticked: false,
            room: CallRoom::default(),
            departures: Departures::default(),
            panic: None,
            tier,
        }
    }

    #[inline]
    pub fn trim(&mut self) {
        self.room.trim();
        self.departures.trim();
    }

    pub fn note_tick(&mut self, at: Address) {
        match self.cold_ticks {
            0 => self.tier.warm(at.entry()),
            1 if self.first_tick.is_some_and(|first| first.elapsed() < COLD_TIME) => {}
            _ => {
                self.first_tick.get_or_insert_with(Instant::now);
                self.cold_ticks -= 1;
            }
        }
    }

    #[inline(never)]
    fn watch(&self, note: &Note, at: Address, frame: Frame) -> Option<Address> {
        note.watch(at, frame).inspect(|callee| self.tier.warm(*callee))
    }

    /// For a run that has departed with so many frames.
    fn judge(&mut self, calls: u32, frames: usize) {
        let was_short =
            (calls as usize) < WORTHWHILE_CALLS + CALLS_PER_FRAME * frames && self.tier.pace == Pace::WhenHot;
        self.rest = if was_short { (2 * self.rest + 1).min(LONGEST_REST) } else { 0 };
        self.rest_left = self.rest;
    }

    fn wish(&self, order: Order, count: usize) -> bool {
        let is_due = order.version().wish(count);
        if is_due {
            self.tier.order(order);
        }
        is_due
    }

    /// Counts a call of a version that has no code yet.
    #[inline(never)]
    fn count_call(&self, order: Order, frame: Frame) {
        if self.wish(order, 1)
            && let Some((caller, _)) = frame.caller()
        {
            self.tier.warm(caller.entry());
        }
    }
}

/// Starts to watch a routine, whose versions are each due after so many calls.
pub fn warm(entry: Address, calls: u32) {
    let heat = &entry.routine().heat;
    if heat.profile.get().is_none()
        && !entry.is_in_stub()
        && heat.profile.set(entry.instructions().map(|at| Note::new(at.handler())).collect()).is_ok()
    {
        heat.await_calls(calls);
        entry.instructions().skip(2).for_each(|at| at.set_handler(watched));
        entry.next().set_handler(called);
    }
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
        if step.core.gate.rest_left == 0 && step.call.worker.queued() == Queued::Nothing {
            return step.hand_to(enter);
        }
        step.core.gate.rest_left = step.core.gate.rest_left.saturating_sub(1);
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
        let mode = if routine.has_result { Mode::of(frame.get(FIRST_REGISTER + routine.arity - 1)) } else { Mode::Binding };
        let Some(native) = routine.heat.version(mode).native() else {
            step.core.gate.count_call(Order { entry, mode }, frame);
            return step.hand_to(if routine.heat.version(mode).native().is_some() { enter } else { watched });
        };
        let result = run(&mut step, native, frame, routine.arity);
        let calls = if step.core.gate.has_ticked { u32::MAX } else { fuel.saturating_sub(step.call.worker.fuel) };
        if calls >= REWARDING_CALLS && result != Value::TAKEN {
            step.core.gate.rest = 0;
        }
        match result {
            Value::TAKEN => {
                let handler = take_over(&mut step, frame, calls);
                (step.at, step.frame) = (step.cursor.at, step.cursor.frame);
                step.hand_to(handler)
            }
            Value::NONE => step.return_result(),
            result => step.return_with(result),
        }
    }
}

/// Gives the result, or `NONE` if there is none, or `TAKEN` if the code has departed.
#[inline(never)]
fn run(context: &mut Context, native: Native, frame: Frame, arity: u32) -> Value {
    type Doorway = unsafe extern "C" fn(*mut Block, usize, *const Value, *const Value) -> Value;
    let arguments = frame.above(FIRST_REGISTER).slots();
    // All that native code reads of a closure is what it captured, and that follows the arguments.
    let closure = arguments.wrapping_add(arity as usize).wrapping_sub(1 + CLOSURE_CAPTURES);
    let mut block = MaybeUninit::uninit();
    // SAFETY: the doorway was compiled with this signature, for this code's number of arguments. The frame
    // stays as it is until the code has returned, and the context is reached only through the block.
    unsafe {
        let doorway = std::mem::transmute::<usize, Doorway>(native.doorway);
        Block::lend(&mut block, context, |block| doorway(block, native.code, closure, arguments))
    }
}

/// Puts the frames that native code has left on the stack, from `frame` on. Gives the handler for the cursor.
#[inline(never)]
fn take_over(context: &mut Context, frame: Frame, calls: u32) -> Handler {
    let Context { call, core, .. } = context;
    let frames = core.gate.departures.frames();
    core.gate.judge(calls, frames);
    let (cursor, departure) = core.gate.departures.restore(&mut core.stack, call, frame);
    if matches!(departure.why, Why::FullStack) {
        core.gate.room.widen(call.worker.scheduler().options.stack_bytes);
    }
    context.cursor = cursor;
    if let Some(panic) = context.core.gate.panic.take() {
        std::panic::resume_unwind(panic);
    }
    let (Cursor { at, frame }, gate) = (cursor, &context.core.gate);
    match (&departure.why, note_of(at)) {
        (Why::Stopped, _) => return stopped,
        (Why::Surprise(known, order), Some(note))
            if order.version().is_wishing() && !known.expects_wait(at, frame) =>
        {
            gate.watch(note, at, frame);
            note.explain(known);
            gate.wish(*order, 1 + frames / FRAMES_PER_SURPRISE);
        }
        (&Why::Uncompiled(mode), Some(note)) => {
            // The interpreter would make a variable for such a result, and so never ask for this version.
            if let Some(entry) = gate.watch(note, at, frame).filter(|entry| !entry.routine().has_result) {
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
        match (exit, at.op()) {
            (Exit::Stop(Stop::Apply(list)), &Op::Call { callee, .. }) => {
                step.frame = step.frame.push(callee.offset, at.next());
                divert(&mut step, list, callee.none != RESULT, at);
            }
            (Exit::Stop(Stop::Apply(list)), &Op::TailCall { count, .. }) => {
                let wants_result = step.get(FIRST_REGISTER + count - 1) == Value::NONE;
                divert(&mut step, list, wants_result, at);
            }
            // A thread cannot rest at a call. The stub that the interpreter makes for it can.
            (Exit::Stop(stop), op @ (Op::Call { .. } | Op::TailCall { .. })) if !matches!(stop, Stop::Raise(_)) => {
                return step.hand_to(handler_of(op));
            }
            _ => return step.leave(exit),
        }
        let at = step.at;
        step.go_to(at)
    }
}

/// Goes on with the call that a built-in has asked for.
#[inline(always)]
fn divert(step: &mut Step, list: Value, wants_result: bool, site: Address) {
    step.cursor = Cursor { at: step.at, frame: step.frame };
    let Context { call, core, cursor, .. } = &mut **step;
    core.divert(call, cursor, list, wants_result.then_some(Value::NONE), site.word());
    (step.at, step.frame) = (step.cursor.at, step.cursor.frame);
}
