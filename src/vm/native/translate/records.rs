//! The built-ins on records, where the shapes are known. Then they only pick fields, and what they make is virtual.

use std::collections::BTreeMap;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;

use super::Translator;
use super::instructions::Covered;
use super::paths::{Flow, Then};
use super::sort::{Operand, Sort};
use super::state::Known;
use crate::store::{Atom, Feature, Shape, Value};
use crate::vm::native::profile::Sorts;

/// A wider record is copied as fast by the library's loop, in far less code.
const WIDEST: usize = 24;

/// A built-in whose first input is a record.
#[derive(Clone, Copy, PartialEq)]
pub enum OnRecord {
    Label,
    Width,
    HasFeature,
    CondSelect,
    Arity,
    ToList,
    Clone,
    Adjoin,
    AdjoinAt,
    AdjoinList,
    Subtract,
}

impl OnRecord {
    pub fn of_builtin(name: &str) -> Option<Self> {
        Some(match name {
            "Record.label" => Self::Label,
            "Record.width" => Self::Width,
            "Value.hasFeature" => Self::HasFeature,
            "Value.condSelect" => Self::CondSelect,
            "Record.arity" => Self::Arity,
            "Record.toList" => Self::ToList,
            "Record.clone" => Self::Clone,
            "Record.adjoin" => Self::Adjoin,
            "Record.adjoinAt" => Self::AdjoinAt,
            "Record.adjoinList" => Self::AdjoinList,
            "Record.subtract" => Self::Subtract,
            _ => return None,
        })
    }
}

/// What the other inputs ask of the record.
enum Request {
    Label,
    Width,
    HasFeature(Feature),
    FieldOr(Feature, Known),
    Arity,
    Fields,
    Clone,
    /// Another label, and fields to put in or, without a value, to take out. Of two changes, the later wins.
    Change(Option<Value>, Vec<(Feature, Option<Known>)>),
}

impl Translator {
    pub(super) fn on_record(&mut self, builtin: OnRecord, operands: &[Operand], then: Then) -> Flow<Covered> {
        let covered = self.on_known_shapes(builtin, operands, then)?;
        if !covered && operands[0].may_be(Sorts::RECORD) {
            match (builtin, operands) {
                (OnRecord::CondSelect, &[subject, key, default]) => self.attempt(|this| {
                    let field = this.find_field(subject, key, default.known);
                    this.conclude(then, Known::Word(field))
                })?,
                (OnRecord::HasFeature, &[subject, key]) => self.attempt(|this| {
                    let field = this.find_field(subject, key, Known::NONE);
                    let has_it = ins!(this).icmp_imm_s(IntCC::NotEqual, field, Value::NONE.bits() as i64);
                    this.conclude(then, Known::Truth(has_it))
                })?,
                _ => {}
            }
        }
        Ok(covered)
    }

    fn on_known_shapes(&mut self, builtin: OnRecord, operands: &[Operand], then: Then) -> Flow<Covered> {
        let (subject, others) = (operands[0], &operands[1..]);
        let Some(request) = self.request(builtin, others) else { return Ok(false) };
        let (sorts, mut covered) = self.record_sorts(subject);
        for (sort, shape) in sorts {
            if shape.width() > WIDEST || shape.features().any(|feature| feature.as_big().is_some()) {
                covered = false;
                continue;
            }
            self.attempt(|this| {
                let record = this.expect(subject.known, sort)?;
                let result = this.fulfil(&request, shape.label(), this.entries(record, sort, shape));
                this.conclude(then, result)
            })?;
        }
        Ok(covered && subject.sorts.is_within(Sorts::RECORD | Sorts::CONS))
    }

