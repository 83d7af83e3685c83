//! The strictly functional subset: every variable is declared with its value, and there are only
//! functions. The top level may also show values.

use rustc_hash::FxHashSet;

use super::introduced::named_value;
use super::resolution::{DeclarationId, Meaning, Resolution};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{bare, defined_name, equation, operands, variable_name, visit_pattern};
use crate::syntax::tree::{
    Arm, BinaryOp, Body, Clause, Comprehension, Generator, Phrase, PhraseKind, UnaryOp, Unit,
};

/// The library names whose purpose is state, concurrency, unbound variables or the outside world.
const IMPURE_NAMES: &str = "Access Alarm Application Apply Array Assign BaseObject Cell Class Compiler
    DeepGuard Delay DepthFirst Dictionary Exchange ExploreAll ExploreBest ExploreOne Explorer FD Finalize Get
    IsDet IsFree IsNeeded Kernel Link Load Lock MakeList MakeRecord MakeTuple Module New NewArray NewCell
    NewDictionary NewLock NewName NewPort OS Object ObjectSupport Open Pickle Port Property Put QTk Raise Save
    Search SearchAll SearchBest SearchOne Send Space Thread Time Tk WeakDictionary Widgets";

fn refusal(span: Span, reason: &str) -> Diagnostic {
    Diagnostic::error("this is not strictly functional")
        .label(span, reason)
        .note("`--functional` accepts only functions, and variables that are declared with their values.")
}

/// The reason to refuse a use of a library name.
fn check_library_name(name: &str, span: Span) -> Option<Diagnostic> {
    let is_impure = IMPURE_NAMES.split_whitespace().any(|impure| impure == name);
    is_impure.then(|| refusal(span, &format!("`{name}` works with state, effects or unbound variables")))
}

/// The reasons to refuse a unit that declares `globals` and, if `has_value`, ends in an expression.
pub fn check(
    unit: &Unit,
    resolution: &Resolution,
    globals: &[DeclarationId],
    has_value: bool,
) -> Vec<Diagnostic> {
    let impure_names = resolution.mentions().filter_map(|(token, meaning)| match meaning {
        Meaning::Library(name) => check_library_name(name, token),
        _ => None,
    });
    let mut checker = Checker { refusals: impure_names.collect() };
    let places: FxHashSet<Span> = globals.iter().map(|&id| resolution[id].token).collect();
    let count = unit.declarations.len() + unit.phrases.len();
    for (index, phrase) in unit.declarations.iter().chain(&unit.phrases).enumerate() {
        let declares = match named_value(phrase) {
            Some(found) => places.contains(&found.token),
            None => index < unit.declarations.len(),
        };
        if has_value && index + 1 == count {
            checker.expression(phrase);
        } else if declares {
            checker.declaration(phrase, Level::Top);
        } else {
            checker.statement(phrase, Level::Top);
        }
    }
    checker.refusals
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Top,
    Inner,
}

struct Checker {
    refusals: Vec<Diagnostic>,
}

impl Checker {
    fn refuse(&mut self, span: Span, reason: &str) {
        self.refusals.push(refusal(span, reason));
    }

    fn declaration(&mut self, phrase: &Phrase, level: Level) {
        if let Some((pattern, value)) = equation(phrase) {
            self.pattern(pattern);
            return self.expression(value);
        }
        match &phrase.kind {
            PhraseKind::Variable(name) => {
                self.refuse(phrase.span, &format!("`{name}` is declared without its value"))
            }
            PhraseKind::Procedure(_) => self.expression(phrase),
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => {
                body.declarations
                    .iter()
                    .chain(&body.phrases)
                    .for_each(|inner| self.declaration(inner, level));
            }
            _ => self.statement(phrase, level),
        }
    }

    /// Looks at what is unified with a value in order to declare its variables.
    fn pattern(&mut self, pattern: &Phrase) {
        visit_pattern(pattern, &mut |part| {
            if matches!(
                part.kind,
                PhraseKind::Escaped(_)
                    | PhraseKind::Call { .. }
                    | PhraseKind::Comprehension(_)
                    | PhraseKind::Unary(..)
                    | PhraseKind::Fold { .. }
            ) || matches!(&part.kind, PhraseKind::Binary { op, .. } if *op != BinaryOp::Unify)
            {
                self.refuse(part.span, "this unifies with a value that exists already");
            }
        });
    }

    fn statement(&mut self, phrase: &Phrase, level: Level) {
        match &phrase.kind {
            PhraseKind::Call { callee, args } if is_output(callee) => match level {
                Level::Top => self.expressions(args),
                Level::Inner => self.refuse(phrase.span, "only the top level may show values"),
            },
            PhraseKind::Call { .. } => self.refuse(phrase.span, "this call is a statement, not a value"),
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => {
                body.declarations.iter().for_each(|inner| self.declaration(inner, level));
                body.phrases.iter().for_each(|inner| self.statement(inner, level));
            }
            PhraseKind::Conditional { .. } => {
                self.refuse(phrase.span, "this conditional is a statement, not a value")
            }
            PhraseKind::Procedure(procedure) if procedure.is_function && defined_name(phrase).is_some() => {
                self.refuse(procedure.head_span, "this binds a variable that was declared elsewhere");
            }
            _ => self.expression(phrase),
        }
    }

