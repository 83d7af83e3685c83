//! Procedures and threads: what each captures, and which are constants.
//!
//! Definitions that follow each other are made together, so they reach each other without variables. In
//! code that runs once, a procedure that captures only constants is a constant itself.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Compiler, Lowering, Source, State, Then};
use crate::backend::Held;
use crate::kernel::{Operand, Primitive, Procedure, Stmt, StmtKind, Var};
use crate::store::{Atom, Kind, Mutator, TOP_LEVEL, Value};
use crate::vm::bytecode::{CLOSURE_CAPTURES, Captures, FIRST_REGISTER, Op, Reg, TAKES_NONE};
use crate::vm::code::Address;
use crate::vm::compile::mentions::{self, Counts, Use};
use crate::vm::compile::{Draft, Step};
use crate::vm::native::Tier;

/// What a procedure needs to call itself without its closure.
pub(super) struct Itself {
    pub variable: u32,
    pub arity: usize,
    pub takes_none: bool,
    pub captures: Vec<Reg>,
}

/// How a procedure gets at its free variables.
#[derive(Default)]
struct Environment<'k> {
    constants: Vec<(&'k Var, Value)>,
    captured: Vec<&'k Var>,
    itself: Option<&'k Var>,
}

/// Whether the last parameter looks like a result. Either answer is correct, and the wrong one is slower.
fn takes_none(procedure: &Procedure) -> bool {
    let Some(last) = procedure.params.last() else { return false };
    let mut is_input = false;
    mentions::in_block(&procedure.body, &mut |variable, usage| {
        is_input |= variable == last && usage != Use::Other
    });
    !is_input
}

fn detail(procedure: &Procedure) -> u16 {
    let arity = u16::try_from(procedure.params.len()).ok().filter(|arity| *arity < TAKES_NONE);
    arity.expect("the translation limits parameters") | if takes_none(procedure) { TAKES_NONE } else { 0 }
}

fn name(procedure: &Procedure) -> Value {
    procedure.name.as_deref().map_or(Value::NONE, |name| Value::atom(Atom::new(name)))
}

fn only_calls(procedure: &Procedure, itself: &Var) -> bool {
    let mut escapes = false;
    let call = Use::Called(procedure.params.len());
    mentions::in_block(&procedure.body, &mut |variable, usage| {
        escapes |= variable == itself && usage != call
    });
    !escapes
}

