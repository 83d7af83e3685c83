//! What the pair on top of a stack would touch, worked out before its rule is applied.
//!
//! Each variable that the rule or the built-in resolves must be among the accesses. It is an [`Access::Await`] only
//! where the step is certain to wait for it, and else an [`Access::Look`], which is never wrong.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::access::{Access, Interest, Location, Side};
use super::builtins::{Role, role_of};
use super::walks;
use crate::kernel::Primitive;
use crate::library::{self, Builtin, state};
use crate::machine::code::{Code, Form, Pattern, Term};
use crate::machine::state::{Pair, Progress};
use crate::store::{Feature, Kind, Shape, Spine, Value, atom};

/// The groups of properties that measure the run.
const MEASUREMENTS: [&str; 4] = ["gc", "memory", "threads", "time"];

/// What can be told only with the probe's memory of the run, or after the step.
#[derive(Clone, Copy, Default)]
pub enum Sequel {
    #[default]
    Nothing,
    /// Its result is a read-only view of this.
    View(Side),
    /// It binds this to the stream of a new port.
    Stream(Side),
    /// Its result is a turn at this lock.
    NewTurn(Value),
    EnterTurn(Value),
    LeaveTurn(Value),
    Browse(Value),
    /// It may write what has been browsed.
    Output,
    Random,
    /// Whether the numbers are the same in every run from here on.
    SeedRandom(bool),
    Clock(&'static str),
    Unknown(&'static str),
}

#[derive(Default)]
pub struct Intent {
    pub accesses: Vec<Access>,
    /// All that it may bind is among these, their parts and their contents.
    pub operands: SmallVec<[Value; 4]>,
    pub sequel: Sequel,
    /// Whether it meets names as features, whose order is that in which they were made.
    pub orders_names: bool,
}

fn is_new_name(value: Value) -> bool {
    value.is_name() && value != Value::UNIT && value.as_bool().is_none()
}

fn is_string(list: Value) -> bool {
    let is_character =
        |item: Value| item.resolve().as_small().is_some_and(|code| (0..0xD800).contains(&code));
    let mut spine = Spine::new(list);
    spine.all(is_character) && spine.rest() == Value::NIL
}

impl Intent {
    pub fn of(code: &Code, pair: Pair) -> Self {
        let mut intent = Self::default();
        match pair.progress {
            Progress::NotBegun => intent.rule(&code.statement(pair.statement).form, pair),
            Progress::Continues(call) => intent.call(&Spine::new(call).collect::<SmallVec<[Value; 8]>>()),
            Progress::Returns => {}
        }
        intent
    }

    fn rule(&mut self, form: &Form, pair: Pair) {
        let get = |term: &Term| pair.environment.get(*term);
        match form {
            Form::Skip | Form::Catch(..) | Form::Sequence(..) | Form::Local(..) => {}
            Form::Try { .. } | Form::Thread { .. } => {}
            Form::Bind(left, right) => self.operands.extend([get(left), get(right)]),
            Form::Procedure { target, .. } => self.operands.push(get(target)),
            Form::List { target, items, tail } => {
                self.operands.extend(items.iter().chain([target, tail]).map(get));
            }
            Form::Record { target, label, fields } => {
                self.operands.extend(fields.iter().map(|(_, field)| field).chain([target]).map(get));
                self.in_turn([label].into_iter().chain(fields.iter().map(|(feature, _)| feature)).map(get));
            }
            Form::If { condition, .. } => _ = self.together(&[get(condition)]),
            Form::Case { subject, pattern: Pattern::Constant(constant), .. } => {
                self.comparison(get(subject), get(constant));
            }
            Form::Case { subject, pattern: Pattern::Record { label, features, .. }, .. } => {
                self.in_turn([label].into_iter().chain(features).chain([subject]).map(get));
            }
            Form::Raise { exception, .. } => {
                self.together(&[get(exception)]);
                self.look_into(get(exception), Interest::None);
                // Whether a `debug` field is filled in depends on what it is just now.
                let debug = Feature::of(atom!("debug")).zip(get(exception).resolve().as_record());
                debug
                    .and_then(|(name, record)| record.get(name))
                    .inspect(|field| self.look(*field, Interest::Any));
            }
            Form::Call { callee, arguments } => {
                self.call(&[callee].into_iter().chain(arguments).map(get).collect::<SmallVec<[Value; 8]>>());
            }
            Form::Operator { op, operands, result } => {
                let values: SmallVec<[Value; 4]> = operands.iter().map(get).collect();
                self.operands.extend(values.iter().copied().chain(result.as_ref().map(get)));
                self.operator(*op, &values);
            }
        }
    }

    /// It makes these needed at once, and waits for all. Says whether they are determined.
    fn together(&mut self, operands: &[Value]) -> bool {
        let variables = operands.iter().copied().filter(|operand| operand.is_variable());
        self.operands.extend(variables.clone().filter(|variable| variable.resolve().is_variable()));
        self.accesses.extend(variables.clone().map(|variable| Access::Need(Side::of(variable))));
        let are_bound = variables.clone().all(|variable| !variable.resolve().is_variable());
        if are_bound {
            self.accesses.extend(variables.map(Access::Await));
        } else {
            // One that is a failed value raises its exception without waiting for the others.
            let failed = variables.filter(|variable| variable.resolve().failure().is_some());
            failed.for_each(|variable| self.look(variable, Interest::Past));
        }
        are_bound
    }

    /// It waits for these one after the other.
    fn in_turn(&mut self, mut operands: impl Iterator<Item = Value>) {
        operands.all(|operand| self.together(&[operand]));
    }

    fn look(&mut self, operand: Value, interest: Interest) {
        if operand.is_variable() {
            self.accesses.push(Access::Look(Side::of(operand), interest));
        }
    }

    pub fn look_into(&mut self, operand: Value, interest: Interest) {
        walks::parts(operand, |part| {
            self.note_names(part);
            self.look(part, interest);
        });
    }

    fn note_names(&mut self, operand: Value) {
        if let Some(record) = operand.resolve().as_record().filter(|record| !record.is_tuple()) {
            self.orders_names |= record.entries().filter(|(name, _)| is_new_name(name.word())).count() > 1;
        }
    }

    fn comparison(&mut self, left: Value, right: Value) {
        let [a, b] = [left.resolve(), right.resolve()];
        let has_parts = |value: Value| value.as_record().is_some_and(|record| record.width() > 0);
        if a == b && a.is_variable() || has_parts(a) && has_parts(b) {
            self.look_into(left, Interest::Operands);
            self.look_into(right, Interest::Operands);
        } else if self.together(&[left, right]) && left.is_variable() && right.is_variable() {
            self.accesses.truncate(self.accesses.len() - 2);
            self.accesses.push(Access::Compare(left, right));
        }
    }

    fn operator(&mut self, op: Primitive, operands: &[Value]) {
        use Primitive as P;
        match (op, operands) {
            (P::Equal | P::NotEqual, &[left, right]) => self.comparison(left, right),
            (P::NoElse, _) => operands.iter().for_each(|subject| self.look(*subject, Interest::None)),
            (P::ReadOnly, &[source]) => {
                self.look(source, Interest::Passing);
                self.sequel = Sequel::View(Side::of(source));
            }
            (P::WaitNeeded, &[variable]) => self.accesses.push(Access::AwaitNeed(Side::of(variable))),
            (P::Select, &[holder, key, ..]) => self.field(holder, key, Access::Read),
            (P::PutField | P::ExchangeField, &[holder, key, _]) => self.field(holder, key, Access::Write),
            (P::Access, &[target]) => self.target(target, Access::Read),
            (P::Assign | P::Exchange, &[target, _]) => self.target(target, Access::Write),
            (P::AccessAttribute, &[this, target]) => self.attribute(this, target, Access::Read),
            (P::AssignAttribute | P::ExchangeAttribute, &[this, target, _]) => {
                self.attribute(this, target, Access::Write);
            }
            (P::Add | P::Subtract | P::Multiply | P::Divide | P::Div | P::Mod | P::Negate, _)
            | (P::Less | P::LessEqual | P::Greater | P::GreaterEqual, _) => _ = self.together(operands),
            _ => self.sequel = Sequel::Unknown("an operator"),
        }
    }

    fn target(&mut self, target: Value, access: fn(Location) -> Access) {
        if !self.together(&[target]) {
            return;
        }
        if let Some(&[holder, key]) = target.resolve().fields_if(Shape::tuple(atom!("#"), 2)) {
            self.field(holder, key, access);
        } else {
            self.state(target, None, access);
        }
    }

    fn field(&mut self, holder: Value, key: Value, access: fn(Location) -> Access) {
        if self.together(&[holder, key]) {
            match holder.resolve().kind() {
                Some(Kind::Array | Kind::Dictionary) => self.state(holder, Some(key), access),
                Some(Kind::WeakDictionary) => self.sequel = Sequel::Unknown("WeakDictionary"),
                _ => {}
            }
        }
    }

    fn attribute(&mut self, this: Value, target: Value, access: fn(Location) -> Access) {
        if !self.together(&[this]) || !self.together(&[target]) {
            return;
        }
        if Feature::of(target.resolve()).is_some() {
            self.state(this, Some(target), access);
        } else {
            self.target(target, access);
        }
    }

    fn state(&mut self, holder: Value, key: Option<Value>, access: fn(Location) -> Access) {
        let (holder, key) = (holder.resolve(), key.map(Value::resolve));
        self.orders_names |= holder.is(Kind::Dictionary) && key.is_some_and(is_new_name);
        if holder.is_boxed() {
            self.accesses.push(access(Location { holder, part: key.and_then(Feature::of) }));
        }
    }

    /// The callee and then its arguments.
    fn call(&mut self, call: &[Value]) {
        let Some((&callee, arguments)) = call.split_first() else { return };
        if !self.together(&[callee]) {
            return;
        }
        match library::builtin_of(callee.resolve()) {
            Some((_, builtin)) if builtin.arity() == arguments.len() => {
                self.operands.extend_from_slice(arguments);
                self.builtin(builtin, &arguments[..builtin.inputs]);
            }
            None if callee.resolve().is(Kind::Instance) && arguments.len() == 1 => {
                _ = self.together(arguments)
            }
            _ => {}
        }
    }

    fn builtin(&mut self, builtin: &'static Builtin, inputs: &[Value]) {
        let role = role_of(builtin.name);
        let of_kind = |waits: bool| {
            inputs.iter().zip(builtin.waits).filter(move |(_, own)| **own == waits).map(|(input, _)| *input)
        };
        match role {
            Role::Operator(Primitive::Equal) => return self.operator(Primitive::Equal, inputs),
            Role::Unify => {
                walks::unification(inputs[0], inputs[1], &mut self.accesses);
                return inputs[2..].iter().for_each(|result| self.look(*result, Interest::Passing));
            }
            Role::WaitQuiet if inputs[0].is_variable() && !inputs[0].resolve().is_variable() => {
                return self.accesses.push(Access::Await(inputs[0]));
            }
            _ if !self.together(&of_kind(true).collect::<SmallVec<[Value; 4]>>()) => return,
            _ => {}
        }
        // A built-in is given its arguments resolved, so what it passes on has lost the way that it came.
        // The probe itself keeps what is browsed.
        let passes_on =
            !matches!(role, Role::Browse | Role::MakeNeeded | Role::Operator(Primitive::WaitNeeded));
        of_kind(false)
            .for_each(|it| self.look(it, if passes_on { Interest::Passing } else { Interest::None }));
        inputs.iter().for_each(|input| self.note_names(*input));
        let (first, last) = (inputs.first().copied(), inputs.last().copied());
        let (first, last) = (first.unwrap_or(Value::UNIT), last.unwrap_or(Value::UNIT));
        match role {
            Role::Shallow | Role::WaitQuiet | Role::Unify => {}
            Role::Deep => inputs.iter().for_each(|input| self.look_into(*input, Interest::None)),
            Role::Operator(op) => self.operator(op, inputs),
            Role::UnifyOpen => self.unify_open(first, last),
            Role::MakeNeeded => self.accesses.push(Access::Need(Side::of(first))),
            Role::TestNeed => self.accesses.push(Access::TestNeed(Side::of(first))),
            Role::Test => inputs.iter().for_each(|input| self.look(*input, Interest::Any)),
            Role::TestDeep => self.look_into(first, Interest::Any),
            Role::ReadAll => {
                self.state(last, None, Access::Read);
                self.accesses.extend(last.resolve().is(Kind::Array).then_some(Access::Piecemeal));
            }
            Role::WriteAll => self.state(first, None, Access::Write),
            Role::ReadPart => self.state(first, Some(inputs[1]), Access::Read),
            Role::WritePart => self.state(first, Some(inputs[1]), Access::Write),
            Role::NewPort => {
                self.look(first, Interest::Past);
                self.sequel = Sequel::Stream(Side::of(first));
            }
            Role::Send => {
                self.state(first, None, Access::Write);
                let end = first.resolve().as_object(Kind::Port).map(state::port_end);
                self.accesses.extend(end.map(|end| Access::Tell(Side::of(end), Side::Value)));
            }
            Role::NewTurn => self.sequel = Sequel::NewTurn(first.resolve()),
            Role::EnterTurn => self.sequel = Sequel::EnterTurn(first.resolve()),
            Role::LeaveTurn => self.sequel = Sequel::LeaveTurn(first.resolve()),
            Role::NewName => self.accesses.push(Access::Write(Location::NAMES)),
            Role::ShowText => {
                self.text(first);
                self.sequel = Sequel::Output;
            }
            Role::Show => {
                self.look_into(first, Interest::Any);
                self.sequel = Sequel::Output;
            }
            Role::Browse => self.sequel = Sequel::Browse(last),
            Role::Flush => self.sequel = Sequel::Output,
            Role::Random => self.sequel = Sequel::Random,
            Role::SeedRandom => self.sequel = Sequel::SeedRandom(first.resolve() != Value::small(0)),
            Role::Property => {
                let group = first.resolve().as_atom().and_then(|key| key.text().split('.').next());
                if group.is_some_and(|group| MEASUREMENTS.contains(&group)) {
                    self.sequel = Sequel::Clock(builtin.name);
                }
            }
            Role::Everything => self.accesses.push(Access::Everything),
            Role::Clock => self.sequel = Sequel::Clock(builtin.name),
            Role::Unknown => self.sequel = Sequel::Unknown(builtin.name),
        }
    }

    /// It waits for each piece of a virtual string, and shows any other part as that stands.
    fn text(&mut self, text: Value) {
        let (mut pending, mut seen) = (vec![text], FxHashSet::default());
        while let Some(part) = pending.pop().filter(|part| self.together(&[*part])) {
            let value = part.resolve();
            match value.as_record().filter(|record| record.width() > 0 && seen.insert(value)) {
                Some(tuple) if tuple.is_tuple() && tuple.label() == atom!("#") => {
                    pending.extend(tuple.fields().iter().rev());
                }
                Some(cell) if is_string(value) => {
                    let cells =
                        std::iter::successors(Some(cell), |cell| cell.fields().get(1)?.resolve().as_record());
                    self.in_turn(cells.flat_map(|cell| cell.fields()).copied());
                }
                Some(_) => self.look_into(value, Interest::Any),
                None => {}
            }
        }
    }

    /// `pairs` is a list of `Feature#Variable`, which the translation has built.
    fn unify_open(&mut self, subject: Value, pairs: Value) {
        self.look_into(pairs, Interest::None);
        self.accesses.push(Access::Piecemeal);
        let field = |pair: Value| {
            let &[feature, part] = pair.resolve().as_record()?.fields() else { return None };
            Some((part, subject.resolve().as_record()?.get(Feature::of(feature.resolve())?)?))
        };
        let Some(fields) = Spine::new(pairs).map(field).collect::<Option<Vec<_>>>() else { return };
        fields.into_iter().for_each(|(part, field)| walks::unification(part, field, &mut self.accesses));
    }
}
