//! Enters the strict kernel form into the machine's [`Code`].
//!
//! Nothing is optimised. Constants become values, a sequence becomes pairs `S1 S2`, and an identifier
//! becomes the position at which the rules will put it in the environment.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::code::{Code, Definition, Form, Pattern, ScopeId, Statement, StatementId, Term};
use crate::backend::Held;
use crate::diagnostic::{Sources, Span};
use crate::kernel::{self, Clause, Constant, Listing, Operand, Origin, Procedure, Stmt, StmtKind, Var};
use crate::library::Call;
use crate::scheduler::Scheduler;
use crate::store::{Atom, Mutator, Value};
use crate::sync::plain::{Arc, OnceLock};

pub struct Loader<'a> {
    pub code: &'a Code,
    /// Allocates permanently.
    pub constants: &'a mut Mutator,
    pub scheduler: &'a Scheduler,
    pub sources: &'a Sources,
    pub listing: Option<&'a Listing>,
    pub is_library: bool,
    /// A run calls few of a module's procedures, and an exploration loads the module for each run.
    pub defers_bodies: bool,
}

/// The environment that a statement will run in.
#[derive(Default)]
struct Scopes {
    procedure: Option<Arc<str>>,
    depth: usize,
    /// For each identifier, the depth of its scope and its index there.
    positions: FxHashMap<u32, (usize, usize)>,
}

/// Where a statement is in the source and in the listing.
#[derive(Clone)]
struct Site {
    span: Span,
    listed: Option<Range<usize>>,
}

/// The body of a procedure, which is loaded if it has been deferred.
pub fn body(code: &Code, definition: &Definition, call: &Call) -> StatementId {
    *definition.body.get_or_init(|| {
        let (procedure, constants) = (&definition.source, &mut *code.constants.lock());
        let (scheduler, sources) = (call.worker.scheduler(), &call.services.sources);
        let mut loader = Loader {
            code,
            constants,
            scheduler,
            sources,
            listing: None,
            is_library: true,
            defers_bodies: true,
        };
        let scopes = &mut Scopes::of(procedure);
        scopes.enter(&procedure.free);
        scopes.enter(&procedure.params);
        loader.block(&procedure.body, &Site { span: procedure.span, listed: None }, scopes)
    })
}

