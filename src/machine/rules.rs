//! The rules of the abstract machine, one function each, in the order of the table in
//! `docs/semantics.md`.
//!
//! A rule finds its pair popped already. To suspend, it fails with the variable that it waits for, and
//! [`Thread::step`] puts the pair back.

use super::code::{Form, Pattern, ScopeId, StatementId, Term};
use super::state::{Closure, Environment, Pair, Stack};
use super::thread::Thread;
use super::{footprint, load};
use crate::kernel::Primitive;
use crate::library::{self, Stop, errors, records};
use crate::scheduler::Identity;
use crate::store::{Reason, Value};

pub type Applied = Result<(), Stop>;

impl Thread<'_, '_> {
    pub(super) fn apply_rule(&mut self, pair: Pair) -> Applied {
        let environment = pair.environment;
        let get = |term: &Term| environment.get(*term);
        match &self.code.statement(pair.statement).form {
            Form::Skip | Form::Catch(..) => Ok(()),
            Form::Sequence(first, second) => self.sequence(*first, *second, environment),
            Form::Local(scope, body) => self.local(*scope, *body, environment),
            Form::Bind(left, right) => self.bind(get(left), get(right)),
            Form::Record { target, label, fields } => self.record(get(target), get(label), fields, pair),
            Form::List { target, items, tail } => {
                self.list(get(target), environment.get_all(items), get(tail), pair)
            }
            Form::Procedure { target, external, .. } => self.procedure(get(target), external, pair),
            Form::If { condition, then, otherwise } => {
                self.conditional(get(condition), *then, *otherwise, pair)
            }
            Form::Case { subject, pattern, then, otherwise } => {
                self.case(get(subject), pattern, *then, *otherwise, pair)
            }
            Form::Call { callee, arguments } => self.call(get(callee), &environment.get_all(arguments), pair),
            Form::Operator { op, operands, result } => {
                self.operator(*op, &environment.get_all(operands), result.as_ref().map(get), pair)
            }
            Form::Try { body, marker } => self.sequence(*body, *marker, environment),
            Form::Raise { exception, .. } => {
                self.call.determined(get(exception))?;
                Err(Stop::Raise(errors::with_debug(&mut self.call, get(exception))))
            }
            Form::Thread { body, origin } => self.thread(*body, *origin, environment),
        }
    }

    fn push(&mut self, statement: StatementId, environment: Environment) -> Applied {
        self.stack = self.stack.push(&mut self.call, Pair::new(statement, environment));
        Ok(())
    }

    /// Pushes a statement with the identifiers of `scope` mapped to `variables`.
    fn push_with(
        &mut self,
        statement: StatementId,
        outer: Environment,
        scope: ScopeId,
        variables: &[Value],
    ) -> Applied {
        let environment = outer.extend(&mut self.call, scope, variables);
        self.push(statement, environment)
    }

    /// `S1 S2`. It is also the rule for `try S1 catch X then S2 end`, with the marker as `second`.
    fn sequence(&mut self, first: StatementId, second: StatementId, environment: Environment) -> Applied {
        self.push(second, environment)?;
        self.push(first, environment)
    }

    /// `local X in S end`
    fn local(&mut self, scope: ScopeId, body: StatementId, environment: Environment) -> Applied {
        let variables: Vec<Value> = self.code.scope(scope).iter().map(|_| self.call.variable()).collect();
        self.push_with(body, environment, scope, &variables)
    }

    /// `X = Y`
    fn bind(&mut self, left: Value, right: Value) -> Applied {
        self.tell(left, right)
    }

    /// `X = l(f1:X1 .. fn:Xn)`
    fn record(&mut self, target: Value, label: Value, fields: &[(Term, Term)], pair: Pair) -> Applied {
        let environment = pair.environment;
        let field = |&(feature, field): &(Term, Term)| (environment.get(feature), environment.get(field));
        let record = records::build(&mut self.call, label, &fields.iter().map(field).collect::<Vec<_>>())?;
        self.bind_built(target, record, pair)
    }

    /// `X = "a string"`
    fn list(&mut self, target: Value, items: Vec<Value>, tail: Value, pair: Pair) -> Applied {
        let list = self.call.list_onto(items, tail);
        self.bind_built(target, list, pair)
    }

