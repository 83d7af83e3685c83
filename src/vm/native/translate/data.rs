//! Reading records, and reading and writing cells, arrays and attributes.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AtomicRmwOp, InstBuilder};

use super::instructions::Covered;
use super::objects::home_offset;
use super::paths::{Flow, Then};
use super::sort::{Operand, Sort};
use super::state::{Known, Place};
use super::{MEMORY, Translator};
use crate::library::slots;
use crate::store::{Feature, Kind, Shape, Value, encoding};
use crate::vm::bytecode::Reg;
use crate::vm::native::departure::Why;
use crate::vm::native::helpers;
use crate::vm::native::profile::Sorts;

/// A slot of an object, which may be computed.
#[derive(Clone, Copy)]
struct Slot {
    object: ir::Value,
    index: ir::Value,
}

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
                    this.field_at(tuple, width, key, then)
                })?,
                _ => covered = false,
            }
        }
        self.item(subject, key, None, then)?;
        if !covered && key.may_be(Sorts::SMALL) && subject.may_be(Sorts::RECORD) {
            self.attempt(|this| {
                let tuple = this.word(subject.known);
                let width = this.tuple_width(tuple);
                this.field_at(tuple, width, key, then)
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

    /// A tuple's field, by a computed position.
    fn field_at(&mut self, tuple: ir::Value, width: ir::Value, position: Operand, then: Then) -> Flow {
        let position = self.small(position)?;
        let (position, first) = (self.untagged(position), self.number(1));
        let index = self.checked_index(position, first, width);
        let address = self.address_of(Slot { object: tuple, index });
        let field = ins!(self).load(I64, MEMORY, address, 0);
        self.conclude(then, Known::Word(field))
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
                let code = this.small(code)?;
                let [first, width, start] =
                    [0, table.len(), table.as_ptr() as usize].map(|n| this.number(n as u64));
                let code = this.untagged(code);
                let index = this.checked_index(code, first, width);
                let offset = ins!(this).ishl_imm_u(index, 3);
                let address = ins!(this).iadd(start, offset);
                let value = ins!(this).load(I64, MEMORY, address, 0);
                this.conclude(then, Known::Word(value))
            })?;
        }
        Ok(code.sorts.is_within(Sorts::SMALL))
    }

    /// Counts from 0, and misses unless that is below the width.
    fn checked_index(&mut self, position: ir::Value, first: ir::Value, width: ir::Value) -> ir::Value {
        let index = ins!(self).isub(position, first);
        let is_within = ins!(self).icmp(IntCC::UnsignedLessThan, index, width);
        self.check(is_within);
        index
    }

    fn address_of(&mut self, slot: Slot) -> ir::Value {
        let offset = ins!(self).ishl_imm_u(slot.index, 3);
        let address = ins!(self).iadd(slot.object, offset);
        ins!(self).iadd_imm_s(address, 8)
    }

    pub(super) fn item(
        &mut self,
        array: Operand,
        index: Operand,
        new: Option<Operand>,
        then: Then,
    ) -> Flow<Covered> {
        if array.may_be(Sorts::ARRAY) && index.may_be(Sorts::SMALL) {
            self.attempt(|this| {
                let (array, position) =
                    (this.expect(array.known, Sort::Object(Kind::Array))?, this.small(index)?);
                let [header, low] =
                    [0, 1 + slots::ARRAY_LOW].map(|word| this.word(this.field(array, 0, word)));
                let length = ins!(this).ushr_imm_u(header, encoding::LENGTH_SHIFT);
                let width = ins!(this).iadd_imm_s(length, -(slots::ARRAY_FIRST_ITEM as i64));
                let (position, low) = (this.untagged(position), this.untagged(low));
                let index = this.checked_index(position, low, width);
                let index = ins!(this).iadd_imm_s(index, slots::ARRAY_FIRST_ITEM as i64);
                let object = this.word(array);
                this.use_slot(Slot { object, index }, Kind::Array, new, then)
            })?;
        }
        Ok(array.sorts.is_within(Sorts::ARRAY))
    }

    pub(super) fn cell(&mut self, cell: Operand, new: Option<Operand>, then: Then) -> Flow<Covered> {
        if let Some(id) = self.path.state.is_virtual(cell.known, Sort::CELL) {
            let place = Place::Inside(id, 1 + slots::CELL_CONTENT);
            let content = self.path.state.at(place).unwrap_or(Known::NONE);
            new.into_iter().for_each(|new| self.path.state.put(place, new.known));
            self.conclude(then, if new.is_some() { Known::Constant(Value::UNIT) } else { content })?;
        }
        if cell.may_be(Sorts::CELL) {
            self.attempt(|this| {
                let cell = this.expect(cell.known, Sort::CELL)?;
                let slot = Slot { object: this.word(cell), index: this.number(slots::CELL_CONTENT as u64) };
                this.use_slot(slot, Kind::Cell, new, then)
            })?;
        }
        Ok(cell.sorts.is_within(Sorts::CELL))
    }

    /// In a method, the target of `@` or `:=` may also be the name of an attribute, which is left to the library.
    pub(super) fn cell_in_method(
        &mut self,
        object: Operand,
        target: Operand,
        new: Option<Operand>,
        then: Then,
    ) -> Flow<Covered> {
        if target.may_be(Sorts::CELL) {
            self.attempt(|this| {
                this.expect_determined(object)?;
                this.cell(target, new, then)?;
                this.miss()
            })?;
        }
        Ok(false)
    }

    pub(super) fn attribute(&mut self, object: Reg, name: Feature, new: Option<Reg>, then: Then) -> Flow {
        let (object, new) = (self.operand(0, object), new.map(|new| self.unresolved(1, self.get(new))));
        let places: Vec<(&'static Shape, Option<usize>)> =
            self.seen.shapes.worth_testing().map(|shape| (shape, shape.index_of(name))).collect();
        let covered = !self.seen.shapes.has_more && places.iter().all(|(_, index)| index.is_some());
        if !places.is_empty() && covered {
            self.attempt(|this| {
                let object = this.expect(object.known, Sort::Object(Kind::Instance))?;
                let table = this.field(object, 0, 1 + slots::INSTANCE_ATTRIBUTES);
                // An object of a class with more attributes usually has this one in the same slot.
                let places = places.iter().map(|(shape, index)| (*shape, index.unwrap_or(0)));
                let index = this.by_shape(table, places.collect(), slots::INSTANCE_FIRST_MEMBER)?;
                let object = this.word(object);
                this.use_slot(Slot { object, index }, Kind::Instance, new, then)
            })?;
        }
        self.fall_back(covered, Self::interpret)
    }

    /// The index that goes with the shape of a table, plus `first`. Misses for any other shape.
    pub(super) fn by_shape(
        &mut self,
        table: Known,
        indices: Vec<(&'static Shape, usize)>,
        first: usize,
    ) -> Flow<ir::Value> {
        if let Some(Sort::Record(known)) = self.path.state.sort(table) {
            let Some((_, index)) = indices.iter().find(|(shape, _)| shape.is(known)) else {
                return self.miss();
            };
            return Ok(self.number((first + index) as u64));
        }
        let Some((&(last, last_index), others)) = indices.split_last() else { return self.miss() };
        if others.is_empty() {
            self.expect(table, Sort::Record(last))?;
            return Ok(self.number((first + last_index) as u64));
        }
        let table = self.word(table);
        self.check_boxed(table);
        let (found, done) = (ins!(self).load(I64, MEMORY, table, 0), self.new_block());
        for &(shape, index) in others {
            let differs = ins!(self).icmp_imm_s(IntCC::NotEqual, found, Value::foreign(shape).bits() as i64);
            let index = self.number((first + index) as u64);
            self.unless_jump(differs, done, &[index]);
        }
        let is_last = self.is_word(found, Value::foreign(last));
        self.check(is_last);
        let index = self.number((first + last_index) as u64);
        self.jump(done, &[index]);
        self.path.block = done;
        let index = self.function.dfg.append_block_param(done, I64);
        Ok(if others.iter().all(|(_, index)| *index == last_index) {
            self.number((first + last_index) as u64)
        } else {
            index
        })
    }

    /// Reads the slot, or writes it. Both are SeqCst, as in the interpreter.
    fn use_slot(&mut self, slot: Slot, kind: Kind, new: Option<Operand>, then: Then) -> Flow {
        self.note_effect();
        let Some(new) = new else {
            let address = self.address_of(slot);
            let content = ins!(self).atomic_load(I64, MEMORY, address);
            return self.conclude(then, Known::Word(content));
        };
        // One check serves all the writes to an object along a path.
        let (home, own) = (Known::Field(slot.object, home_offset(kind)), Known::Constant(encoding::HOME));
        if self.path.state.current(home) != own {
            let is_own = self.plainly_owns(slot.object, kind);
            self.exit_unless(is_own, Why::Usual);
            self.path.state.shortcuts.insert(home, own);
        }
        let done = |this: &mut Self| this.conclude(then, Known::Constant(Value::UNIT));
        // What is no pointer needs no write barrier.
        for (sorts, sort) in [(Sorts::SMALL, Sort::Small), (Sorts::LITERAL, Sort::Literal)] {
            if new.may_be(sorts) {
                self.attempt(|this| {
                    let known = this.expect(new.known, sort)?;
                    let (word, address) = (this.word(known), this.address_of(slot));
                    // On x86-64 Cranelift's store comes with a fence, which is dearer than an exchange.
                    match cfg!(target_arch = "x86_64") {
                        true => _ = ins!(this).atomic_rmw(I64, MEMORY, AtomicRmwOp::Xchg, address, word),
                        false => _ = ins!(this).atomic_store(MEMORY, word, address),
                    }
                    done(this)
                })?;
            }
        }
        if new.sorts.is_within(Sorts::SMALL | Sorts::LITERAL) {
            self.chill();
        }
        let word = self.word(new.known);
        self.call_helper(helpers::assign as *const (), &[slot.object, slot.index, word]);
        done(self)
    }

    /// It follows the making of the closures at once, so they are still virtual.
    pub(super) fn set_capture(&mut self, closure: Known, slot: usize, captured: Known) -> Flow {
        let Known::Virtual(id) = closure else { return self.refuse() };
        self.path.state.put(Place::Inside(id, 1 + slot), captured);
        self.go_on()
    }
}