impl Compiler<'_> {
    /// See [`Backend::closure`](crate::backend::Backend::closure).
    pub fn closure(
        &mut self,
        heap: &mut Mutator,
        procedure: &Arc<Procedure>,
        global: &dyn Fn(&Var) -> Option<Value>,
        once: u32,
    ) -> Value {
        let mut environment = Environment::default();
        let mut slots = vec![Value::NONE, name(procedure), TOP_LEVEL];
        for variable in &procedure.free {
            match global(variable).map(Value::resolve) {
                Some(value) if value.is_permanent() => environment.constants.push((variable, value)),
                Some(value) => {
                    environment.captured.push(variable);
                    slots.push(value);
                }
                None => {}
            }
        }
        slots[0] = self.routine(procedure, &environment, once).word();
        if once == 0 {
            self.keep_original(slots[0], procedure, &environment);
        }
        heap.object_with(Kind::Closure, detail(procedure), slots.len(), |index| slots[index]).value()
    }

    /// The environment lists its variables in the order of the procedure's free ones.
    fn keep_original(&self, routine: Value, procedure: &Arc<Procedure>, environment: &Environment) {
        let mut constants = environment.constants.iter().peekable();
        let mut captured = environment.captured.iter().enumerate().peekable();
        let held = |variable: &Var| {
            let constant =
                constants.next_if(|(own, _)| *own == variable).map(|(_, value)| Held::Constant(*value));
            let captured =
                captured.next_if(|(_, own)| **own == variable).map(|(index, _)| Held::Captured(index));
            constant.or(captured).unwrap_or(Held::Itself)
        };
        self.code.originals.keep(self.sources, routine, procedure, procedure.free.iter().map(held));
    }

    fn routine<'k>(&mut self, procedure: &'k Procedure, environment: &Environment<'k>, once: u32) -> Address {
        let takes_none = takes_none(procedure);
        let mut lowering = Lowering {
            compiler: self,
            draft: Draft { name: procedure.name.clone(), ..Draft::default() },
            insertions: Vec::new(),
            states: FxHashMap::default(),
            trail: Vec::new(),
            mentions: Counts::of(|visit| mentions::in_block(&procedure.body, visit)),
            sections: FxHashMap::default(),
            caught: FxHashSet::default(),
            result: procedure.params.last().filter(|_| takes_none),
            itself: None,
            once,
            inner_level: procedure.last_defined().filter(|_| once > 1).map(|inner| &**inner),
            span: procedure.span,
            handler: None,
            is_shielded: false,
        };
        procedure.free.iter().for_each(|variable| lowering.set(variable, State::Fresh));
        for variable in procedure.params.iter().chain(environment.captured.iter().copied()) {
            let register = lowering.new_register();
            let is_pending = lowering.result == Some(variable);
            lowering.set(
                variable,
                if is_pending { State::Pending(register) } else { State::At(Source::Register(register)) },
            );
        }
        for &(variable, value) in &environment.constants {
            lowering.set(variable, State::At(Source::Constant(value)));
        }
        let (arity, parameters) = (procedure.params.len(), lowering.draft.names.len() as Reg);
        (lowering.draft.parameters, lowering.draft.arity, lowering.draft.takes_none) =
            (parameters, arity as u32, takes_none);
        lowering.itself = environment.itself.map(|variable| Itself {
            variable: variable.id,
            arity,
            takes_none,
            captures: (arity as Reg..parameters).collect(),
        });
        lowering.push(Step::Op(Op::Enter { frame_size: 0, details: Box::default() }));
        lowering.block(&procedure.body, Then::Return);
        let instructions = lowering.into_draft().finish();
        let entry = self.code.add(instructions);
        Tier::admit(self.pace, entry);
        entry
    }
}

