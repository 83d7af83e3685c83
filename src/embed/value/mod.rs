//! Oz values as plain Rust data, which the host owns and no collection moves.
//!
//! Compound values share their parts, so cloning takes constant time. Dropping, comparing and printing
//! use explicit stacks, so no depth of nesting can overflow the native one.

mod compound;
mod convert;
mod text;

use std::collections::BTreeMap;

pub(super) use compound::Parts;
pub use compound::{List, Record};
pub use convert::BigInt;

use super::{Handle, Variable};
use crate::sync::plain::Arc;

/// An Oz value, copied out of a runtime or on its way into one. It displays in Oz's syntax.
///
/// Numbers, `bool`, `()`, strings, vectors and pairs convert into one with `From`, and back with `TryFrom`.
/// An Oz string is a list of character codes.
///
/// ```
/// use ozflow::{Runtime, Value};
///
/// let runtime = Runtime::builder().build()?;
/// let value = runtime.feed("point(x:1 y:[2.5 ~3])")?.wait()?;
/// assert_eq!(value.to_string(), "point(x:1 y:[2.5 ~3])");
/// let Value::Record(point) = value else { panic!("it is a record") };
/// assert_eq!(point.get("x"), Some(&Value::Int(1)));
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub enum Value {
    /// An integer that fits 64 bits.
    Int(i64),
    /// Any other integer.
    BigInt(BigInt),
    /// A float.
    Float(f64),
    /// `true` or `false`.
    Bool(bool),
    /// `unit`
    Unit,
    /// An atom. `nil` is the empty [`List`](Self::List) instead.
    Atom(Arc<str>),
    /// A byte string.
    Bytes(Arc<[u8]>),
    /// A list that ends in `nil`. One that ends otherwise is a chain of records with the label `'|'`.
    List(List),
    /// A record or a tuple, with at least one field.
    Record(Record),
    /// An unbound variable that the host may bind.
    Variable(Variable),
    /// What stays in the runtime: a procedure, a name, a port, a cell, an object, the place where a cyclic
    /// value meets itself, or an unbound variable that the host only watches.
    Handle(Handle),
}

impl Value {
    /// The atom with this text.
    ///
    /// ```
    /// assert_eq!(ozflow::Value::atom("two words").to_string(), "'two words'");
    /// ```
    pub fn atom(text: &str) -> Self {
        if text == "nil" { Self::List(List::of(Vec::new())) } else { Self::Atom(text.into()) }
    }

    /// The list of these items.
    ///
    /// ```
    /// assert_eq!(ozflow::Value::list(1..4).to_string(), "[1 2 3]");
    /// ```
    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::List(List::of(items.into_iter().map(Into::into).collect()))
    }

    /// The tuple with this label. Without fields it is the label.
    ///
    /// ```
    /// assert_eq!(ozflow::Value::tuple("plus", [1, 2]).to_string(), "plus(1 2)");
    /// ```
    pub fn tuple(label: &str, fields: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let fields: Vec<Self> = fields.into_iter().map(Into::into).collect();
        match (label, &fields[..]) {
            ("|", [head, Self::List(tail)]) => Self::list([head].into_iter().chain(tail).cloned()),
            _ => Record::of(Self::atom(label), (1..).map(Self::Int).zip(fields)),
        }
    }

    /// The record with this label, and with atoms for features. Of two fields with one name, the later wins.
    ///
    /// ```
    /// let point = ozflow::Value::record("point", [("y", 2), ("x", 1)]);
    /// assert_eq!(point.to_string(), "point(x:1 y:2)");
    /// ```
    pub fn record<'a>(label: &str, fields: impl IntoIterator<Item = (&'a str, impl Into<Self>)>) -> Self {
        let fields: BTreeMap<&str, Self> =
            fields.into_iter().map(|(name, field)| (name, field.into())).collect();
        Record::of(Self::atom(label), fields.into_iter().map(|(name, field)| (Self::atom(name), field)))
    }

    /// The text of an atom, `nil` included.
    ///
    /// ```
    /// assert_eq!(ozflow::Value::atom("red").as_atom(), Some("red"));
    /// assert_eq!(ozflow::Value::from("red").as_atom(), None);
    /// ```
    pub fn as_atom(&self) -> Option<&str> {
        match self {
            Self::Atom(text) => Some(text),
            Self::List(list) if list.is_empty() => Some("nil"),
            _ => None,
        }
    }

    pub(super) fn parts(&self) -> Option<&Parts> {
        match self {
            Self::List(List(parts)) | Self::Record(Record(parts)) => Some(parts),
            _ => None,
        }
    }
}

/// Compares structure, as `==` does in Oz. A handle equals only its own clones.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let (mut pending, mut compared) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut pair = (self, other);
        loop {
            let is_alike = match pair {
                (Self::Int(a), Self::Int(b)) => a == b,
                (Self::BigInt(a), Self::BigInt(b)) => a == b,
                (Self::Float(a), Self::Float(b)) => a == b,
                (Self::Bool(a), Self::Bool(b)) => a == b,
                (Self::Unit, Self::Unit) => true,
                (Self::Bytes(a), Self::Bytes(b)) => a == b,
                (Self::Variable(a), Self::Variable(b)) => a.handle().is(b.handle()),
                (Self::Handle(a), Self::Handle(b)) => a.is(b),
                (Self::List(List(a)), Self::List(List(b)))
                | (Self::Record(Record(a)), Self::Record(Record(b))) => {
                    // Shared parts are compared once, or the time could be exponential.
                    if !(a.is_shared() || b.is_shared()) || compared.insert((a.address(), b.address())) {
                        pending.push(a.iter().zip(b.iter()));
                    }
                    a.len() == b.len()
                }
                (a, b) => a.as_atom().is_some() && a.as_atom() == b.as_atom(),
            };
            if !is_alike {
                return false;
            }
            pair = loop {
                let Some(pairs) = pending.last_mut() else { return true };
                match pairs.next() {
                    Some(pair) => break pair,
                    None => pending.pop(),
                };
            };
        }
    }
}