impl Loader<'_> {
    /// The statement `_ = proc {$ ..} .. end`, of which only the definition is of use.
    pub fn top_level(&mut self, procedure: &Arc<Procedure>) -> StatementId {
        let site = Site { span: procedure.span, listed: None };
        let definition = self.definition(procedure, &site);
        let form =
            Form::Procedure { target: Term::Constant(Value::UNIT), definition, external: Box::default() };
        self.add(form, &site, &Scopes::default())
    }

    /// Keeps the kernel form of the procedures that a statement makes.
    pub fn keep_original(&self, statement: StatementId, procedure: &Arc<Procedure>) {
        let held = (0..procedure.free.len()).map(Held::Captured);
        self.code.originals.keep(self.sources, statement.word(), procedure, held);
    }

    fn definition(&mut self, procedure: &Arc<Procedure>, site: &Site) -> Definition {
        let scopes = &mut Scopes::of(procedure);
        let (context, parameters) =
            (self.enter(&procedure.free, scopes), self.enter(&procedure.params, scopes));
        let body = if self.defers_bodies {
            OnceLock::new()
        } else {
            self.block(&procedure.body, site, scopes).into()
        };
        let name = procedure.name.as_deref().map_or(Value::NONE, |name| Value::atom(Atom::new(name)));
        Definition { name, context, parameters, body, source: procedure.clone() }
    }

    fn enter(&mut self, identifiers: &[Var], scopes: &mut Scopes) -> ScopeId {
        scopes.enter(identifiers);
        self.code.add_scope(identifiers)
    }

    fn scoped(
        &mut self,
        identifiers: &[Var],
        body: &[Stmt],
        site: &Site,
        scopes: &mut Scopes,
    ) -> (ScopeId, StatementId) {
        let scope = self.enter(identifiers, scopes);
        let body = self.block(body, site, scopes);
        scopes.depth -= 1;
        (scope, body)
    }

    fn add(&self, form: Form, site: &Site, scopes: &Scopes) -> StatementId {
        let Site { span, listed } = site.clone();
        self.code.add(Statement {
            form,
            span,
            procedure: scopes.procedure.clone(),
            is_library: self.is_library,
            listed,
        })
    }

    fn site(&self, stmt: &Stmt) -> Site {
        Site { span: stmt.span, listed: self.listing.and_then(|listing| listing.range(stmt)) }
    }

    /// An empty block is a `skip` at the statement `around` it.
    fn block(&mut self, block: &[Stmt], around: &Site, scopes: &mut Scopes) -> StatementId {
        let Some((last, earlier)) = block.split_last() else { return self.add(Form::Skip, around, scopes) };
        let (mut rest, mut whole) = (self.statement(last, scopes), self.site(last));
        for stmt in earlier.iter().rev() {
            let (first, Site { span, listed }) = (self.statement(stmt, scopes), self.site(stmt));
            let listed = listed.zip(whole.listed).map(|(first, rest)| first.start..rest.end);
            whole = Site { span: span.to(whole.span), listed };
            rest = self.add(Form::Sequence(first, rest), &whole, scopes);
        }
        rest
    }

    fn statement(&mut self, stmt: &Stmt, scopes: &mut Scopes) -> StatementId {
        let site = &self.site(stmt);
        let form = match &stmt.kind {
            StmtKind::Local(identifiers, body) => {
                let (scope, body) = self.scoped(identifiers, body, site, scopes);
                Form::Local(scope, body)
            }
            StmtKind::Unify(left, right) => Form::Bind(self.term(left, scopes), self.term(right, scopes)),
            StmtKind::Record { target, label, fields } => Form::Record {
                target: scopes.find(target),
                label: self.term(label, scopes),
                fields: (fields.iter())
                    .map(|(feature, field)| (self.term(feature, scopes), self.term(field, scopes)))
                    .collect(),
            },
            StmtKind::List { target, items, tail } => Form::List {
                target: scopes.find(target),
                items: self.terms(items, scopes),
                tail: self.term(tail, scopes),
            },
            StmtKind::Proc { target, procedure } => Form::Procedure {
                target: scopes.find(target),
                definition: self.definition(procedure, site),
                external: procedure.free.iter().map(|var| scopes.find(var)).collect(),
            },
            StmtKind::If { condition, then, otherwise } => Form::If {
                condition: self.term(condition, scopes),
                then: self.block(then, site, scopes),
                otherwise: self.block(otherwise, site, scopes),
            },
            StmtKind::Case { subject, clauses, otherwise } => {
                let (pattern, then) = self.clause(&clauses[0], site, scopes);
                let otherwise = otherwise.as_ref().map(|block| self.block(block, site, scopes));
                Form::Case { subject: self.term(subject, scopes), pattern, then, otherwise }
            }
            StmtKind::Call { callee, args } => {
                Form::Call { callee: self.term(callee, scopes), arguments: self.terms(args, scopes) }
            }
            StmtKind::Primitive { op, args, result } => Form::Operator {
                op: *op,
                operands: self.terms(args, scopes),
                result: result.as_ref().map(|var| scopes.find(var)),
            },
            StmtKind::Try { body, exception, handler } => {
                let (scope, handler) = self.scoped(std::slice::from_ref(exception), handler, site, scopes);
                let marker = self.add(Form::Catch(scope, handler), site, scopes);
                Form::Try { body: self.block(body, site, scopes), marker }
            }
            StmtKind::Raise(exception) => Form::Raise {
                exception: self.term(exception, scopes),
                again: matches!(exception, Operand::Var(var) if var.origin == Origin::Generated),
            },
            StmtKind::Thread(procedure) => Form::Thread {
                body: self.block(&procedure.body, site, scopes),
                origin: self.scheduler.add_origin(stmt.span),
            },
        };
        let statement = self.add(form, site, scopes);
        if let StmtKind::Proc { procedure, .. } = &stmt.kind {
            self.keep_original(statement, procedure);
        }
        statement
    }

    fn clause(&mut self, clause: &Clause, site: &Site, scopes: &mut Scopes) -> (Pattern, StatementId) {
        const STRICT: &str = "a strict pattern is a constant or a record of captures";
        let (label, fields, open) = match &clause.pattern {
            kernel::Pattern::Equal(constant) => {
                return (
                    Pattern::Constant(self.term(constant, scopes)),
                    self.block(&clause.body, site, scopes),
                );
            }
            kernel::Pattern::Record { label, fields, open } => (self.term(label, scopes), fields, *open),
            _ => unreachable!("{STRICT}"),
        };
        let capture = |(_, field): &(Operand, kernel::Pattern)| match field {
            kernel::Pattern::Capture(var) => var.clone(),
            _ => unreachable!("{STRICT}"),
        };
        let features = fields.iter().map(|(feature, _)| self.term(feature, scopes)).collect();
        let captures: Vec<Var> = fields.iter().map(capture).collect();
        let (fields, then) = self.scoped(&captures, &clause.body, site, scopes);
        (Pattern::Record { label, features, open, fields }, then)
    }

    fn term(&mut self, operand: &Operand, scopes: &Scopes) -> Term {
        Term::Constant(match operand {
            Operand::Var(var) => return scopes.find(var),
            Operand::Const(Constant::Int(number)) => self.constants.big(number),
            Operand::Const(Constant::Float(number)) => self.constants.float(*number),
            Operand::Const(Constant::Atom(text)) => Value::atom(Atom::new(text)),
            Operand::Const(Constant::Bool(truth)) => Value::bool(*truth),
            Operand::Const(Constant::Unit) => Value::UNIT,
        })
    }

    fn terms(&mut self, operands: &[Operand], scopes: &Scopes) -> Box<[Term]> {
        operands.iter().map(|operand| self.term(operand, scopes)).collect()
    }
}

impl Scopes {
    fn of(procedure: &Procedure) -> Self {
        Self { procedure: procedure.name.clone(), ..Self::default() }
    }

    fn enter(&mut self, identifiers: &[Var]) {
        self.depth += 1;
        self.positions
            .extend(identifiers.iter().enumerate().map(|(index, var)| (var.id, (self.depth, index))));
    }

    fn find(&self, identifier: &Var) -> Term {
        let (depth, index) = self.positions[&identifier.id];
        Term::Identifier { scopes_out: self.depth - depth, index }
    }
}
