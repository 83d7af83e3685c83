//! One view of literals, list cells and other records, and the ways to build them.

use super::reshape::Fingerprint;
use super::shape::SCAN_WIDTH;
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

    #[inline]
    pub fn feature(self, index: usize) -> Feature {
        self.shape.map_or(Feature::position(index), |shape| shape.feature(index))
    }

    pub fn entries(self) -> impl DoubleEndedIterator<Item = (Feature, Value)> + ExactSizeIterator + 'a {
        self.fields.iter().enumerate().map(move |(index, field)| (self.feature(index), *field))
    }
}

impl Mutator {
    /// The record of any shape, with one field for each feature in arity order.
    #[inline]
    pub fn record(&mut self, shape: &'static Shape, fields: &[Value]) -> Value {
        self.record_with(shape, |index| fields[index])
    }

    /// The same, asking for the fields in order.
    #[inline(always)]
    fn record_with(&mut self, shape: &'static Shape, mut field: impl FnMut(usize) -> Value) -> Value {
        match shape.width() {
            0 => shape.label(),
            _ if shape.is(Shape::cons()) => self.cons(field(0), field(1)),
            _ => self.boxed_record(shape, field),
        }
    }

    #[inline]
    pub fn tuple(&mut self, label: Value, fields: &[Value]) -> Value {
        if fields.is_empty() { label } else { self.record(Shape::tuple(label, fields.len()), fields) }
    }

    /// The record with this field added, or in the place of its own.
    pub fn adjoin_at(&mut self, record: Record, feature: Feature, field: Value) -> Value {
        let Some(shape) = record.shape else { return self.record_of(record.label, &[(feature, field)]) };
        if let Some(place) = shape.index_of(feature) {
            return self
                .record_with(shape, |index| if index == place { field } else { record.fields[index] });
        }
        let (wider, mut passed) = (shape.adding(feature), 0);
        self.record_with(wider, |index| {
            if wider.feature(index) == feature {
                passed = 1;
                return field;
            }
            record.fields[index - passed]
        })
    }

    /// The record `new`, with the fields of `old` that it lacks.
    pub fn adjoin(&mut self, old: Record, new: Record) -> Value {
        let shape = match (old.shape, new.shape) {
            (Some(old), Some(new)) => old.adjoining(new),
            (Some(old), None) => old.with_label(new.label),
            (None, Some(new)) => new,
            (None, None) => return new.label,
        };
        let (mut from_old, mut from_new) = (0, 0);
        self.record_with(shape, |index| {
            let take = |record: Record, next: &mut usize| {
                let field =
                    record.fields.get(*next).filter(|_| record.feature(*next) == shape.feature(index))?;
                *next += 1;
                Some(*field)
            };
            let kept = take(old, &mut from_old);
            take(new, &mut from_new).or(kept).expect("each feature is from one of the two")
        })
    }

    /// The record without this feature.
    pub fn subtract(&mut self, record: Record, feature: Feature) -> Value {
        let Some(shape) = record.shape else { return record.label };
        let Some(place) = shape.index_of(feature) else { return self.record(shape, record.fields) };
        self.record_with(shape.removing(place), |index| record.fields[index + usize::from(index >= place)])
    }

    /// The record with these entries in any order. Of two with one feature, the later wins.
    pub fn record_of(&mut self, label: Value, entries: &[(Feature, Value)]) -> Value {
        if entries.len() > SCAN_WIDTH {
            return self.record_from(label, entries.to_vec());
        }
        let fingerprint = Fingerprint::of(label, entries.iter().map(|entry| entry.0));
        fingerprint.guess().and_then(|shape| self.record_if_fitting(shape, entries)).unwrap_or_else(|| {
            let record = self.record_from(label, entries.to_vec());
            record.as_record().and_then(Record::shape).into_iter().for_each(|shape| fingerprint.note(shape));
            record
        })
    }

    /// The record, if the entries have exactly the features of this narrow shape.
    fn record_if_fitting(&mut self, shape: &'static Shape, entries: &[(Feature, Value)]) -> Option<Value> {
        let (mut fields, mut filled) = ([Value::NONE; SCAN_WIDTH], 0_u32);
        for (position, &(feature, field)) in entries.iter().enumerate() {
            // They often come in the arity's order.
            let is_in_order = position < shape.width() && shape.feature(position) == feature;
            let index = if is_in_order { position } else { shape.index_of(feature)? };
            fields[index] = field;
            filled |= 1 << index;
        }
        (filled == (1 << shape.width()) - 1).then(|| self.record(shape, &fields))
    }

    /// [`record_of`](Self::record_of), for entries that are many, or unlikely to be met again.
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
        self.list(text.chars().map(Value::character))
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use super::*;
    use crate::store::{Atom, Heap, HeapOptions};

    /// There are far more shapes here than steps are remembered, and they include tuples and list cells.
    #[test]
    fn remembered_steps_give_what_sorting_gives() {
        let heap = &mut Mutator::new(Heap::new(HeapOptions::with_limit(1 << 30)));
        let random = &mut fastrand::Rng::with_seed(1);
        let atoms = ["|", "b", "a"].map(|text| Value::atom(Atom::new(text)));
        let features = [1, 2, 3, -1].map(Value::small).into_iter().chain(atoms).chain([Value::UNIT]);
        let features: Vec<Feature> = features.filter_map(Feature::of).collect();
        for _ in 0..20_000 {
            let mut entry = || (features[random.usize(..features.len())], Value::small(random.i64(0..1000)));
            let (first, second, added) = ([(); 5].map(|()| entry()), [(); 3].map(|()| entry()), entry());
            let (first, second) = (&first[..random.usize(..=5)], &second[..random.usize(..=3)]);
            let [label, other_label] = [(); 2].map(|()| atoms[random.usize(..2)]);
            let (old, new) = (heap.record_of(label, first), heap.record_of(other_label, second));
            let [old_record, new_record] = [old, new].map(|record| record.as_record().unwrap());
            let others = first.iter().copied().filter(|entry| entry.0 != added.0).collect();
            for (made, label, entries) in [
                (old, label, first.to_vec()),
                (heap.adjoin(old_record, new_record), other_label, [first, second].concat()),
                (heap.adjoin_at(old_record, added.0, added.1), label, [first, &[added]].concat()),
                (heap.subtract(old_record, added.0), label, others),
            ] {
                let [made, sorted] =
                    [made, heap.record_from(label, entries)].map(|it| it.as_record().unwrap());
                assert!(made.has_shape_of(sorted));
                assert_eq!(made.fields(), sorted.fields());
            }
        }
    }
}
