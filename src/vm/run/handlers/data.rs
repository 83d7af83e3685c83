//! Moving, building and reading values, starting threads, and running the library's operations.

use smallvec::SmallVec;

use super::reserve;
use crate::library::{self, Call, Stop, objects};
use crate::scheduler::Identity;
use crate::store::{CONS_WORDS, Feature, Hint, Kind, Object, Reason, Shape, Task, VARIABLE_WORDS, Value};
use crate::vm::bytecode::{CLOSURE_CAPTURES, Captures, Op, Reg};
use crate::vm::run::Exit;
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
        let heading = [captures.routine, name, step.call.home()];
        let closure = step.call.object_from(Kind::Closure, detail, heading, captured);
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
    Index { dst, a, b } => {
        let item = usually!(index(step.get(a), step.get(b)), step.unusual([a, b]));
        step.put(dst, item)
    },
    PutIndex { a, b, item } => {
        let (array, slot) = usually!(library::item_slot(step.get(a), step.get(b)), step.unusual([a, b]));
        let value = step.get(item);
        step.assign(array, Kind::Array, slot, value)
    },
    Access { dst, a } => {
        let cell = usually!(step.get(a).as_object(Kind::Cell), step.unusual([a]));
        step.put(dst, cell.get(0))
    },
    Assign { a, b } => {
        let cell = usually!(step.get(a).as_object(Kind::Cell), step.unusual([a]));
        let value = step.get(b);
        step.assign(cell, Kind::Cell, 0, value)
    },
    GetAttribute { dst, a, name, ref hint } => {
        let (object, slot) = usually!(objects::attribute_slot(step.get(a), name, hint), step.unusual([a]));
        step.put(dst, object.get(slot))
    },
    SetAttribute { a, b, name, ref hint } => {
        let (object, slot) = usually!(objects::attribute_slot(step.get(a), name, hint), step.unusual([a]));
        let value = step.get(b);
        step.assign(object, Kind::Instance, slot, value)
    },

    Primitive { op, count, dst, ref arguments } => {
        step.in_library(dst, &arguments[..usize::from(count)], move |call: &mut Call, values: &[Value]| {
            library::primitive(call, op, values)
        })
    },
    Builtin { dst, call: ref site } => step.in_library(dst, &site.arguments, site.builtin.run),

    WaitNeeded { a } => match step.get(a).unbound() {
        Ok(variable) if !variable.is_needed() => step.stop(Stop::WaitNeeded(variable.value())),
        _ => step.next(),
    },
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
    fn assign(mut self, object: Object, kind: Kind, slot: usize, value: Value) {
        if !self.call.plainly_owns(object, kind) {
            return self.leave(Exit::Slow);
        }
        object.assign(&mut self.call, slot, value);
        self.next();
    }

    #[inline(always)]
    fn in_library(mut self, dst: Reg, arguments: &[Reg], operation: impl Operation) {
        let frame = self.frame;
        let result = run_operation(&mut self, frame, arguments, operation);
        if result == Value::TAKEN {
            let exit = self.exit;
            return self.leave(exit);
        }
        frame.set(dst, result);
        self.next_after_work();
    }

    #[inline(always)]
    fn new_thread(&mut self, reason: Reason, origin: u32, captures: &Captures) -> Task {
        let (identity, frame) = (Identity::of(self.call.worker.current()).child(origin).word(), self.frame);
        first_task(&mut self.call, reason, identity, captures.routine, frame, &captures.registers)
    }
}

pub trait Operation: FnOnce(&mut Call, &[Value]) -> Result<Value, Stop> {}

impl<T: FnOnce(&mut Call, &[Value]) -> Result<Value, Stop>> Operation for T {}

/// Gives `TAKEN` for a stop, and leaves that in the context. A handler that lent out parts of its own
/// native frame, for the arguments or a wide result, could not end in a jump.
#[inline(never)]
pub(super) fn run_operation(
    context: &mut Context,
    frame: Frame,
    registers: &[Reg],
    operation: impl Operation,
) -> Value {
    let (call, get) = (&mut context.call, |register: Reg| frame.get(register));
    let outcome = match *registers {
        [a] => operation(call, &[get(a)]),
        [a, b] => operation(call, &[get(a), get(b)]),
        [a, b, c] => operation(call, &[get(a), get(b), get(c)]),
        _ => operation(call, &registers.iter().copied().map(get).collect::<SmallVec<[Value; 8]>>()),
    };
    outcome.unwrap_or_else(|stop| {
        context.exit = Exit::Stop(stop);
        Value::TAKEN
    })
}

#[inline(always)]
fn fields_of<'a>(record: Value) -> Option<(&'static Shape, &'a [Value])> {
    record.as_boxed_record().or_else(|| Some((Shape::cons(), record.cons_fields()?)))
}

#[inline(always)]
pub(super) fn select(subject: Value, feature: Feature, hint: &Hint) -> Option<Value> {
    let (shape, fields) = fields_of(subject)?;
    fields.get(shape.find(feature, hint)?).copied()
}

#[inline(always)]
fn index(subject: Value, key: Value) -> Option<Value> {
    if let Some((array, slot)) = library::item_slot(subject, key) {
        return Some(array.get(slot));
    }
    let (_, fields) = fields_of(subject).filter(|(shape, _)| shape.is_tuple())?;
    fields.get((key.as_small()? - 1) as usize).copied()
}
