//! The interpreter's loop: each instruction for its usual operands.
//!
//! An instruction that meets anything else changes nothing and leaves with [`Exit::Slow`]. The macros
//! keep the address, the frame and the fuel in machine registers, which methods on a struct would not.

use super::stack::{Frame, first_task};
use super::{Core, Cursor, Exit};
use crate::kernel::Primitive;
use crate::library::{self, Call, Stop, objects};
use crate::scheduler::Identity;
use crate::store::{Feature, Kind, Mutator, Reason, Value};
use crate::sync::plain::{AtomicU32, Ordering};
use crate::vm::bytecode::{CLOSURE_CAPTURES, FIRST_REGISTER, Op, RESULT, Reg, TAKES_NONE, switch_key};
use crate::vm::code::Address;

impl Core {
    #[inline(never)]
    pub(super) fn interpret(&mut self, call: &mut Call, cursor: &mut Cursor) -> Exit {
        let Cursor { mut at, mut frame } = *cursor;
        let mut fuel = call.worker.fuel;
        let exit = 'run: loop {
            /// The content of an option, or else the slow path.
            macro_rules! usually {
                ($option:expr) => {
                    match $option {
                        Some(content) => content,
                        None => break 'run slow(),
                    }
                };
            }
            macro_rules! go_on_if {
                ($holds:expr, $otherwise:expr) => {
                    if !$holds {
                        at = at.jump($otherwise);
                        continue 'run;
                    }
                };
            }
            macro_rules! arithmetic {
                ($dst:expr, $a:expr, $b:expr, $small:ident, $operator:tt) => {{
                    let (a, b) = (frame.get($a), frame.get($b));
                    let result = match a.$small(b) {
                        Some(result) => result,
                        None => {
                            let (a, b) = usually!(floats(frame, $a, $b));
                            call.float(a $operator b)
                        }
                    };
                    frame.set($dst, result);
                }};
            }
            macro_rules! order {
                ($a:expr, $b:expr, $operator:tt, $otherwise:expr) => {
                    match frame.get($a).small_order(frame.get($b)) {
                        Some((a, b)) => go_on_if!(a $operator b, $otherwise),
                        None => {
                            let (a, b) = usually!(floats(frame, $a, $b));
                            go_on_if!(a $operator b, $otherwise)
                        }
                    }
                };
            }
            macro_rules! order_small {
                ($a:expr, $value:expr, $operator:tt, $otherwise:expr) => {{
                    let (a, b) = usually!(frame.get($a).small_order($value));
                    go_on_if!(a $operator b, $otherwise)
                }};
            }
            /// The value in a register, once it is determined and no failed value.
            macro_rules! determined {
                ($register:expr) => {
                    match call.determined(frame.resolve($register)) {
                        Ok(value) => value,
                        Err(stop) => break 'run Exit::Stop(stop),
                    }
                };
            }
            macro_rules! attempt {
                ($result:expr) => {{
                    let result = $result;
                    if call.worker.needs_tick() {
                        fuel = 1;
                    }
                    match result {
                        Ok(value) => value,
                        Err(stop) => break 'run Exit::Stop(stop),
                    }
                }};
            }
            macro_rules! bind {
                ($target:expr, $value:expr) => {{
                    let (target, value) = (frame.get($target), $value);
                    if target == Value::NONE {
                        frame.set(RESULT, value);
                    } else if !call.bind_fresh(target, value) {
                        attempt!(tell(call, target, value));
                    }
                }};
            }
            macro_rules! return_result {
                () => {{
                    let result = frame.get(RESULT);
                    at = frame.return_address();
                    let (dst, offset) = at.resumption();
                    frame = frame.pop(offset);
                    frame.set(dst, result);
                }};
            }
            macro_rules! spend_fuel {
                () => {{
                    fuel -= 1;
                    if fuel == 0 {
                        break 'run tick();
                    }
                }};
            }
            macro_rules! move_to {
                ($entry:expr) => {{
                    at = $entry;
                    if !self.stack.has_room(frame, at.frame_size()) {
                        frame = self.stack.make_room(call, frame, at.frame_size());
                    }
                }};
            }
            /// Calls anything, with `frame` already the callee's.
            macro_rules! enter {
                ($callee:expr, $count:expr, $hint:expr) => {{
                    let (mut callee, mut count) = ($callee, $count);
                    if count == 1
                        && let Some(method) = objects::cached_method(callee, frame.get(FIRST_REGISTER), $hint)
                    {
                        frame.set(FIRST_REGISTER + 1, frame.get(FIRST_REGISTER));
                        frame.set(FIRST_REGISTER, callee);
                        (callee, count) = (method.resolve(), 2);
                    }
                    let fits =
                        |closure: &crate::store::Object| u32::from(closure.detail() & !TAKES_NONE) == count;
                    if let Some(closure) = callee.as_object(Kind::Closure).filter(fits) {
                        move_to!(Address::in_word(closure.constant_slots(0)[0]));
                        let last = FIRST_REGISTER + count - 1;
                        if closure.detail() & TAKES_NONE == 0 {
                            expose(call, frame, last, last);
                        }
                        for (register, captured) in (last + 1..).zip(closure.constant_slots(CLOSURE_CAPTURES))
                        {
                            frame.set(register, *captured);
                        }
                    } else {
                        let site = at;
                        move_to!(self.stubs.get(count));
                        frame.set(FIRST_REGISTER + count, callee);
                        frame.set(FIRST_REGISTER + count + 1, site.word());
                    }
                    spend_fuel!();
                }};
            }

            match *at.op() {
                Op::Enter { .. } | Op::Resume { .. } | Op::Catch { .. } => {}
                Op::Move { dst, a } => frame.set(dst, frame.get(a)),
                Op::Move2 { dst, a, second_dst, b } => {
                    frame.set(dst, frame.get(a));
                    frame.set(second_dst, frame.get(b));
                }
                Op::Load { dst, value } => frame.set(dst, value),
                Op::NewVariable { dst } => frame.set(dst, call.variable()),
                Op::Expose { dst, a } => expose(call, frame, dst, a),

                Op::Add { dst, a, b } => arithmetic!(dst, a, b, small_add, +),
                Op::Subtract { dst, a, b } => arithmetic!(dst, a, b, small_sub, -),
                Op::Multiply { dst, a, b } => arithmetic!(dst, a, b, small_mul, *),
                Op::Divide { dst, a, b } => {
                    let (a, b) = usually!(floats(frame, a, b));
                    frame.set(dst, call.float(a / b));
                }
                Op::Div { dst, a, b } => {
                    frame.set(dst, Value::small(usually!(divide(frame.get(a), frame.get(b))).0))
                }
                Op::Mod { dst, a, b } => {
                    frame.set(dst, Value::small(usually!(divide(frame.get(a), frame.get(b))).1))
                }
                Op::AddSmall { dst, a, value } => frame.set(dst, usually!(frame.get(a).small_add(value))),
                Op::SubtractSmall { dst, a, value } => {
                    frame.set(dst, usually!(frame.get(a).small_sub(value)))
                }
                Op::MultiplySmall { dst, a, value } => {
                    frame.set(dst, usually!(frame.get(a).small_mul(value)))
                }
                Op::DivSmall { dst, a, divisor } => {
                    frame.set(dst, Value::small(divisor.divide(usually!(frame.get(a).as_small()))));
                }
                Op::ModSmall { dst, a, divisor } => {
                    let dividend = usually!(frame.get(a).as_small());
                    frame.set(
                        dst,
                        Value::small(dividend - divisor.divide(dividend) * i64::from(divisor.value)),
                    );
                }
                Op::Compare { op, dst, a, b } => {
                    frame.set(dst, Value::bool(usually!(compare(op, frame.get(a), frame.get(b)))))
                }
                Op::Select { dst, a, feature, ref hint } => {
                    frame.set(dst, usually!(select(frame.resolve(a), feature, hint)))
                }
                Op::Access { dst, a } => frame.set(dst, usually!(frame.get(a).as_object(Kind::Cell)).get(0)),
                Op::Assign { a, b } => {
                    usually!(frame.get(a).as_object(Kind::Cell)).set(call, 0, frame.get(b))
                }
                Op::GetAttribute { dst, a, name, ref hint } => {
                    let (object, slot) = usually!(objects::attribute_slot(frame.get(a), name, hint));
                    frame.set(dst, object.get(slot));
                }
                Op::SetAttribute { a, b, name, ref hint } => {
                    let (object, slot) = usually!(objects::attribute_slot(frame.get(a), name, hint));
                    object.set(call, slot, frame.get(b));
                }
                Op::Primitive { op, count, dst, ref arguments } => {
                    let arguments = &arguments[..usize::from(count)];
                    frame.set(
                        dst,
                        attempt!(with_values(frame, arguments, |values| library::primitive(
                            call, op, values
                        ))),
                    );
                }
                Op::Builtin { dst, call: ref site } => {
                    frame.set(
                        dst,
                        attempt!(with_values(frame, &site.arguments, |values| (site.builtin.run)(
                            call, values
                        ))),
                    );
                }

                Op::Cons { dst, a, b } => frame.set(dst, call.cons(frame.get(a), frame.get(b))),
                Op::Record { dst, ref fields } => {
                    frame.set(
                        dst,
                        call.boxed_record(fields.shape, |index| frame.get(fields.registers[index])),
                    );
                }
                Op::Closure { detail, dst, name, ref captures } => {
                    let length = CLOSURE_CAPTURES + captures.registers.len();
                    let closure = call.object_with(Kind::Closure, detail, length, |index| match index {
                        0 => captures.routine,
                        1 => name,
                        _ => frame.get(captures.registers[index - CLOSURE_CAPTURES]),
                    });
                    frame.set(dst, closure.value());
                }
                Op::SetCapture { a, slot, b } => {
                    usually!(frame.get(a).as_object(Kind::Closure)).set(call, slot as usize, frame.get(b))
                }
                Op::Spawn { origin, ref captures } => {
                    let identity = Identity::of(call.worker.current()).child(origin).word();
                    let task = first_task(
                        call,
                        Reason::Ready,
                        identity,
                        captures.routine,
                        frame,
                        &captures.registers,
                    );
                    call.worker.spawn(task);
                }
                Op::SpawnLazily { origin, a, ref captures } => {
                    let identity = Identity::of(call.worker.current()).child(origin).word();
                    let task = first_task(
                        call,
                        Reason::Need,
                        identity,
                        captures.routine,
                        frame,
                        &captures.registers,
                    );
                    call.worker.spawn_lazily(task, frame.get(a));
                }

                Op::Bind { a, b } => bind!(a, frame.get(b)),
                Op::BindCons { a, b, dst, tail } => {
                    let (cell, rest) = call.open_cons(frame.get(b));
                    bind!(a, cell);
                    frame.set(dst, cell);
                    frame.set(tail, rest);
                }

                Op::Jump { to } => go_on_if!(false, to),
                Op::If { a, otherwise } => go_on_if!(usually!(frame.get(a).as_bool()), otherwise),
                Op::IfLess { a, b, otherwise } => order!(a, b, <, otherwise),
                Op::IfLessEqual { a, b, otherwise } => order!(a, b, <=, otherwise),
                Op::IfGreater { a, b, otherwise } => order!(a, b, >, otherwise),
                Op::IfGreaterEqual { a, b, otherwise } => order!(a, b, >=, otherwise),
                Op::IfEqual { a, b, otherwise } => {
                    go_on_if!(usually!(same(frame.get(a), frame.get(b))), otherwise)
                }
                Op::IfNotEqual { a, b, otherwise } => {
                    go_on_if!(!usually!(same(frame.get(a), frame.get(b))), otherwise)
                }
                Op::IfLessSmall { a, value, otherwise } => order_small!(a, value, <, otherwise),
                Op::IfLessEqualSmall { a, value, otherwise } => order_small!(a, value, <=, otherwise),
                Op::IfGreaterSmall { a, value, otherwise } => order_small!(a, value, >, otherwise),
                Op::IfGreaterEqualSmall { a, value, otherwise } => order_small!(a, value, >=, otherwise),
                Op::IfIs { a, value, otherwise } => {
                    let found = frame.get(a);
                    go_on_if!(found == value || found.is_pointer() && determined!(a) == value, otherwise);
                }
                Op::IfIsNot { a, value, otherwise } => {
                    let found = frame.get(a);
                    go_on_if!(found != value && (!found.is_pointer() || determined!(a) != value), otherwise);
                }
                Op::IfSmall { a, otherwise } => go_on_if!(frame.resolve(a).is_small(), otherwise),
                Op::IfFloat { a, otherwise } => go_on_if!(frame.resolve(a).is(Kind::Float), otherwise),
                Op::MatchCons { a, head, tail, otherwise } => match frame.resolve(a).as_cons() {
                    Some((first, rest)) => {
                        frame.set(head, first);
                        frame.set(tail, rest);
                    }
                    // Another core may have bound the variable since it was looked at.
                    None if determined!(a).is_cons() => continue,
                    None => go_on_if!(false, otherwise),
                },
                Op::MatchRecord { a, ref fields, otherwise } => {
                    match frame.resolve(a).fields_if(fields.shape) {
                        Some(values) => fields
                            .registers
                            .iter()
                            .zip(values)
                            .for_each(|(dst, value)| frame.set(*dst, *value)),
                        None if determined!(a).fields_if(fields.shape).is_some() => continue,
                        None => go_on_if!(false, otherwise),
                    }
                }
                Op::Switch { a, ref targets, otherwise } => {
                    go_on_if!(false, targets.get(&switch_key(determined!(a))).copied().unwrap_or(otherwise));
                }

                Op::Call { a, count, callee, ref hint } => {
                    let procedure = frame.resolve(a);
                    frame = frame.push(callee.offset, at.next());
                    frame.set(callee.none, Value::NONE);
                    enter!(procedure, count, hint);
                }
                Op::CallKnown { closure, callee } => {
                    frame = frame.push(callee.offset, at.next());
                    frame.set(callee.none, Value::NONE);
                    move_to!(Address::of_closure(closure));
                    spend_fuel!();
                }
                Op::CallSelf { callee } => {
                    frame = frame.push(callee.offset, at.next());
                    frame.set(callee.none, Value::NONE);
                    move_to!(at.entry());
                    spend_fuel!();
                }
                Op::TailCall { a, count, ref hint } => enter!(frame.resolve(a), count, hint),
                Op::TailCallKnown { closure } => {
                    move_to!(Address::of_closure(closure));
                    spend_fuel!();
                }
                Op::TailCallSelf => {
                    at = at.entry();
                    spend_fuel!();
                }
                Op::Return => return_result!(),
                Op::ReturnValue { a, b } => {
                    bind!(a, frame.get(b));
                    return_result!();
                }
                Op::ReturnConstant { a, value } => {
                    bind!(a, value);
                    return_result!();
                }
                Op::ReturnResultOf { a } => {
                    if frame.get(a) != Value::NONE {
                        frame.set(RESULT, frame.get(a));
                    }
                    return_result!();
                }
                Op::Underflow => {
                    let result = frame.get(RESULT);
                    let Some(caller) = self.stack.load_below() else { break Exit::Ended };
                    (at, frame) = caller;
                    frame.set(at.resumption().0, result);
                }
                Op::Checkpoint => spend_fuel!(),
                Op::ComputedRecord { .. }
                | Op::Match { .. }
                | Op::Raise { .. }
                | Op::NoMatch { .. }
                | Op::NoElse
                | Op::Apply { .. } => break slow(),
            }
            at = at.next();
        };
        *cursor = Cursor { at, frame };
        call.worker.fuel = fuel;
        exit
    }
}

