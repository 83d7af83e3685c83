//! Lists and records, and the shared storage of their parts.

use std::ops::Deref;

use super::Value;
use crate::sync::plain::Arc;

#[derive(Clone)]
pub(in crate::embed) struct Parts(Arc<[Value]>);

impl Parts {
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub fn address(&self) -> usize {
        self.0.as_ptr().addr()
    }

    /// If nobody else has these parts, moves out those that have parts of their own.
    fn give_up_compounds(&mut self, orphans: &mut Vec<Value>) {
        let compounds = Arc::get_mut(&mut self.0).into_iter().flatten().filter(|part| part.parts().is_some());
        orphans.extend(compounds.map(|part| std::mem::replace(part, Value::Unit)));
    }
}

impl Deref for Parts {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.give_up_compounds(&mut orphans);
        while let Some(Value::List(List(mut parts)) | Value::Record(Record(mut parts))) = orphans.pop() {
            parts.give_up_compounds(&mut orphans);
        }
    }
}

/// The items of a [`Value::List`]. It dereferences to a slice.
///
/// ```
/// use ozflow::Value;
///
/// let Value::List(list) = Value::list([3, 4]) else { panic!("it is a list") };
/// assert_eq!((list.len(), &list[0]), (2, &Value::Int(3)));
/// ```
#[derive(Clone)]
pub struct List(pub(super) Parts);

impl List {
    pub(in crate::embed) fn of(items: Vec<Value>) -> Self {
        Self(Parts(items.into()))
    }
}

impl Deref for List {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl<'a> IntoIterator for &'a List {
    type Item = &'a Value;
    type IntoIter = std::slice::Iter<'a, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The label and the fields of a [`Value::Record`].
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// let record = ozflow::Record::try_from(runtime.feed("move(north steps:3)")?.wait()?)?;
/// assert_eq!(record.label().as_atom(), Some("move"));
/// # Ok::<(), ozflow::Error>(())
/// ```
// The parts are the label, and then each feature followed by its field, in the order of the arity.
#[derive(Clone)]
pub struct Record(pub(super) Parts);

impl Record {
    /// Without entries, the label.
    pub(in crate::embed) fn of(label: Value, entries: impl Iterator<Item = (Value, Value)>) -> Value {
        let mut parts = vec![label];
        entries.for_each(|(feature, field)| parts.extend([feature, field]));
        if parts.len() == 1 { parts.remove(0) } else { Value::Record(Self(Parts(parts.into()))) }
    }

    /// An atom, or a name.
    ///
    /// ```
    /// let pair = ozflow::Record::try_from(ozflow::Value::from((1, 2)))?;
    /// assert_eq!(pair.label().as_atom(), Some("#"));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn label(&self) -> &Value {
        &self.0[0]
    }

    /// The field whose feature is this atom.
    ///
    /// ```
    /// use ozflow::{Record, Value};
    ///
    /// let point = Record::try_from(Value::record("point", [("x", 1)]))?;
    /// assert_eq!((point.get("x"), point.get("y")), (Some(&Value::Int(1)), None));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn get(&self, feature: &str) -> Option<&Value> {
        self.entries().find(|entry| entry.0.as_atom() == Some(feature)).map(|entry| entry.1)
    }

    /// The fields in the order of the arity: those with integers for features first.
    ///
    /// ```
    /// use ozflow::{Record, Value};
    ///
    /// let sum = Record::try_from(Value::tuple("plus", [1, 2]))?;
    /// assert_eq!(sum.fields().last(), Some(&Value::Int(2)));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn fields(&self) -> impl ExactSizeIterator<Item = &Value> + DoubleEndedIterator {
        self.entries().map(|entry| entry.1)
    }

    /// Each feature with its field, in the order of the arity.
    ///
    /// ```
    /// use ozflow::{Record, Value};
    ///
    /// let point = Record::try_from(Value::record("point", [("x", 1)]))?;
    /// assert_eq!(point.entries().next(), Some((&Value::atom("x"), &Value::Int(1))));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (&Value, &Value)> + DoubleEndedIterator {
        self.0[1..].chunks_exact(2).map(|entry| (&entry[0], &entry[1]))
    }

    /// Whether this is a tuple with this label, and at least two fields.
    pub(super) fn is_infix(&self, label: &str) -> bool {
        let is_tuple = || self.entries().zip(1..).all(|((feature, _), index)| *feature == Value::Int(index));
        self.label().as_atom() == Some(label) && self.entries().len() >= 2 && is_tuple()
    }
}
