//! Calls of whatever a register holds: a closure, a built-in or an object.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::instructions::Operator;
use super::paths::{Flow, Then};
use super::sort::{Operand, Sort};
use super::state::Known;
use super::{MEMORY, Translator};
use crate::library::{Builtin, builtin_of, objects, slots};
use crate::store::{Feature, Kind, Shape, Value, encoding};
use crate::vm::bytecode::{Op, Reg, TAKES_NONE};
use crate::vm::code::Address;
use crate::vm::native::departure::Why;
use crate::vm::native::helpers;
use crate::vm::native::profile::{Sorts, Target};

impl Translator {
    pub(super) fn call_anything(&mut self, callee: Reg) -> Flow {
        let (callee, arguments) = (self.operand(0, callee), self.arguments());
        let has_result = arguments.last().is_some_and(|last| last.is_private());
        if callee.may_be(Sorts::CLOSURE) {
            self.call_closures(callee.known, &arguments)?;
        }
        match (callee.known, &arguments[..]) {
            (Known::Constant(procedure), &[class, this, message])
                if objects::is_static_call(procedure) && !has_result =>
            {
                let [class, this, message] =
                    [(1, class), (2, this), (3, message)].map(|(note, known)| self.as_operand(note, known));
                self.call_method(class, (Kind::Class, slots::CLASS_METHODS), this.known, message)?;
            }
            (_, &[message]) if callee.may_be(Sorts::INSTANCE) && !has_result => {
                let message = self.as_operand(1, message);
                self.call_method(callee, (Kind::Instance, slots::INSTANCE_METHODS), callee.known, message)?;
            }
            _ if callee.may_be(Sorts::BUILTIN) => self.call_builtins(callee.known, &arguments)?,
            _ => {}
        }
        if self.seen.is_erratic { self.exit(Why::Usual) } else { self.surprise() }
    }

    /// Goes on where the callee is no closure for these arguments.
    fn call_closures(&mut self, callee: Known, arguments: &[Known]) -> Flow {
        let fits = |entry: &Address| entry.routine().arity as usize == arguments.len();
        if let Some(Sort::Closure(entry)) = self.path.state.sort(callee) {
            return if fits(&entry) { self.call_closure(entry, callee, arguments.into()) } else { Ok(()) };
        }
        let routine = |target| if let Target::Routine(entry) = target { Some(entry) } else { None };
        let (inlined, others): (Vec<Address>, Vec<Address>) =
            (self.seen.targets.worth_testing().filter_map(routine))
                .filter(fits)
                .partition(|entry| self.inlines(*entry, callee, arguments));
        for &entry in &inlined {
            self.attempt(|this| {
                let closure = this.expect(callee, Sort::Closure(entry))?;
                this.call_closure(entry, closure, arguments.into())
            })?;
        }
        if !others.is_empty() || self.seen.targets.has_more || self.seen.is_erratic {
            self.attempt(|this| {
                if this.path.state.sort(callee).is_some_and(|sort| !Sort::Object(Kind::Closure).implies(sort))
                {
                    return this.miss();
                }
                let closure = this.word(callee);
                this.check_boxed(closure);
                let header = ins!(this).load(I64, MEMORY, closure, 0);
                let bits = |detail| encoding::header(Kind::Closure, detail, 0).bits();
                let mask = u64::from(u32::MAX) & !(bits(TAKES_NONE) ^ bits(0));
                let fits = this.masked(header, mask, IntCC::Equal, bits(arguments.len() as u16));
                this.check(fits);
                this.call_any_closure(Known::Word(closure), arguments)
            })?;
        }
        Ok(())
    }

    /// The owner is of this kind, and has its table of methods in this slot.
    fn call_method(
        &mut self,
        owner: Operand,
        (kind, slot): (Kind, usize),
        this: Known,
        message: Operand,
    ) -> Flow {
        self.attempt(|translator| {
            let owner = translator.expect(owner.known, Sort::Object(kind))?;
            let method = translator.find_method(translator.field(owner, 0, 1 + slot), message.known)?;
            translator.call_closures(method, &[this, message.known])?;
            translator.miss()
        })
    }

