//! The types of the parameters of `FD`'s built-ins: operands, vectors, domains and relations.

use super::rules::Relation;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::lists;
use crate::library::params::{Param, params};
use crate::library::stop::Stop;
use crate::store::{Atom, Domain, Value, Variable, atom};

/// A specification with more `compl` around it than this is taken for a cyclic one.
const MAX_COMPLEMENTS: usize = 64;

/// An integer in range, or a variable with a domain. It waits until a variable has one.
pub struct Operand {
    pub value: Value,
    pub domain: Domain,
}

impl Operand {
    /// How many threads and propagators wait for it.
    pub fn suspensions(&self) -> usize {
        self.value.unbound().map_or(0, Variable::suspensions)
    }
}

impl Param for Operand {
    const EXPECTED: &'static str = "Finite-Domain Integer";
    const WAITS: bool = false;

    #[inline]
    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        Ok(match Candidate::read(call, value)? {
            Some(Candidate::Operand(operand)) => Some(operand),
            Some(Candidate::Free(variable)) => return Err(Stop::Wait(variable).into()),
            None => None,
        })
    }
}

/// An operand, or a variable that may yet become one.
pub enum Candidate {
    Operand(Operand),
    Free(Value),
}

impl Param for Candidate {
    const EXPECTED: &'static str = Operand::EXPECTED;
    const WAITS: bool = false;

    #[inline]
    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        let (value, domain) = match value.unbound() {
            Ok(variable) => match variable.domain() {
                None => return Ok(Some(Self::Free(variable.value()))),
                domain => (variable.value(), domain),
            },
            Err(value) => (value, call.determined(value)?.domain()),
        };
        Ok(domain.map(|domain| Self::Operand(Operand { value, domain })))
    }
}

/// The same, but no integer other than 0 and 1.
pub struct Boolean(pub Candidate);

impl Param for Boolean {
    const EXPECTED: &'static str = "0/1 Integer";
    const WAITS: bool = false;

    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        let is_too_large = value.as_small().is_some_and(|number| number > 1);
        Ok(Candidate::read(call, value)?.filter(|_| !is_too_large).map(Self))
    }
}

/// The elements of a list, or the fields of a tuple or a record.
pub struct Vector<T>(pub Vec<T>);

/// What a vector can hold.
pub trait Element: Param {
    /// The name of such a vector in a type error.
    const VECTOR: &'static str;
}

impl Element for Value {
    const VECTOR: &'static str = "Vector";
}

impl Element for i64 {
    const VECTOR: &'static str = "Vector of Integers";
}

impl Element for Operand {
    const VECTOR: &'static str = "Vector of Finite-Domain Integers";
}

impl Element for Vector<Operand> {
    const VECTOR: &'static str = "Vector of Vectors of Finite-Domain Integers";
}

impl<T: Element> Param for Vector<T> {
    const EXPECTED: &'static str = T::VECTOR;
    const MAY_BE_UNFINISHED: bool = true;

    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        if value.is_cons() {
            return lists::items(call, value)?.map_or(Ok(None), |items| Self::of(call, &items));
        }
        value.as_record().map_or(Ok(None), |record| Self::of(call, record.fields()))
    }
}

impl<T: Element> Vector<T> {
    fn of(call: &mut Call, items: &[Value]) -> Result<Option<Self>, Fault> {
        let mut elements = Vec::with_capacity(items.len());
        for &item in items {
            let item = if T::WAITS { call.determined(item)? } else { item.resolve() };
            let Some(element) = T::read(call, item)? else { return Ok(None) };
            elements.push(element);
        }
        Ok(Some(Self(elements)))
    }

    /// Refuses the argument at this position unless it is as long as another vector.
    pub fn require_length(&self, length: usize, position: usize) -> Result<(), Fault> {
        if self.0.len() == length { Ok(()) } else { Err(Fault::Type(position, "Vector of the Same Length")) }
    }
}

/// `I`, `Lo#Hi`, a list of those, or `compl(Spec)`.
impl Param for Domain {
    const EXPECTED: &'static str = "Domain Specification";
    const MAY_BE_UNFINISHED: bool = true;

    fn read(call: &mut Call, mut value: Value) -> Result<Option<Self>, Fault> {
        for complements in 0..MAX_COMPLEMENTS {
            match value.as_boxed_record() {
                Some((shape, &[inner])) if shape.is_tuple() && shape.label() == atom!("compl") => {
                    value = call.determined(inner)?;
                }
                _ if complements % 2 == 0 => return union(call, value),
                _ => return Ok(union(call, value)?.map(|domain| domain.complement())),
            }
        }
        Ok(None)
    }
}

fn union(call: &Call, spec: Value) -> Result<Option<Domain>, Fault> {
    if !spec.is_cons() && spec != Value::NIL {
        return Ok(range(call, spec)?.map(|(low, high)| Domain::between(low, high)));
    }
    let Some(items) = lists::items(call, spec)? else { return Ok(None) };
    let ranges = items.into_iter().map(|item| range(call, item));
    Ok(ranges.collect::<Result<Option<Vec<_>>, _>>()?.map(Domain::from_ranges))
}

fn range(call: &Call, spec: Value) -> Result<Option<(i64, i64)>, Stop> {
    let end = |end| Ok(call.determined(end)?.as_small().filter(|number| (0..=Domain::SUP).contains(number)));
    match call.determined(spec)?.as_boxed_record() {
        Some((shape, &[low, high])) if shape.is_tuple() && shape.label() == Value::atom(Atom::PAIR) => {
            Ok(end(low)?.zip(end(high)?))
        }
        _ => Ok(end(spec)?.map(|only| (only, only))),
    }
}

/// `I` or `Lo#Hi`
pub fn range_spec(call: &mut Call, (low, high): (i64, i64)) -> Value {
    let ends = [low, high].map(Value::small);
    if low == high { ends[0] } else { call.tuple(Value::atom(Atom::PAIR), &ends) }
}

params! {
    Relation, "Relation Symbol", |value| value.as_atom().and_then(|symbol| match symbol.text() {
        "=:" => Some(Self::Equal),
        "\\=:" => Some(Self::Unequal),
        "<:" => Some(Self::Less),
        "=<:" => Some(Self::AtMost),
        ">:" => Some(Self::Greater),
        ">=:" => Some(Self::AtLeast),
        _ => None,
    });
}
