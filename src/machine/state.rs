//! Environments, stacks and procedure values. All are immutable objects in the heap, so a thread's
//! whole state is one value, and the collector needs to know nothing about the machine.

use super::code::{Code, Definition, Form, ScopeId, StatementId, Term};
use crate::kernel::Var;
use crate::store::{Kind, Mutator, Reason, Task, Value};

/// Maps identifiers to store variables: a scope's variables, in front of the environment that it extends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Environment(pub Value);

impl Environment {
    pub const EMPTY: Self = Self(Value::NONE);

    /// `E + {X1→x1, .., Xn→xn}`
    pub fn extend(self, heap: &mut Mutator, scope: ScopeId, variables: &[Value]) -> Self {
        let slot = |index| match index {
            0 => self.0,
            1 => scope.word(),
            _ => variables[index - 2],
        };
        Self(heap.object_with(Kind::Environment, 0, 2 + variables.len(), slot).value())
    }

    /// The outer environment, and the newest scope with its variables.
    pub fn split<'a>(self) -> Option<(Self, ScopeId, &'a [Value])> {
        let [outer, scope, variables @ ..] = self.0.as_object(Kind::Environment)?.constant_slots(0) else {
            return None;
        };
        Some((Self(*outer), ScopeId::of(*scope)?, variables))
    }

    /// This environment and each that it extends.
    pub fn outwards(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |environment| Some(environment.split()?.0))
    }

    /// `E(X)`
    pub fn get(self, term: Term) -> Value {
        match term {
            Term::Constant(value) => value,
            Term::Identifier { scopes_out, index } => {
                let scope = self.outwards().nth(scopes_out).and_then(Self::split);
                scope.expect("each identifier is declared").2[index]
            }
        }
    }

    pub fn get_all(self, terms: &[Term]) -> Vec<Value> {
        terms.iter().map(|term| self.get(*term)).collect()
    }

    /// The innermost scope first.
    pub fn entries(self, code: &Code) -> impl Iterator<Item = (&Var, Value)> {
        let scopes = self.outwards().filter_map(Self::split);
        scopes.flat_map(|(_, scope, variables)| code.scope(scope).iter().zip(variables.iter().copied()))
    }
}

/// A pair (statement, environment) on a stack.
#[derive(Clone, Copy)]
pub struct Pair {
    pub statement: StatementId,
    pub environment: Environment,
    pub progress: Progress,
    /// The call that the pairs above came from. Only reports use it.
    pub after_call: Option<StatementId>,
}

/// A library call is one step of the rules, but may have to wait or call back before it is over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    NotBegun,
    /// It goes on with the call `Procedure|Arguments`.
    Continues(Value),
    /// It is over once the pairs above are gone.
    Returns,
}

impl Pair {
    pub fn new(statement: StatementId, environment: Environment) -> Self {
        Self { statement, environment, progress: Progress::NotBegun, after_call: None }
    }
}

/// A linked list of pairs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stack(pub Value);

impl Stack {
    pub const EMPTY: Self = Self(Value::NONE);

    pub fn push(self, heap: &mut Mutator, pair: Pair) -> Self {
        let progress = match pair.progress {
            Progress::NotBegun => Value::NONE,
            Progress::Continues(call) => call,
            Progress::Returns => Value::TAKEN,
        };
        let after_call = pair.after_call.map_or(Value::NONE, StatementId::word);
        Self(
            heap.object(
                Kind::Frame,
                &[pair.statement.word(), pair.environment.0, progress, after_call, self.0],
            )
            .value(),
        )
    }

    pub fn pop(self) -> Option<(Pair, Self)> {
        let &[statement, environment, progress, after_call, below] =
            self.0.as_object(Kind::Frame)?.constant_slots(0)
        else {
            return None;
        };
        let progress = match progress {
            Value::NONE => Progress::NotBegun,
            Value::TAKEN => Progress::Returns,
            call => Progress::Continues(call),
        };
        let (statement, after_call) = (StatementId::of(statement)?, StatementId::of(after_call));
        Some((Pair { statement, environment: Environment(environment), progress, after_call }, Self(below)))
    }

    pub fn top(self) -> Option<Pair> {
        self.pop().map(|(pair, _)| pair)
    }

    /// From the top down.
    pub fn pairs(self) -> impl Iterator<Item = Pair> {
        std::iter::successors(self.pop(), |(_, below)| below.pop()).map(|(pair, _)| pair)
    }

    /// The statement on top and then the calls that led there, each with its environment.
    pub fn calls(self) -> impl Iterator<Item = (StatementId, Environment)> {
        let top = self.top().map(|pair| (pair.statement, pair.environment));
        top.into_iter()
            .chain(self.pairs().skip(1).filter_map(|pair| Some((pair.after_call?, pair.environment))))
    }

    /// The thread with this stack, at rest.
    pub fn to_task(self, heap: &mut Mutator, reason: Reason, identity: Value) -> Task {
        let state = [self.top().map_or(StatementId::START, |pair| pair.statement).word(), self.0];
        Task::new(heap, reason, identity, state.len(), |index| state[index])
    }

    /// Nothing if the task has not started.
    pub fn of_task(task: Task) -> Option<Self> {
        task.state().get(1).filter(|stack| stack.is(Kind::Frame)).map(|stack| Self(*stack))
    }
}

/// A procedure value: the statement that defines it, and its contextual environment.
#[derive(Clone, Copy)]
pub struct Closure {
    pub statement: StatementId,
    pub context: Environment,
}

impl Closure {
    /// `external` has a variable for each external reference of the definition.
    pub fn make(heap: &mut Mutator, code: &Code, statement: StatementId, external: &[Value]) -> Value {
        let definition = Self { statement, context: Environment::EMPTY }.definition(code);
        let context = Environment::EMPTY.extend(heap, definition.context, external);
        let slots = [statement.word(), definition.name, heap.home(), context.0];
        let arity = code.scope(definition.parameters).len() as u16;
        heap.object_with(Kind::Closure, arity, slots.len(), |index| slots[index]).value()
    }

    pub fn of(value: Value) -> Option<Self> {
        let &[statement, _, _, context] = value.as_object(Kind::Closure)?.constant_slots(0) else {
            return None;
        };
        Some(Self { statement: StatementId::of(statement)?, context: Environment(context) })
    }

    pub fn definition(self, code: &Code) -> &Definition {
        match &code.statement(self.statement).form {
            Form::Procedure { definition, .. } => definition,
            _ => unreachable!("a procedure value comes from a definition"),
        }
    }
}