    fn find_method(&mut self, table: Known, message: Known) -> Flow<Known> {
        let label = match (self.path.state.current(message), self.path.state.sort(message)) {
            (_, Some(Sort::Record(shape))) => Feature::of(shape.label()),
            (Known::Constant(label), Some(Sort::Literal)) => Feature::of(label),
            _ => None,
        };
        let with_index = |shape: &'static Shape| Some((shape, shape.index_of(label?)?));
        let indices: Option<Vec<_>> = self.seen.shapes.worth_testing().map(with_index).collect();
        if let Some(indices) = indices.filter(|indices| !indices.is_empty() && !self.seen.is_erratic) {
            let index = self.by_shape(table, indices, 1)?;
            let (offset, table) = (ins!(self).ishl_imm_u(index, 3), self.word(table));
            let address = ins!(self).iadd(table, offset);
            return Ok(Known::Word(ins!(self).load(I64, MEMORY, address, 0)));
        }
        let (Op::Call { hint, .. } | Op::TailCall { hint, .. }) = self.at.op() else { return self.refuse() };
        // The label is all that the helper needs, and spares the message from being allocated.
        let mut words = self.words(&[table, label.map_or(message, |label| Known::Constant(label.word()))]);
        words.push(self.number(&raw const *hint as u64));
        Ok(Known::Word(self.call_helper(helpers::find_method as *const (), &words)))
    }

    fn call_builtins(&mut self, callee: Known, arguments: &[Known]) -> Flow {
        let procedure = |target| if let Target::Builtin(procedure) = target { Some(procedure) } else { None };
        let procedures: Vec<Value> = match callee {
            Known::Constant(procedure) => vec![procedure],
            _ => self.seen.targets.worth_testing().filter_map(procedure).collect(),
        };
        for procedure in procedures {
            let Some((_, builtin)) =
                builtin_of(procedure).filter(|(_, builtin)| builtin.arity() == arguments.len())
            else {
                continue;
            };
            // The interpreter makes a variable for an input that is still to come.
            let then = match (builtin.has_output, arguments.last().copied()) {
                (false, last) if !last.is_some_and(Known::is_private) => Then::Return,
                (true, Some(Known::NONE)) => Then::Answer,
                (true, Some(last)) => Then::Bind(last),
                _ => continue,
            };
            self.attempt(|this| {
                if !matches!(callee, Known::Constant(_)) {
                    let word = this.word(callee);
                    let is_it = this.is_word(word, procedure);
                    this.check(is_it);
                }
                // Afterwards it would be too late: the interpreter would run the built-in again.
                if let Then::Bind(Known::AnyHole(hole)) = then {
                    this.young_structure(hole);
                }
                this.builtin(builtin, &arguments[..builtin.inputs], 1, then)
            })?;
        }
        if let Some((&Known::NONE, inputs)) = arguments.split_last()
            && self.seen.targets.has_more
        {
            self.attempt(|this| {
                let words = [this.word(callee), this.number(inputs.len() as u64)];
                let builtin = this.call_helper(helpers::find_function as *const (), &words);
                this.check(builtin);
                let result = this.run_builtin(builtin, inputs);
                this.answer(result)
            })?;
        }
        Ok(())
    }

    /// The notes on the inputs start at `first_note`.
    pub(super) fn builtin(
        &mut self,
        builtin: &'static Builtin,
        inputs: &[Known],
        first_note: usize,
        then: Then,
    ) -> Flow {
        let mut covered = false;
        if let Some(operator) = Operator::of_builtin(builtin.name) {
            let operands = self.operands(operator, inputs, first_note);
            covered = self.operate(operator, &operands, then)?;
        }
        self.fall_back(covered, |this| {
            let address = this.number(&raw const *builtin as u64);
            let result = this.run_builtin(address, inputs);
            this.conclude(then, result)
        })
    }

    fn run_builtin(&mut self, builtin: ir::Value, inputs: &[Known]) -> Known {
        self.call_library(helpers::run_builtin as *const (), &[builtin], inputs)
    }
}
