//! Lowers kernel statements to instructions over virtual registers.
//!
//! The lowering knows where each variable is at each point. One that is declared and not yet mentioned
//! is nowhere: binding it just names a register or a constant. It becomes a variable on the heap only if
//! something needs it while it is still unbound.

mod blocks;
mod calls;
mod locks;
mod operators;
mod order;
mod patterns;
mod procedures;
mod structures;

use rustc_hash::{FxHashMap, FxHashSet};

use super::mentions::Counts;
use super::section::Section;
use super::{Draft, Item, Step};
use crate::backend::Name;
use crate::diagnostic::{Sources, Span};
use crate::kernel::{Constant, Operand, Origin, Procedure, Var};
use crate::scheduler::Scheduler;
use crate::store::{Atom, Mutator, Value};
use crate::vm::bytecode::{Op, Reg, Target};
use crate::vm::code::Code;

/// Compiles one procedure with all that it contains.
pub struct Compiler<'a> {
    pub code: &'a Code,
    /// Allocates permanently.
    pub constants: &'a mut Mutator,
    pub scheduler: &'a Scheduler,
    pub sources: &'a Sources,
    pub pace: crate::vm::Pace,
}

/// Where a value is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Register(Reg),
    Constant(Value),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Unbound, and nobody has seen it.
    Fresh,
    /// The routine's result, whose register may hold a private one.
    Pending(Reg),
    At(Source),
}

/// What happens after a statement.
#[derive(Clone, Copy)]
enum Then<'k> {
    GoOn,
    Return,
    /// The statement has computed `variable`, which is only tested: go on if it is true.
    Test {
        variable: &'k Var,
        otherwise: Target,
        span: Span,
    },
}

/// The lowering of one routine.
struct Lowering<'c, 'a, 'k> {
    compiler: &'c mut Compiler<'a>,
    draft: Draft,
    /// Code that is filled in later, with the index of the item that it goes before.
    insertions: Vec<(usize, Vec<Item>)>,
    states: FxHashMap<u32, State>,
    /// The earlier state of each variable that changed, for going back to the start of a branch.
    trail: Vec<(&'k Var, Option<State>)>,
    mentions: Counts<'k>,
    /// The `lock`s that have been met, by the variable of their first statement, which stands for all three.
    sections: FxHashMap<u32, Section<'k>>,
    /// Variables that name something caught or matched. Raising one raises again.
    caught: FxHashSet<u32>,
    /// The last parameter, or the open field of the structure that it was bound to.
    result: Option<&'k Var>,
    itself: Option<procedures::Itself>,
    /// How many levels of procedures, this one included, are known to run at most once.
    once: u32,
    /// The procedure that is the next of those levels.
    inner_level: Option<&'k Procedure>,
    span: Span,
    handler: Option<Target>,
    /// From the start of a handler in the library to its first built-in, where no thread may be stopped.
    is_shielded: bool,
}

impl<'k> Lowering<'_, '_, 'k> {
    fn push(&mut self, step: Step) {
        self.draft.items.push(Item { step, span: self.span, handler: self.handler });
    }

    fn is_seeded(&self) -> bool {
        self.compiler.scheduler.options.seed.is_some()
    }

    fn is_library(&self, span: Span) -> bool {
        self.compiler.sources.get(span.file).is_library
    }

    fn emit(&mut self, op: Op) {
        if !(self.is_seeded() && op.is_observable()) {
            return self.push(Step::Op(op));
        }
        let has_checkpoint = |last: &Item| matches!(last.step, Step::Op(Op::Checkpoint));
        if !std::mem::take(&mut self.is_shielded) && !self.draft.items.last().is_some_and(has_checkpoint) {
            self.push(Step::Op(Op::Checkpoint));
        }
        // Any instruction that follows may make a variable needed, which others can observe too.
        let goes_on = op.goes_on();
        self.push(Step::Op(op));
        if goes_on {
            self.push(Step::Op(Op::Checkpoint));
        }
    }

    /// Emits the instruction that `make` builds around a new register, and returns that.
    fn define(&mut self, make: impl FnOnce(Reg) -> Op) -> Reg {
        let dst = self.new_register();
        self.emit(make(dst));
        dst
    }

    /// Notes that the register holds the result of the current statement.
    fn name_as_result(&mut self, register: Reg) {
        self.draft.names[register as usize] = Some(Name::Expression(self.span));
    }

    fn new_part_of(&mut self, whole: Reg) -> Reg {
        let name = match &self.draft.names[whole as usize] {
            Some(Name::Identifier(whole) | Name::PartOf(whole)) => Some(Name::PartOf(whole.clone())),
            _ => None,
        };
        self.draft.names.push(name);
        self.draft.names.len() as Reg - 1
    }

    fn new_register(&mut self) -> Reg {
        self.draft.names.push(None);
        self.draft.names.len() as Reg - 1
    }

    fn new_label(&mut self) -> Target {
        self.draft.labels += 1;
        self.draft.labels - 1
    }

    fn place(&mut self, label: Target) {
        self.push(Step::Label(label));
    }

    fn state(&self, variable: &Var) -> State {
        self.states.get(&variable.id).copied().unwrap_or(State::Fresh)
    }

    fn is_fresh(&self, operand: &Operand) -> bool {
        matches!(operand, Operand::Var(variable) if self.state(variable) == State::Fresh)
    }

