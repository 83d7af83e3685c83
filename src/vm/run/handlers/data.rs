//! Moving, building and reading values, starting threads, and running the library's operations.

use super::reserve;
use crate::library::{self, Call, Stop, objects};
use crate::scheduler::Identity;
use crate::store::{CONS_WORDS, Feature, Kind, Reason, Task, VARIABLE_WORDS, Value};
use crate::sync::plain::{AtomicU32, Ordering};
use crate::vm::bytecode::{CLOSURE_CAPTURES, Captures, Op, Reg};
use crate::vm::run::dispatch::{Context, Step, handlers, usually};
use crate::vm::run::stack::{Frame, first_task};

handlers! { |step|
    Move { dst, a } => {
        let value = step.get(a);
        step.put(dst, value)
    },
    Move2 { dst, a, second_dst, b } => {
        step.frame.set(dst, step.get(a));
        let value = step.get(b);
        step.put(second_dst, value)
    },
    Load { dst, value } => step.put(dst, value),
    NewVariable { dst } => {
        reserve!(step, VARIABLE_WORDS);
        let variable = step.call.variable();
        step.put(dst, variable)
    },
    Cons { dst, a, b } => {
        let (head, tail) = (step.get(a), step.get(b));
        reserve!(step, CONS_WORDS);
        let cell = step.call.cons(head, tail);
        step.put(dst, cell)
    },
    Record { dst, ref fields } => {
        let frame = step.frame;
        reserve!(step, 1 + fields.shape.width());
        let record = step.call.boxed_record(fields.shape, |index| frame.get(fields.registers[index]));
        step.put(dst, record)
    },
    Closure { detail, dst, name, ref captures } => {
        let (frame, length) = (step.frame, CLOSURE_CAPTURES + captures.registers.len());
        reserve!(step, 1 + length);
        let captured = captures.registers.iter().map(|register| frame.get(*register));
        let closure = step.call.object_from(Kind::Closure, detail, [captures.routine, name], captured);
        step.put(dst, closure.value())
    },
    SetCapture { a, slot, b } => {
        let closure = usually!(step.get(a).as_object(Kind::Closure), step.unusual([a]));
        let value = step.get(b);
        closure.set(&mut step.call, slot as usize, value);
        step.next()
    },

    Select { dst, a, feature, ref hint } => {
        let field = usually!(select(step.get(a), feature, hint), step.unusual([a]));
        step.put(dst, field)
    },
    Access { dst, a } => {
        let cell = usually!(step.get(a).as_object(Kind::Cell), step.unusual([a]));
        step.put(dst, cell.get(0))
    },
    Assign { a, b } => {
        let cell = usually!(step.get(a).as_object(Kind::Cell), step.unusual([a]));
        let value = step.get(b);
        cell.set(&mut step.call, 0, value);
        step.next()
    },
    GetAttribute { dst, a, name, ref hint } => {
        let (object, slot) = usually!(objects::attribute_slot(step.get(a), name, hint), step.unusual([a]));
        step.put(dst, object.get(slot))
    },
    SetAttribute { a, b, name, ref hint } => {
        let (object, slot) = usually!(objects::attribute_slot(step.get(a), name, hint), step.unusual([a]));
        let value = step.get(b);
        object.set(&mut step.call, slot, value);
        step.next()
    },

    Primitive { op, count, dst, ref arguments } => {
        step.in_library(dst, &arguments[..usize::from(count)], move |call, values| {
            library::primitive(call, op, values)
        })
    },
    Builtin { dst, call: ref site } => step.in_library(dst, &site.arguments, site.builtin.run),

    Spawn { origin, ref captures } => {
        let task = step.new_thread(Reason::Ready, origin, captures);
        step.call.worker.spawn(task);
        step.next()
    },
    SpawnLazily { origin, a, ref captures } => {
        let (task, trigger) = (step.new_thread(Reason::Need, origin, captures), step.get(a));
        step.call.worker.spawn_lazily(task, trigger);
        step.next()
    },
}

impl Step<'_, '_> {
    #[inline(always)]
    fn in_library(
        mut self,
        dst: Reg,
        arguments: &[Reg],
        operation: impl FnOnce(&mut Call, &[Value]) -> Result<Value, Stop>,
    ) {
        // Not on the native stack, where lending them out would keep the next call from being a jump.
        let (frame, Context { call, core, .. }) = (self.frame, &mut *self);
        let outcome = operation(call, core.arguments.take(frame, arguments));
        self.note_work();
        match outcome {
            Ok(value) => self.put(dst, value),
            Err(stop) => self.stop(stop),
        }
    }

    #[inline(always)]
    fn new_thread(&mut self, reason: Reason, origin: u32, captures: &Captures) -> Task {
        let (identity, frame) = (Identity::of(self.call.worker.current()).child(origin).word(), self.frame);
        first_task(&mut self.call, reason, identity, captures.routine, frame, &captures.registers)
    }
}

/// Room for the values of some registers, side by side.
#[derive(Default)]
pub struct Arguments(Vec<Value>);

impl Arguments {
    #[inline(always)]
    pub fn take(&mut self, frame: Frame, registers: &[Reg]) -> &[Value] {
        self.0.clear();
        self.0.extend(registers.iter().map(|register| frame.get(*register)));
        &self.0
    }
}

#[inline(always)]
fn select(subject: Value, feature: Feature, hint: &AtomicU32) -> Option<Value> {
    let record = subject.as_record()?;
    let shape = record.shape()?;
    // Relaxed: any guess is harmless, because it is checked.
    let mut index = hint.load(Ordering::Relaxed) as usize;
    if !shape.has_at(index, feature) {
        index = shape.index_of(feature)?;
        if !shape.is_tuple() {
            hint.store(index as u32, Ordering::Relaxed);
        }
    }
    record.fields().get(index).copied()
}
