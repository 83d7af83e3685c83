//! Reading what never changes: the fields of records, and the tables of functions on characters.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::instructions::Covered;
use super::paths::{Flow, Then};
use super::sort::{Operand, Sort};
use super::state::Known;
use super::{MEMORY, Translator};
use crate::store::{Feature, Shape, Value};
use crate::vm::native::helpers;
use crate::vm::native::profile::Sorts;

impl Translator {
    /// The sorts of record to try for an operand, and whether those are all.
    pub(super) fn record_sorts(&self, operand: Operand) -> (Vec<(Sort, &'static Shape)>, Covered) {
        let shapes: Vec<&'static Shape> = match self.path.state.sort(operand.known) {
            Some(Sort::Record(shape)) => return (vec![(Sort::Record(shape), shape)], true),
            _ if operand.may_be(Sorts::RECORD) => self.seen.shapes.worth_testing().collect(),
            _ => Vec::new(),
        };
        let cell = operand.may_be(Sorts::CONS).then_some((Sort::Cons, Shape::cons()));
        let covered = !(operand.may_be(Sorts::RECORD) && self.seen.shapes.has_more);
        (shapes.into_iter().map(|shape| (Sort::Record(shape), shape)).chain(cell).collect(), covered)
    }

    /// A field, by its index in the arity, of a record that is known to be of this sort.
    pub(super) fn record_field(&self, record: Known, sort: Sort, index: usize) -> Known {
        self.field(record, sort.tag(), index + usize::from(sort != Sort::Cons))
    }

    pub(super) fn select(&mut self, subject: Operand, key: Operand, then: Then) -> Flow<Covered> {
        let (sorts, mut covered) = self.record_sorts(subject);
        let feature = if let Known::Constant(value) = key.known { Feature::of(value) } else { None };
        for (sort, shape) in sorts {
            match feature.map(|feature| shape.index_of(feature)) {
                Some(Some(index)) => self.attempt(|this| {
                    let record = this.expect(subject.known, sort)?;
                    this.conclude(then, this.record_field(record, sort, index))
                })?,
                None if shape.is_tuple() && sort != Sort::Cons => self.attempt(|this| {
                    let tuple = this.expect(subject.known, sort)?;
                    let (tuple, width) = (this.word(tuple), this.number(shape.width() as u64));
                    this.word_at(tuple, 1, width, key, then)
                })?,
                _ => covered = false,
            }
        }
        self.item(subject, key, None, then)?;
        if !covered && key.may_be(Sorts::SMALL) && subject.may_be(Sorts::RECORD) {
            self.attempt(|this| {
                let tuple = this.word(subject.known);
                let width = this.tuple_width(tuple);
                this.word_at(tuple, 1, width, key, then)
            })?;
            if key.sorts.is_within(Sorts::SMALL) && subject.sorts.is_within(Sorts::RECORD) {
                self.chill();
            }
        }
        if !covered || subject.may_be(Sorts::INSTANCE) {
            self.attempt(|this| {
                let field = this.find_field(subject, key, Known::Constant(Value::TAKEN));
                this.conclude(then, Known::Word(field))
            })?;
        }
        Ok(covered && subject.sorts.is_within(Sorts::RECORD | Sorts::CONS | Sorts::ARRAY))
    }

    /// Misses unless the value is a boxed record. It is zero if that is no tuple.
    fn tuple_width(&mut self, value: ir::Value) -> ir::Value {
        self.check_boxed(value);
        // The word of a shape is odd, and one more than its address.
        let shape = ins!(self).load(I64, MEMORY, value, 0);
        let is_record = self.masked(shape, 1, IntCC::NotEqual, 0);
        self.check(is_record);
        ins!(self).load(I64, MEMORY, shape, Shape::TUPLE_WIDTH_OFFSET as i32 - 1)
    }

    /// The word for a computed position, of so many that start with the one for `first`. They follow the word at `base`.
    fn word_at(
        &mut self,
        base: ir::Value,
        first: u64,
        width: ir::Value,
        position: Operand,
        then: Then,
    ) -> Flow {
        let position = self.small(position)?;
        let (position, first) = (self.untagged(position), self.number(first));
        let index = self.checked_index(position, first, width);
        let address = self.address_of(base, index);
        let word = ins!(self).load(I64, MEMORY, address, 0);
        self.conclude(then, Known::Word(word))
    }

    /// For any shape and any feature: the field, or what stands for an `absent` one. Misses where only the library can tell.
    pub(super) fn find_field(&mut self, subject: Operand, key: Operand, absent: Known) -> ir::Value {
        let words = self.words(&[subject.known, key.known, absent]);
        let field = self.call_harmless(helpers::find_field as *const (), &words);
        let is_known = self.is_not_taken(field);
        self.check(is_known);
        field
    }

    /// A function of one character, by its values for the first codes.
    pub(super) fn look_up(&mut self, table: &'static [Value], code: Operand, then: Then) -> Flow<Covered> {
        if code.may_be(Sorts::SMALL) {
            self.attempt(|this| {
                let [base, width] = [table.as_ptr() as usize - 8, table.len()].map(|n| this.number(n as u64));
                this.word_at(base, 0, width, code, then)
            })?;
        }
        Ok(code.sorts.is_within(Sorts::SMALL))
    }
}
