//! One view of literals, list cells and other records, and the ways to build them.

use super::{Feature, Mutator, Shape, Value};

#[derive(Clone, Copy)]
pub struct Record<'a> {
    label: Value,
    /// Absent for a literal, so that looking at one interns nothing.
    shape: Option<&'static Shape>,
    fields: &'a [Value],
}

impl Value {
    #[inline]
    pub fn as_record<'a>(self) -> Option<Record<'a>> {
        if self.is_literal() {
            return Some(Record { label: self, shape: None, fields: &[] });
        }
        let (shape, fields) =
            self.as_boxed_record().or_else(|| Some((Shape::cons(), self.cons_fields()?)))?;
        Some(Record { label: shape.label(), shape: Some(shape), fields })
    }
}

impl<'a> Record<'a> {
    pub fn label(self) -> Value {
        self.label
    }

    /// The shape, unless the record is a literal.
    pub fn shape(self) -> Option<&'static Shape> {
        self.shape
    }

    pub fn width(self) -> usize {
        self.fields.len()
    }

    /// In arity order, and not resolved.
    pub fn fields(self) -> &'a [Value] {
        self.fields
    }

    pub fn is_tuple(self) -> bool {
        self.shape.is_none_or(Shape::is_tuple)
    }

    pub fn has_shape_of(self, other: Self) -> bool {
        self.label == other.label && self.shape.map(std::ptr::from_ref) == other.shape.map(std::ptr::from_ref)
    }

    #[inline]
    pub fn get(self, feature: Feature) -> Option<Value> {
        self.fields.get(self.shape?.index_of(feature)?).copied()
    }

    pub fn feature(self, index: usize) -> Feature {
        self.shape.map_or(Feature::position(index), |shape| shape.feature(index))
    }

    pub fn entries(self) -> impl DoubleEndedIterator<Item = (Feature, Value)> + ExactSizeIterator + 'a {
        self.fields.iter().enumerate().map(move |(index, field)| (self.feature(index), *field))
    }
}

impl Mutator {
    /// The record of any shape, with one field for each feature in arity order.
    pub fn record(&mut self, shape: &'static Shape, fields: &[Value]) -> Value {
        match *fields {
            [] => shape.label(),
            [head, tail] if shape.is(Shape::cons()) => self.cons(head, tail),
            _ => self.boxed_record(shape, |index| fields[index]),
        }
    }

    pub fn tuple(&mut self, label: Value, fields: &[Value]) -> Value {
        if fields.is_empty() { label } else { self.record(Shape::tuple(label, fields.len()), fields) }
    }

    /// The record with these entries in any order. Of two with one feature, the later wins.
    pub fn record_from(&mut self, label: Value, mut entries: Vec<(Feature, Value)>) -> Value {
        entries.sort_by_key(|(feature, _)| *feature);
        self.record_of_sorted(label, entries)
    }

    /// The same for entries that are in arity order.
    pub fn record_of_sorted(&mut self, label: Value, mut entries: Vec<(Feature, Value)>) -> Value {
        if entries.is_empty() {
            return label;
        }
        entries.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                *earlier = *later;
            }
            is_same
        });
        let (features, fields): (Vec<Feature>, Vec<Value>) = entries.into_iter().unzip();
        self.record(Shape::record(label, features), &fields)
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>) -> Value {
        self.list_onto(items, Value::NIL)
    }

    pub fn list_onto(
        &mut self,
        items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
        tail: Value,
    ) -> Value {
        items.into_iter().rfold(tail, |tail, head| self.cons(head, tail))
    }

    pub fn string(&mut self, text: &str) -> Value {
        self.list(text.chars().map(|character| Value::small(i64::from(u32::from(character)))))
    }
}
