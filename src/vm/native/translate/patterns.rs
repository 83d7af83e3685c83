//! Tests and pattern matching.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use rustc_hash::FxHashMap;

use super::instructions::Covered;
use super::paths::{Flow, Then};
use super::sort::{Operand, Sort};
use super::state::Known;
use super::{MEMORY, Translator};
use crate::store::encoding::{ANNOTATED, CONS, SHADOWED, UNBOUND, UNBOUND_MASK, VARIABLE};
use crate::store::{Feature, Shape, Value};
use crate::vm::bytecode::{Reg, Target, shape_key, switch_key};
use crate::vm::code::Address;
use crate::vm::native::profile::Sorts;

/// More keys than this are halved first.
const LONGEST_CHAIN: usize = 8;

impl Translator {
    /// For a subject that has not matched. If it is not determined, the interpreter waits or raises.
    fn mismatch(&mut self, subject: Operand, otherwise: Address) -> Flow {
        if !self.seen_at(otherwise).is_reached {
            self.chill();
        }
        self.attempt(|this| this.expect_determined(subject).and_then(|_| this.go_to(otherwise)))?;
        self.surprise()
    }

    pub(super) fn take_apart(&mut self, subject: Reg, sort: Sort, fields: &[Reg], otherwise: Target) -> Flow {
        let subject = self.subject(subject);
        // Both paths will want it.
        if matches!(subject.known, Known::Field(..)) {
            self.word(subject.known);
        }
        self.attempt(|this| {
            let record = this.expect(subject.known, sort)?;
            for (index, register) in fields.iter().enumerate() {
                this.set(*register, this.record_field(record, sort, index));
            }
            this.go_on()
        })?;
        self.mismatch(subject, self.at.jump(otherwise))
    }

    /// The value is no pointer.
    pub(super) fn if_is(&mut self, subject: Reg, value: Value, [same, other]: [Address; 2]) -> Flow {
        let subject = self.subject(subject);
        let may_be_same =
            self.path.state.sort(subject.known).is_none_or(|sort| Sort::of(value).implies(sort));
        match self.path.state.current(subject.known) {
            Known::Constant(known) if known == value => return self.go_to(same),
            Known::Constant(_) => {}
            known if may_be_same => {
                let word = self.word(known);
                let is_same = self.is_word(word, value);
                self.when(is_same, |this| {
                    this.path.state.sorts.insert(word, Sort::of(value));
                    this.go_to(same)
                });
            }
            _ => {}
        }
        self.mismatch(subject, other)
    }