    fn set(&mut self, variable: &'k Var, state: State) {
        if let State::Pending(register) | State::At(Source::Register(register)) = state
            && variable.origin == Origin::Source
        {
            let name = &mut self.draft.names[register as usize];
            if !matches!(name, Some(Name::Identifier(_))) {
                *name = Some(Name::Identifier(variable.name.clone()));
            }
        }
        self.trail.push((variable, self.states.insert(variable.id, state)));
    }

    fn set_register(&mut self, variable: &'k Var, register: Reg) {
        self.set(variable, State::At(Source::Register(register)));
    }

    /// Makes a value of a variable in this state.
    fn realise(&mut self, state: State) -> Source {
        match state {
            State::Fresh => Source::Register(self.define(|dst| Op::NewVariable { dst })),
            State::Pending(a) => Source::Register(self.define(|dst| Op::Expose { dst, a })),
            State::At(source) => source,
        }
    }

    fn variable(&mut self, variable: &'k Var) -> Source {
        let state = self.state(variable);
        let source = self.realise(state);
        if state != State::At(source) {
            self.set(variable, State::At(source));
        }
        source
    }

    fn source(&mut self, operand: &'k Operand) -> Source {
        match operand {
            Operand::Var(variable) => self.variable(variable),
            Operand::Const(constant) => Source::Constant(self.constant(constant)),
        }
    }

    fn constant(&mut self, constant: &Constant) -> Value {
        match constant {
            Constant::Int(number) => self.compiler.constants.big(number),
            Constant::Float(number) => self.compiler.constants.float(*number),
            Constant::Atom(text) => Value::atom(Atom::new(text)),
            Constant::Bool(truth) => Value::bool(*truth),
            Constant::Unit => Value::UNIT,
        }
    }

    /// The operand's value if it is known now. Unlike `source`, this emits nothing.
    fn known(&mut self, operand: &Operand) -> Option<Value> {
        match operand {
            Operand::Const(constant) => Some(self.constant(constant)),
            Operand::Var(variable) => self.known_variable(variable),
        }
    }

    fn known_variable(&self, variable: &Var) -> Option<Value> {
        match self.state(variable) {
            State::At(Source::Constant(value)) => Some(value),
            _ => None,
        }
    }

    fn load(&mut self, source: Source) -> Reg {
        match source {
            Source::Register(register) => register,
            Source::Constant(value) => self.define(|dst| Op::Load { dst, value }),
        }
    }

    fn register(&mut self, operand: &'k Operand) -> Reg {
        let source = self.source(operand);
        self.load(source)
    }

    fn registers(&mut self, operands: impl IntoIterator<Item = &'k Operand>) -> Vec<Reg> {
        operands.into_iter().map(|operand| self.register(operand)).collect()
    }

    /// `Target = value`, and what comes after it.
    fn bind(&mut self, target: &'k Var, value: Source, then: Then<'k>) {
        let (a, is_pending) = match self.state(target) {
            State::Fresh => {
                self.set(target, State::At(value));
                return self.conclude(then);
            }
            State::Pending(register) => (register, true),
            State::At(source) => (self.load(source), false),
        };
        let returns = matches!(then, Then::Return) && (is_pending || self.pending().is_none());
        match value {
            Source::Constant(value) if returns => self.emit(Op::ReturnConstant { a, value }),
            Source::Register(b) if returns => self.emit(Op::ReturnValue { a, b }),
            _ => {
                let b = self.load(value);
                self.emit(Op::Bind { a, b });
                // The two zeros unify, and a variable keeps the one that it had.
                if is_pending || matches!(value, Source::Constant(known) if known.as_float() != Some(0.0)) {
                    self.set(target, State::At(value));
                }
                self.conclude(then);
            }
        }
    }

    /// The result, if it may still be private.
    fn pending(&self) -> Option<&'k Var> {
        self.result.filter(|result| matches!(self.state(result), State::Pending(_)))
    }

    /// A private result must be given something, if only an unbound variable.
    fn expose_pending(&mut self) {
        if let Some(result) = self.pending() {
            self.variable(result);
        }
    }

    fn conclude(&mut self, then: Then<'k>) {
        match then {
            Then::GoOn => {}
            Then::Return => {
                self.expose_pending();
                self.emit(Op::Return);
            }
            Then::Test { variable, otherwise, span } => {
                self.span = span;
                let condition = self.variable(variable);
                self.test(condition, otherwise);
            }
        }
    }

    fn test(&mut self, condition: Source, otherwise: Target) {
        match condition {
            Source::Constant(Value::TRUE) => {}
            Source::Constant(Value::FALSE) => self.emit(Op::Jump { to: otherwise }),
            _ => {
                let a = self.load(condition);
                self.emit(Op::If { a, otherwise });
            }
        }
    }

    fn into_draft(mut self) -> Draft {
        self.insertions.sort_by_key(|(index, _)| *index);
        let mut insertions = self.insertions.into_iter().peekable();
        for (index, item) in std::mem::take(&mut self.draft.items).into_iter().enumerate() {
            while let Some((_, items)) = insertions.next_if(|(at, _)| *at == index) {
                self.draft.items.extend(items);
            }
            self.draft.items.push(item);
        }
        self.draft
    }
}
