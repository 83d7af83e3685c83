//! The steps of `FD.distribute` and `FD.assign`, whose loops are in Oz.

use super::arguments::{Operand, Vector, range_spec};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Param, params};
use crate::library::procedures::procedure_arity;
use crate::store::{Atom, Domain, Feature, Record, Value, atom};

/// Which variable comes next.
#[derive(Clone, Copy)]
enum Order {
    Naive,
    Size,
    Min,
    Max,
    Width,
    Suspensions,
}

impl Order {
    /// The lower, the better.
    fn rank(self, operand: &Operand) -> (i64, i64) {
        let domain = &operand.domain;
        match self {
            Self::Naive => (0, 0),
            Self::Size => (domain.size(), 0),
            Self::Min => (domain.min(), 0),
            Self::Max => (-domain.max(), 0),
            Self::Width => (domain.max() - domain.min(), 0),
            Self::Suspensions => (-(operand.suspensions() as i64), domain.size()),
        }
    }
}

/// Which of its values the first branch gets.
#[derive(Clone, Copy)]
enum Part {
    Min,
    Max,
    Middle,
    LowerHalf,
    UpperHalf,
}

impl Part {
    fn spec(self, call: &mut Call, domain: &Domain) -> Value {
        match self {
            Self::Min => Value::small(domain.min()),
            Self::Max => Value::small(domain.max()),
            Self::Middle => Value::small(domain.middle()),
            Self::LowerHalf => range_spec(call, (0, domain.middle())),
            Self::UpperHalf => range_spec(call, (domain.middle() + 1, Domain::SUP)),
        }
    }
}

params! {
    Order, "Order", |value| value.as_atom().and_then(|name| match name.text() {
        "naive" => Some(Self::Naive),
        "size" => Some(Self::Size),
        "min" => Some(Self::Min),
        "max" => Some(Self::Max),
        "width" => Some(Self::Width),
        "nbSusps" => Some(Self::Suspensions),
        _ => None,
    });
    Part, "Choice of Values", |value| value.as_atom().and_then(|name| match name.text() {
        "min" => Some(Self::Min),
        "max" => Some(Self::Max),
        "mid" => Some(Self::Middle),
        "splitMin" => Some(Self::LowerHalf),
        "splitMax" => Some(Self::UpperHalf),
        _ => None,
    });
}

/// `plan(Order Value Filter Select Procedure)`, in which each is a name or a procedure.
struct Plan(Value);

impl Param for Plan {
    const EXPECTED: &'static str = "Distribution Strategy";

    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        let defaults = [atom!("size"), atom!("min"), atom!("undet"), atom!("id"), atom!("noProc")];
        let mut plan = defaults;
        match value.as_record() {
            _ if value == atom!("ff") => {}
            _ if value == atom!("naive") => plan[0] = value,
            _ if value == atom!("split") => plan[1] = atom!("splitMin"),
            Some(generic) if generic.label() == atom!("generic") => fill(call, &mut plan, generic)?,
            _ => return Ok(None),
        }
        for (index, &field) in plan.iter().enumerate() {
            let is_known = match index {
                0 => Order::read(call, field)?.is_some(),
                1 => Part::read(call, field)?.is_some(),
                _ => field == defaults[index],
            };
            if !is_known && procedure_arity(field).is_none() {
                return Ok(None);
            }
        }
        Ok(Some(Self(call.tuple(atom!("plan"), &plan))))
    }
}

fn fill(call: &Call, plan: &mut [Value; 5], generic: Record) -> Result<(), Fault> {
    let names = [atom!("order"), atom!("value"), atom!("filter"), atom!("select"), atom!("procedure")];
    for (field, name) in plan.iter_mut().zip(names) {
        if let Some(given) = Feature::of(name).and_then(|name| generic.get(name)) {
            *field = call.determined(given)?;
        }
    }
    Ok(())
}

builtins! {
    fn "FD.distribute.plan"(_, plan: Plan) -> Value { Ok(plan.0) }
    fn "FD.distribute.elements"(_, elements: Vector<Value>) -> Vec<Value> { Ok(elements.0) }
    // `Variable#Spec`, or `unit` if all are determined.
    fn "FD.distribute.pick"(call, order: Order, part: Part, xs: Vector<Operand>) -> Value {
        let open = xs.0.iter().filter(|x| x.domain.as_single().is_none());
        let Some(best) = open.min_by_key(|x| order.rank(x)) else { return Ok(Value::UNIT) };
        let spec = part.spec(call, &best.domain);
        Ok(call.tuple(Value::atom(Atom::PAIR), &[best.value, spec]))
    }
    fn "FD.distribute.prefers"(_, order: Order, x: Operand, y: Operand) -> bool { Ok(order.rank(&x) < order.rank(&y)) }
    fn "FD.distribute.spec"(call, part: Part, x: Operand) -> Value { Ok(part.spec(call, &x.domain)) }
    fn "FD.distribute.exclude"(call, excluded: Domain, x: Operand) {
        Ok(call.constrain(x.value, &x.domain.difference(&excluded))?)
    }
    fn "FD.assign.check"(_, part: Part) {
        match part {
            Part::Min | Part::Max | Part::Middle => Ok(()),
            Part::LowerHalf | Part::UpperHalf => Err(Fault::Type(1, "Choice of One Value")),
        }
    }
}