    /// Ends the path in `then`, with the boolean as a constant or as the outcome of a comparison.
    fn with_truth(&mut self, operand: Operand, then: impl Fn(&mut Self, Known) -> Flow) -> Flow {
        match self.path.state.current(operand.known) {
            known @ (Known::Truth(_) | Known::Constant(Value::TRUE | Value::FALSE)) => then(self, known),
            known @ (Known::Word(_) | Known::Field(..)) => {
                let word = self.word(known);
                for truth in [Value::TRUE, Value::FALSE] {
                    let holds = self.is_word(word, truth);
                    self.when(holds, |this| then(this, Known::Constant(truth)));
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn if_true(&mut self, condition: Reg, otherwise: Target) -> Flow {
        let condition = self.subject(condition);
        self.with_truth(condition, |this, truth| this.conclude(Then::Test(otherwise), truth))?;
        self.surprise()
    }

    pub(super) fn not(&mut self, operand: Operand, then: Then) -> Flow<Covered> {
        self.with_truth(operand, |this, truth| {
            let opposite = match truth {
                Known::Truth(holds) => Known::Truth(ins!(this).icmp_imm_s(IntCC::Equal, holds, 0)),
                _ => Known::Constant(Value::bool(truth == Known::Constant(Value::FALSE))),
            };
            this.conclude(then, opposite)
        })?;
        Ok(true)
    }

    /// Goes on if the first is such a number, and binding the second cannot fail.
    pub(super) fn if_number(&mut self, sort: Sort, [number, target]: [Reg; 2], otherwise: Target) -> Flow {
        let number = self.operand(0, number);
        let target = self.resolve(self.get(target));
        self.attempt(|this| {
            this.expect(number.known, sort)?;
            if target.is_private() || this.path.state.is_virtual(target, Sort::Variable).is_some() {
                return this.go_on();
            }
            if this.path.state.sort(target).is_some_and(|sort| sort != Sort::Variable) {
                return this.miss();
            }
            let target = this.word(target);
            let is_variable = this.has_tag(target, VARIABLE);
            this.check(is_variable);
            let content = this.content(target);
            let is_plain = this.masked(content, UNBOUND_MASK | ANNOTATED | SHADOWED, IntCC::Equal, UNBOUND);
            this.check(is_plain);
            this.go_on()
        })?;
        // The other order is always right, only slower. The interpreter decides whether it is needed.
        let otherwise = self.at.jump(otherwise);
        if self.seen_at(otherwise).is_reached { self.go_to(otherwise) } else { self.surprise() }
    }

    pub(super) fn if_label(&mut self, subject: Reg, label: Value, otherwise: Target) -> Flow {
        let subject = self.subject(subject);
        let (sorts, covered) = self.record_sorts(subject);
        for (sort, shape) in sorts {
            let holds = Known::Constant(Value::bool(shape.label() == label));
            self.attempt(|this| {
                this.expect(subject.known, sort).and_then(|_| this.conclude(Then::Test(otherwise), holds))
            })?;
        }
        self.fall_back(covered && subject.sorts.is_within(Sorts::RECORD | Sorts::CONS), Self::interpret)
    }

    pub(super) fn match_field(
        &mut self,
        subject: Reg,
        feature: Feature,
        dst: Reg,
        otherwise: Target,
    ) -> Flow {
        let subject = self.operand(0, subject);
        let (sorts, covered) = self.record_sorts(subject);
        for (sort, shape) in sorts {
            self.attempt(|this| {
                let record = this.expect(subject.known, sort)?;
                match shape.index_of(feature) {
                    Some(index) => this.put(dst, this.record_field(record, sort, index)),
                    None => this.go_to(this.at.jump(otherwise)),
                }
            })?;
        }
        self.fall_back(covered && subject.sorts.is_within(Sorts::RECORD | Sorts::CONS), Self::interpret)
    }

    pub(super) fn switch(
        &mut self,
        subject: Reg,
        targets: &FxHashMap<Value, Target>,
        otherwise: Target,
    ) -> Flow {
        let (subject, at) = (self.subject(subject), self.at);
        let known = self.path.state.current(subject.known);
        let key = match (known, self.path.state.sort(known)) {
            (_, Some(Sort::Record(shape))) => Some(shape_key(shape)),
            (_, Some(Sort::Cons)) => Some(shape_key(Shape::cons())),
            (Known::Constant(value), _) if value.is_determined() => Some(switch_key(value)),
            _ => None,
        };
        if let Some(key) = key {
            return self.go_to(at.jump(targets.get(&key).copied().unwrap_or(otherwise)));
        }
        // What has no clause must not be taken for what has one that was never reached.
        let has_default = self.seen_at(at.jump(otherwise)).is_reached;
        let clauses = targets.iter().map(|(key, distance)| (*key, at.jump(*distance)));
        let mut clauses: Vec<(Value, Address)> =
            clauses.filter(|(_, clause)| has_default || self.seen_at(*clause).is_reached).collect();
        clauses.sort_by_key(|(key, _)| key.bits());
        let key = self.key_of(known);
        self.attempt(|this| this.choose(key, &mut clauses))?;
        if has_default { self.mismatch(subject, at.jump(otherwise)) } else { self.surprise() }
    }

    /// The [`switch_key`] of a record or of what is no pointer. For anything else, a word that is no key.
    fn key_of(&mut self, subject: Known) -> ir::Value {
        let (word, done) = (self.word(subject), self.new_block());
        let (is_boxed, cons_key) = (self.has_tag(word, 0), self.constant(shape_key(Shape::cons())));
        let other = self.fork(is_boxed);
        let first = ins!(self).load(I64, MEMORY, word, 0);
        self.jump(done, &[first]);
        self.resume(other);
        let is_cons = self.has_tag(word, CONS);
        let key = ins!(self).select(is_cons, cons_key, word);
        self.jump(done, &[key]);
        self.path.block = done;
        self.function.dfg.append_block_param(done, I64)
    }

    /// Goes to the clause that has the key. They are sorted by it.
    fn choose(&mut self, key: ir::Value, clauses: &mut [(Value, Address)]) -> Flow {
        if clauses.len() > LONGEST_CHAIN {
            let (lower, upper) = clauses.split_at_mut(clauses.len() / 2);
            let is_lower = ins!(self).icmp_imm_s(IntCC::UnsignedLessThan, key, upper[0].0.bits() as i64);
            self.when(is_lower, |this| this.choose(key, lower));
            return self.choose(key, upper);
        }
        clauses.sort_by_key(|(_, clause)| clause.index());
        for &mut (own, clause) in clauses {
            let fits = self.is_word(key, own);
            self.when(fits, |this| this.go_to(clause));
        }
        self.miss()
    }
}