    /// There is none unless the features are known by now.
    fn request(&self, builtin: OnRecord, others: &[Operand]) -> Option<Request> {
        let other = |index: usize| others[index].known;
        Some(match builtin {
            OnRecord::Label => Request::Label,
            OnRecord::Width => Request::Width,
            OnRecord::HasFeature => Request::HasFeature(self.known_feature(other(0))?),
            OnRecord::CondSelect => Request::FieldOr(self.known_feature(other(0))?, other(1)),
            OnRecord::Arity => Request::Arity,
            OnRecord::ToList => Request::Fields,
            OnRecord::Clone => Request::Clone,
            OnRecord::Adjoin => {
                let (shape, entries) = self.known_record(other(0))?;
                let changes = entries.into_iter().map(|(feature, field)| (feature, Some(field)));
                Request::Change(Some(shape.label()), changes.collect())
            }
            OnRecord::AdjoinAt => {
                Request::Change(None, vec![(self.known_feature(other(0))?, Some(other(1)))])
            }
            OnRecord::AdjoinList => Request::Change(None, self.known_pairs(other(0))?),
            OnRecord::Subtract => Request::Change(None, vec![(self.known_feature(other(0))?, None)]),
        })
    }

    fn fulfil(&mut self, request: &Request, label: Value, mut entries: BTreeMap<Feature, Known>) -> Known {
        match request {
            Request::Label => Known::Constant(label),
            Request::Width => Known::Constant(Value::small(entries.len() as i64)),
            Request::HasFeature(feature) => Known::Constant(Value::bool(entries.contains_key(feature))),
            Request::FieldOr(feature, default) => *entries.get(feature).unwrap_or(default),
            Request::Arity => self.new_list(entries.keys().map(|feature| Known::Constant(feature.word()))),
            Request::Fields => self.new_list(entries.into_values()),
            Request::Clone => {
                entries.values_mut().for_each(|field| *field = self.new_variable());
                self.record_of(label, entries)
            }
            Request::Change(new_label, changes) => {
                for &(feature, field) in changes {
                    match field {
                        Some(field) => entries.insert(feature, field),
                        None => entries.remove(&feature),
                    };
                }
                self.record_of(new_label.unwrap_or(label), entries)
            }
        }
    }

    fn entries(&self, record: Known, sort: Sort, shape: &Shape) -> BTreeMap<Feature, Known> {
        shape.features().zip((0..).map(|index| self.record_field(record, sort, index))).collect()
    }

    fn known_feature(&self, known: Known) -> Option<Feature> {
        match self.path.state.current(known) {
            Known::Constant(value) if value.is_small() || value.is_literal() => Feature::of(value),
            _ => None,
        }
    }

    fn known_record(&self, known: Known) -> Option<(&'static Shape, BTreeMap<Feature, Known>)> {
        let sort = self.path.state.sort(known)?;
        let Sort::Record(shape) = sort else { return None };
        (shape.width() <= WIDEST).then(|| (shape, self.entries(known, sort, shape)))
    }

    /// The elements of `[Feature#Field ...]`.
    fn known_pairs(&self, mut list: Known) -> Option<Vec<(Feature, Option<Known>)>> {
        let (pair_sort, mut pairs) = (Sort::Record(Shape::tuple(Value::atom(Atom::PAIR), 2)), Vec::new());
        while self.path.state.current(list) != Known::Constant(Value::NIL) {
            // The limit also ends a cyclic list.
            if self.path.state.sort(list)? != Sort::Cons || pairs.len() == WIDEST {
                return None;
            }
            let [pair, rest] = [0, 1].map(|index| self.record_field(list, Sort::Cons, index));
            self.path.state.sort(pair).filter(|sort| *sort == pair_sort)?;
            let [feature, field] = [0, 1].map(|index| self.record_field(pair, pair_sort, index));
            pairs.push((self.known_feature(feature)?, Some(field)));
            list = rest;
        }
        Some(pairs)
    }

    fn new_list(&mut self, items: impl DoubleEndedIterator<Item = Known>) -> Known {
        items.rfold(Known::Constant(Value::NIL), |tail, head| self.new_cons(head, tail))
    }

    fn record_of(&mut self, label: Value, entries: BTreeMap<Feature, Known>) -> Known {
        if entries.is_empty() {
            return Known::Constant(label);
        }
        let (features, fields): (Vec<Feature>, Vec<Known>) = entries.into_iter().unzip();
        match Shape::record(label, features) {
            shape if shape.is(Shape::cons()) => self.new_cons(fields[0], fields[1]),
            shape => self.new_record(shape, &fields),
        }
    }
}