    /// `X = proc {$ Y1 .. Yn} S end`
    fn procedure(&mut self, target: Value, external: &[Term], pair: Pair) -> Applied {
        let closure =
            Closure::make(&mut self.call, self.code, pair.statement, &pair.environment.get_all(external));
        self.bind(target, closure)
    }

    /// `if X then S1 else S2 end`
    fn conditional(
        &mut self,
        condition: Value,
        then: StatementId,
        otherwise: StatementId,
        pair: Pair,
    ) -> Applied {
        let span = self.code.statement(pair.statement).span;
        match self.call.determined(condition)? {
            Value::TRUE => self.push(then, pair.environment),
            Value::FALSE => self.push(otherwise, pair.environment),
            other => Err(Stop::Raise(self.call.bool_case_type(span, other))),
        }
    }

    /// `case X of l(f1:X1 .. fn:Xn) then S1 else S2 end`
    fn case(
        &mut self,
        subject: Value,
        pattern: &Pattern,
        then: StatementId,
        otherwise: Option<StatementId>,
        Pair { statement, environment, .. }: Pair,
    ) -> Applied {
        match pattern {
            Pattern::Constant(constant) => {
                let operands = [subject, environment.get(*constant)];
                if library::primitive(&mut self.call, Primitive::Equal, &operands)? == Value::TRUE {
                    return self.push(then, environment);
                }
            }
            Pattern::Record { label, features, open, fields } => {
                let (label, features) = (environment.get(*label), environment.get_all(features));
                if let Some(found) = records::matches(&mut self.call, subject, label, &features, *open)? {
                    return self.push_with(then, environment, *fields, &found);
                }
            }
        }
        let span = self.code.statement(statement).span;
        let no_else = || Stop::Raise(self.call.no_else(span, Some(subject)));
        let otherwise = otherwise.ok_or_else(no_else)?;
        self.push(otherwise, environment)
    }

    /// `{X Y1 .. Yn}`
    pub(super) fn call(&mut self, callee: Value, arguments: &[Value], pair: Pair) -> Applied {
        let callee = self.call.determined(callee)?;
        let fits = library::procedure_arity(callee) == Some(arguments.len());
        let Some(closure) = Closure::of(callee).filter(|_| fits) else {
            return self.call_other(callee, arguments, pair);
        };
        let definition = closure.definition(self.code);
        let body = load::body(self.code, definition, &self.call);
        self.note_call(pair, body);
        self.push_with(body, closure.context, definition.parameters, arguments)
    }

    /// `X = Y + Z`, and the other operators.
    fn operator(&mut self, op: Primitive, operands: &[Value], result: Option<Value>, pair: Pair) -> Applied {
        if op == Primitive::NoElse {
            let span = self.code.statement(pair.statement).span;
            return Err(Stop::Raise(self.call.no_else(span, operands.first().copied())));
        }
        let value = library::primitive(&mut self.call, op, operands)?;
        if self.call.worker.is_directed() && footprint::reads_state(op, operands) {
            return self.deliver_next(result, value, pair);
        }
        self.deliver(result, value, pair)
    }

    /// `raise X end`, and every error. With no marker on the stack it changes nothing, and says so.
    pub(super) fn raise(&mut self, exception: Value) -> bool {
        let mut stack = self.stack;
        while let Some((pair, below)) = stack.pop() {
            stack = below;
            if let Form::Catch(scope, handler) = &self.code.statement(pair.statement).form {
                self.stack = below;
                return self.push_with(*handler, pair.environment, *scope, &[exception]).is_ok();
            }
        }
        false
    }

    /// `thread S end`
    fn thread(&mut self, body: StatementId, origin: u32, environment: Environment) -> Applied {
        let identity = Identity::of(self.call.worker.current()).child(origin);
        let stack = Stack::EMPTY.push(&mut self.call, Pair::new(body, environment));
        let task = stack.to_task(&mut self.call, Reason::Ready, identity.word());
        self.call.worker.spawn(task);
        self.started.push(task);
        Ok(())
    }
}
