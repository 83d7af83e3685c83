//! Reading and writing cells, arrays and attributes.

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
    /// Counts from 0, and misses unless that is below the width.
    pub(super) fn checked_index(
        &mut self,
        position: ir::Value,
        first: ir::Value,
        width: ir::Value,
    ) -> ir::Value {
        let index = ins!(self).isub(position, first);
        let is_within = ins!(self).icmp(IntCC::UnsignedLessThan, index, width);
        self.check(is_within);
        index
    }

    /// Of the word with this index among those that follow the object's first.
    pub(super) fn address_of(&mut self, object: ir::Value, index: ir::Value) -> ir::Value {
        let offset = ins!(self).ishl_imm_u(index, 3);
        let address = ins!(self).iadd(object, offset);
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
            let address = self.address_of(slot.object, slot.index);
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
                    let (word, address) = (this.word(known), this.address_of(slot.object, slot.index));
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