    fn body(&mut self, body: &Body) {
        body.declarations.iter().for_each(|phrase| self.declaration(phrase, Level::Inner));
        if let Some((last, others)) = body.phrases.split_last() {
            others.iter().for_each(|phrase| self.statement(phrase, Level::Inner));
            self.expression(last);
        }
    }

    fn clauses(&mut self, clauses: &[Clause]) {
        for clause in clauses {
            clause.guard.iter().chain([&clause.body]).for_each(|body| self.body(body));
        }
    }

    fn expressions<'p>(&mut self, phrases: impl IntoIterator<Item = &'p Phrase>) {
        phrases.into_iter().for_each(|phrase| self.expression(phrase));
    }

    fn expression(&mut self, phrase: &Phrase) {
        let reason = match &phrase.kind {
            PhraseKind::Wildcard => "`_` is a variable without a value",
            PhraseKind::Dollar => "`$` calls a procedure, not a function",
            PhraseKind::Skip => "`skip` is a statement",
            PhraseKind::Unary(UnaryOp::Access, _)
            | PhraseKind::Binary { op: BinaryOp::Assign | BinaryOp::AssignAttribute, .. } => {
                "this uses mutable state"
            }
            PhraseKind::Binary { op: BinaryOp::Unify, .. } => "this is a unification, not a declaration",
            PhraseKind::Try { .. } | PhraseKind::Raise(_) | PhraseKind::Fail => "this uses exceptions",
            PhraseKind::Thread(_) | PhraseKind::Lock { .. } => "this uses threads",
            PhraseKind::Choice(_) | PhraseKind::Guarded { .. } | PhraseKind::Not(_) => {
                "this belongs to relational programming"
            }
            PhraseKind::Constraint { .. } => "this constrains variables that have no value yet",
            PhraseKind::For { .. } => "the body of a loop is a statement",
            PhraseKind::Class(_) => "a class has state",
            PhraseKind::Functor(_) => "a functor is linked for its effects",
            PhraseKind::Procedure(procedure) if !procedure.is_function => {
                return self.refuse(procedure.head_span, "this is a procedure, not a function");
            }
            PhraseKind::Call { callee, .. } if is_output(callee) => "only the top level may show values",
            _ => return self.parts(phrase),
        };
        self.refuse(phrase.span, reason);
    }

    fn comprehension(&mut self, Comprehension { outputs, levels, body }: &Comprehension) {
        self.expressions(outputs.iter().flat_map(|output| output.filter.iter().chain([&output.field.value])));
        for level in levels {
            level
                .flags
                .iter()
                .for_each(|flag| self.refuse(flag.span, "a lazy level needs a thread of its own"));
            self.expressions(&level.filter);
            for draw in &level.draws {
                self.pattern(&draw.pattern);
                self.expression(draw.generator.start());
                if let Generator::Range { to: second, step: third, .. }
                | Generator::Step { next: second, condition: third, .. } = &draw.generator
                {
                    self.expressions([second].into_iter().chain(third.as_deref()));
                }
            }
        }
        body.iter().for_each(|body| self.refuse(body.span, "what follows `do` is a statement"));
    }

    fn parts(&mut self, phrase: &Phrase) {
        match &phrase.kind {
            PhraseKind::Record { fields, .. } => self.expressions(fields.iter().map(|field| &field.value)),
            PhraseKind::List(items) | PhraseKind::Tuple(items) => self.expressions(items),
            PhraseKind::Cons { items, tail: other } | PhraseKind::Call { callee: other, args: items } => {
                self.expressions(items.iter().chain([&**other]));
            }
            PhraseKind::Unary(_, operand) => self.expression(operand),
            PhraseKind::Binary { .. } | PhraseKind::Fold { .. } => self.expressions(operands(phrase)),
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => self.body(body),
            PhraseKind::Comprehension(parts) => self.comprehension(parts),
            PhraseKind::Procedure(procedure) => self.body(&procedure.body),
            PhraseKind::Conditional { arms, otherwise } => {
                for arm in arms {
                    match arm {
                        Arm::If { condition, body } => {
                            self.expression(condition);
                            self.body(body);
                        }
                        Arm::Case { subject, clauses } => {
                            self.expression(subject);
                            self.clauses(clauses);
                        }
                    }
                }
                otherwise.iter().for_each(|body| self.body(body));
            }
            _ => {}
        }
    }
}

fn is_output(callee: &Phrase) -> bool {
    match &bare(callee).kind {
        PhraseKind::Binary { op: BinaryOp::Select, left, right, .. } => {
            variable_name(left).is_some_and(|module| &**module == "System")
                && matches!(&right.kind, PhraseKind::Atom(field) if matches!(&**field, "show" | "showInfo"))
        }
        _ => variable_name(callee).is_some_and(|name| matches!(&**name, "Show" | "Browse" | "Inspect")),
    }
}