#[cold]
fn slow() -> Exit {
    Exit::Slow
}

#[cold]
fn tick() -> Exit {
    Exit::Tick
}

#[inline(never)]
fn tell(call: &mut Call, target: Value, value: Value) -> Result<(), Stop> {
    call.tell(target, value)
}

#[inline(always)]
pub(super) fn expose(heap: &mut Mutator, frame: Frame, dst: Reg, a: Reg) {
    let mut value = frame.get(a);
    if value == Value::NONE {
        value = heap.variable();
        frame.set(RESULT, value);
    }
    frame.set(dst, value);
}

/// Runs `body` on the values of these registers.
#[inline(always)]
pub(super) fn with_values<T>(frame: Frame, registers: &[Reg], body: impl FnOnce(&[Value]) -> T) -> T {
    let values: smallvec::SmallVec<[Value; 8]> =
        registers.iter().map(|register| frame.get(*register)).collect();
    body(&values)
}

#[inline(always)]
fn floats(frame: Frame, a: Reg, b: Reg) -> Option<(f64, f64)> {
    Some((frame.get(a).as_float()?, frame.get(b).as_float()?))
}

/// Quotient and remainder for a positive divisor. Dividing in 32 bits is much faster on many processors.
#[inline(always)]
fn divide(a: Value, b: Value) -> Option<(i64, i64)> {
    let (a, b) = (a.as_small()?, b.as_small().filter(|divisor| *divisor > 0)?);
    Some(match (u32::try_from(a), u32::try_from(b)) {
        (Ok(a), Ok(b)) => (i64::from(a / b), i64::from(a % b)),
        _ => (a / b, a % b),
    })
}

/// `==` where the words decide it.
#[inline(always)]
fn same(a: Value, b: Value) -> Option<bool> {
    (a.small_order(b).is_some() || !a.is_pointer() && !b.is_pointer()).then_some(a == b)
}

#[inline(always)]
fn compare(op: Primitive, a: Value, b: Value) -> Option<bool> {
    Some(match op {
        Primitive::Equal => same(a, b)?,
        Primitive::NotEqual => !same(a, b)?,
        Primitive::Less => a.small_order(b).map(|(a, b)| a < b)?,
        Primitive::LessEqual => a.small_order(b).map(|(a, b)| a <= b)?,
        Primitive::Greater => a.small_order(b).map(|(a, b)| a > b)?,
        _ => a.small_order(b).map(|(a, b)| a >= b)?,
    })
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
