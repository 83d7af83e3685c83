//! Unification, and the delivering of private results.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use rustc_hash::FxHashSet;

use super::paths::{Ended, Flow};
use super::sort::Sort;
use super::state::{Known, Place};
use super::{MEMORY, Translator};
use crate::store::encoding::{self, HOLE_SHIFTS, NEEDED, TAG_MASK, VARIABLE};
use crate::vm::bytecode::Reg;
use crate::vm::native::departure::Why;
use crate::vm::native::helpers;

impl Translator {
    fn deliver(&mut self, private: Known, value: Known) {
        let (base, offset) = match private {
            Known::Hole { structure, tag, word } => (structure, 8 * i32::from(word) - i32::from(tag)),
            Known::AnyHole(hole) => {
                let structure = self.young_structure(hole);
                let start = ins!(self).band_imm_s(structure, !TAG_MASK as i64);
                let scaled = ins!(self).ushr_imm_u(hole, HOLE_SHIFTS.0 - 3);
                let bytes = ins!(self).band_imm_u(scaled, i64::from(u8::MAX) << 3);
                (ins!(self).iadd(start, bytes), 0)
            }
            _ => return self.path.state.top_mut().result = value,
        };
        let word = self.word(value);
        ins!(self).store(MEMORY, word, base, offset);
    }

    /// The structure that a hole is in. An old one needs the write barrier, so the code departs. That happens once
    /// after each collection.
    pub(super) fn young_structure(&mut self, hole: ir::Value) -> ir::Value {
        let structure = ins!(self).ushr_imm_u(hole, HOLE_SHIFTS.1);
        let is_young = self.is_young(structure);
        self.exit_unless(is_young, Why::Usual);
        structure
    }

    /// A result as a value: a private one becomes a new variable.
    pub(super) fn expose(&mut self, result: Known) -> Known {
        if !result.is_private() {
            return result;
        }
        let variable = self.new_variable();
        self.deliver(result, variable);
        variable
    }

    /// Unifies a target, which may be private, with a value. The path goes on.
    pub(super) fn bind(&mut self, target: Known, value: Known) -> Flow {
        self.bind_through(helpers::tell as *const (), target, value)
    }

    /// The same, with this helper for all but the usual cases.
    pub(super) fn bind_through(&mut self, helper: *const (), target: Known, value: Known) -> Flow {
        if target.is_private() {
            self.deliver(target, value);
            return Ok(());
        }
        if self.bind_virtual(target, value)
            || self.bind_virtual(value, target)
            || self.bind_pattern(target, value)
        {
            return Ok(());
        }
        let words = self.words(&[target, value]);
        let mut done = Vec::new();
        self.note_effect();
        let missed = self.attempt(|this| {
            this.expect(target, Sort::Variable)?;
            match this.path.state.sort(value) {
                Some(Sort::Variable) => return this.miss(),
                Some(_) => {}
                None => {
                    let is_variable = this.has_tag(words[1], VARIABLE);
                    this.check_not(is_variable);
                }
            }
            // Nobody waits, though it may be needed. Looking first saves a locked instruction where somebody does.
            let content = this.content(words[0]);
            let fresh = this.word(Known::Constant(encoding::FRESH));
            let unneeded = ins!(this).band_imm_s(content, !NEEDED as i64);
            let is_free = ins!(this).icmp(IntCC::Equal, unneeded, fresh);
            this.check(is_free);
            let address = ins!(this).iadd_imm_s(words[0], -(VARIABLE as i64));
            let found = ins!(this).atomic_cas(MEMORY, address, content, words[1]);
            let is_bound = ins!(this).icmp(IntCC::Equal, found, content);
            this.check(is_bound);
            done.push(this.put_aside());
            Err(Ended)
        });
        if missed.is_ok() {
            if !done.is_empty() {
                self.chill();
            }
            let result = self.call_helper(helper, &words);
            self.exit_if_stopped(result);
            done.push(self.put_aside());
        }
        self.join(done)
    }

    /// Binds a variable that nobody else can have seen, if it is one.
    fn bind_virtual(&mut self, variable: Known, value: Known) -> bool {
        let Some(id) = self.path.state.is_virtual(variable, Sort::Variable) else { return false };
        if self.path.state.current(value) != Known::Virtual(id) {
            self.path.state.objects.remove(&id);
            self.path.state.successors.insert(id, value);
        }
        true
    }

    /// `A#B = {F X}` once the call is inlined: a structure of new variables, and another of the same shape.
    fn bind_pattern(&mut self, pattern: Known, value: Known) -> bool {
        let state = &self.path.state;
        let (Known::Virtual(id), Some(sort @ (Sort::Record(_) | Sort::Cons))) =
            (state.current(pattern), state.sort(value))
        else {
            return false;
        };
        let fields = state.objects[&id].words[usize::from(sort != Sort::Cons)..].to_vec();
        let variables: Option<FxHashSet<_>> =
            fields.iter().map(|field| state.is_virtual(*field, Sort::Variable)).collect();
        // Were the value to hold one of the variables, binding that could leave the next one bound.
        let is_apart =
            |variables: &FxHashSet<_>| !state.reachable([value]).iter().any(|id| variables.contains(id));
        if state.objects[&id].sort != sort
            || !variables.is_some_and(|all| all.len() == fields.len() && is_apart(&all))
        {
            return false;
        }
        for (index, variable) in fields.into_iter().enumerate() {
            self.bind_virtual(variable, self.record_field(value, sort, index));
        }
        true
    }

    /// Delivers a structure whose `word` is still empty, and gives the hole there.
    fn deliver_open(&mut self, private: Known, structure: Known, tag: u8, word: u8) -> Known {
        let hole = Known::Hole { structure: self.word(structure), tag, word };
        self.deliver(private, structure);
        hole
    }

    pub(super) fn bind_cons(&mut self, is_last_use: bool, [target, head, dst, tail]: [Reg; 4]) -> Flow {
        let (target, head) = (self.get(target), self.get(head));
        if is_last_use && target.is_private() {
            let cell = self.new_cons(head, Known::NONE);
            let hole = self.deliver_open(target, cell, Sort::Cons.tag(), 1);
            return self.put(tail, hole);
        }
        let rest = self.new_variable();
        let cell = self.new_cons(head, rest);
        self.bind(target, cell)?;
        self.set(dst, cell);
        self.put(tail, rest)
    }

    pub(super) fn bind_record(
        &mut self,
        is_last_use: bool,
        field: u8,
        [target, record, tail]: [Reg; 3],
    ) -> Flow {
        let (target, record) = (self.get(target), self.get(record));
        // The instruction before has made it.
        let Known::Virtual(id) = record else { return self.refuse() };
        if is_last_use && target.is_private() {
            let hole = self.deliver_open(target, record, 0, field + 1);
            return self.put(tail, hole);
        }
        let rest = self.new_variable();
        self.path.state.put(Place::Inside(id, 1 + usize::from(field)), rest);
        self.bind(target, record)?;
        self.put(tail, rest)
    }
}