impl<'k> Lowering<'_, '_, 'k> {
    /// `made` has the value of each procedure of the group that is a constant, and nothing for the others.
    fn environment(
        &self,
        procedure: &'k Procedure,
        itself: Option<&'k Var>,
        made: &FxHashMap<u32, Option<Value>>,
    ) -> Environment<'k> {
        let mut environment = Environment { itself, ..Environment::default() };
        for variable in &procedure.free {
            match made.get(&variable.id).copied().unwrap_or_else(|| self.known_variable(variable)) {
                Some(value) => environment.constants.push((variable, value)),
                None if itself == Some(variable) && only_calls(procedure, variable) => {}
                None => environment.captured.push(variable),
            }
        }
        environment
    }

    /// Lowers the definitions that open `statements`, and returns how many there were.
    pub(super) fn procedures(&mut self, statements: &[&'k Stmt], then: Then<'k>) -> usize {
        if let StmtKind::Proc { target, .. } = &statements[0].kind
            && let Some(&section) = self.sections.get(&target.id)
        {
            self.lock(section, if statements.len() == 1 { then } else { Then::GoOn });
            return 1;
        }
        let mut targets = FxHashSet::default();
        let definition = |statement: &&'k Stmt| match &statement.kind {
            StmtKind::Proc { target, .. } if self.sections.contains_key(&target.id) => None,
            StmtKind::Proc { target, procedure } if targets.insert(target.id) => Some((target, procedure)),
            _ => None,
        };
        let group: Vec<(&'k Var, &'k Arc<Procedure>)> = statements.iter().map_while(definition).collect();
        let made = self.constant_closures(&group);

        let registers: FxHashMap<u32, Reg> =
            group.iter().map(|(target, _)| (target.id, self.new_register())).collect();
        let mut knots = Vec::new();
        for &(target, procedure) in &group {
            let environment = self.environment(procedure, Some(target), &made);
            let is_inner_level = self.inner_level.is_some_and(|inner| std::ptr::eq(inner, &**procedure));
            let once = if is_inner_level { self.once - 1 } else { 0 };
            let routine = self.compiler.routine(procedure, &environment, once).word();
            self.compiler.keep_original(routine, procedure, &environment);
            if let Some(closure) = made[&target.id].and_then(|closure| closure.as_object(Kind::Closure)) {
                closure.set(self.compiler.constants, 0, routine);
                continue;
            }
            let dst = registers[&target.id];
            let capture = |(slot, variable): (u32, &'k Var)| {
                let source = match registers.get(&variable.id) {
                    Some(&b) => {
                        knots.push(Op::SetCapture { a: dst, slot, b });
                        Source::Constant(Value::NONE)
                    }
                    None => self.variable(variable),
                };
                self.load(source)
            };
            let registers = (CLOSURE_CAPTURES as u32..).zip(environment.captured).map(capture).collect();
            let captures = Box::new(Captures { routine, registers });
            self.emit(Op::Closure { detail: detail(procedure), dst, name: name(procedure), captures });
        }
        knots.into_iter().for_each(|knot| self.emit(knot));

        for (index, (target, _)) in group.iter().enumerate() {
            self.span = statements[index].span;
            let closure = made[&target.id].map_or(Source::Register(registers[&target.id]), Source::Constant);
            self.bind(target, closure, if index + 1 == statements.len() { then } else { Then::GoOn });
        }
        group.len()
    }

    /// Allocates, still without code, the closures of the group that can be constants.
    fn constant_closures(
        &mut self,
        group: &[(&'k Var, &'k Arc<Procedure>)],
    ) -> FxHashMap<u32, Option<Value>> {
        let mut users: FxHashMap<u32, Vec<u32>> =
            group.iter().map(|(target, _)| (target.id, Vec::new())).collect();
        let mut excluded = Vec::new();
        for (target, procedure) in group {
            let mut is_closed = self.once > 0;
            for variable in &procedure.free {
                match users.get_mut(&variable.id) {
                    Some(users) => users.push(target.id),
                    None => is_closed &= self.known_variable(variable).is_some(),
                }
            }
            excluded.extend((!is_closed).then_some(target.id));
        }
        while let Some(variable) = excluded.pop() {
            excluded.extend(users.remove(&variable).unwrap_or_default());
        }
        let mut allocate = |procedure: &Procedure| {
            let slots = [Value::NONE, name(procedure), TOP_LEVEL];
            self.compiler
                .constants
                .object_with(Kind::Closure, detail(procedure), slots.len(), |index| slots[index])
                .value()
        };
        group
            .iter()
            .map(|(target, procedure)| {
                (target.id, users.contains_key(&target.id).then(|| allocate(procedure)))
            })
            .collect()
    }

    /// A thread has no closure: its first task holds the live ones among its free variables.
    pub(super) fn thread(&mut self, procedure: &'k Procedure) {
        let environment = self.environment(procedure, None, &FxHashMap::default());
        let routine = self.compiler.routine(procedure, &environment, self.once.min(1));
        let live: Vec<Reg> = routine.live_registers().collect();
        let capture = |register: Reg| {
            let source = self.variable(environment.captured[(register - FIRST_REGISTER) as usize]);
            self.load(source)
        };
        let captures = Box::new(Captures {
            routine: routine.word(),
            registers: live.into_iter().map(capture).collect(),
        });
        let origin = self.compiler.scheduler.add_origin(self.span);
        let instruction =
            match awaits_need(&procedure.body).filter(|trigger| procedure.free.contains(trigger)) {
                Some(trigger) => {
                    let trigger = self.variable(trigger);
                    Op::SpawnLazily { origin, a: self.load(trigger), captures }
                }
                None => Op::Spawn { origin, captures },
            };
        self.emit(instruction);
    }
}

/// The variable of a `{WaitNeeded X}` that opens the block.
fn awaits_need(block: &[Stmt]) -> Option<&Var> {
    match &block.first()?.kind {
        StmtKind::Local(_, body) => awaits_need(body),
        StmtKind::Primitive { op: Primitive::WaitNeeded, args, .. } => match args.first()? {
            Operand::Var(variable) => Some(variable),
            Operand::Const(_) => None,
        },
        _ => None,
    }
}
