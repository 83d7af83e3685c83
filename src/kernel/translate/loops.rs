//! `for` loops: a local procedure with one parameter for each generator, which calls itself last.

use super::context::{Context, Goal};
use super::declaration::pattern_variables;
use super::loop_features::Features;
use super::shape::bare;
use crate::diagnostic::Span;
use crate::kernel::tree::{Clause, Constant, Operand, Pattern, Primitive, StmtKind, Var};
use crate::syntax::tree::{Body, Generator, LoopHead, Phrase, PhraseKind};

/// A generator whose bounds have been computed.
struct Iteration<'p> {
    pattern: &'p Phrase,
    /// The parameter that holds its state in one round.
    state: Var,
    advance: Advance<'p>,
}

enum Advance<'p> {
    /// The state is a list, and `rest` is its tail.
    List {
        rest: Var,
        span: Span,
    },
    Range {
        to: Operand,
        step: Operand,
        direction: Direction,
        span: Span,
    },
    Step {
        condition: Option<&'p Phrase>,
        next: &'p Phrase,
    },
    /// The state is a function that gives each element.
    Function,
}

enum Direction {
    Up,
    Down,
    /// Down if the variable is true.
    Computed(Var),
}

struct Loop<'l> {
    procedure: Var,
    iterations: Vec<Iteration<'l>>,
    features: &'l Features<'l>,
    body: &'l Body,
    span: Span,
}

impl Context<'_> {
    pub fn for_loop(&mut self, heads: &[LoopHead], body: &Body, goal: Goal<'_>, span: Span) {
        let mut features = self.loop_features(heads, goal, span);
        let (iterations, first): (Vec<_>, Vec<_>) = heads
            .iter()
            .filter_map(|head| match head {
                LoopHead::Iterator { pattern, generator } => {
                    self.check_loop_variable(pattern);
                    Some(self.iteration(pattern, generator))
                }
                LoopHead::Feature { .. } => None,
            })
            .unzip();
        self.scoped(|this| {
            this.with_features(&mut features, span, |this, features| {
                let procedure = this.temporary("Loop", span);
                let params = iterations.iter().map(|iteration| iteration.state.clone()).collect();
                let whole = Loop { procedure, iterations, features, body, span };
                this.bind_procedure(&whole.procedure, params, span, |this| {
                    for iteration in whole.iterations.iter().filter(|iteration| iteration.names_its_state()) {
                        this.bring_into_scope(&iteration.state);
                    }
                    this.round(&whole, &whole.iterations);
                });
                this.emit(StmtKind::Call { callee: whole.procedure.into(), args: first }, span);
            });
        });
    }

    /// Computes a generator's bounds, and returns it with its first state.
    fn iteration<'p>(&mut self, pattern: &'p Phrase, generator: &'p Generator) -> (Iteration<'p>, Operand) {
        let (first, advance) = match generator {
            Generator::List(list) => {
                (self.operand(list), Advance::List { rest: self.fresh("Rest", list.span), span: list.span })
            }
            Generator::Range { from, to, step } => {
                let span = from.span.to(to.span);
                let (first, to) = (self.operand(from), self.operand(to));
                let step = step.as_ref().map_or(Operand::int(1), |step| self.operand(step));
                let direction = match &step {
                    Operand::Const(Constant::Int(step)) if *step < 0.into() => Direction::Down,
                    Operand::Const(Constant::Float(step)) if *step < 0.0 => Direction::Down,
                    Operand::Const(_) => Direction::Up,
                    Operand::Var(_) => Direction::Computed(self.compute(
                        Primitive::Less,
                        vec![step.clone(), Operand::int(0)],
                        span,
                    )),
                };
                (first, Advance::Range { to, step, direction, span })
            }
            Generator::Step { first, condition, next } => {
                (self.operand(first), Advance::Step { condition: condition.as_deref(), next })
            }
            Generator::Function(function) => (self.operand(function), Advance::Function),
        };
        let pattern = bare(pattern);
        let state = match (&advance, &pattern.kind) {
            (Advance::Range { .. } | Advance::Step { .. }, PhraseKind::Variable(name)) => {
                self.source_variable(name, pattern.span)
            }
            (Advance::List { .. }, _) => self.fresh("Items", pattern.span),
            _ => self.fresh("State", pattern.span),
        };
        (Iteration { pattern, state, advance }, first)
    }

    /// Tests the generators that are left, in written order, around the body.
    fn round(&mut self, whole: &Loop<'_>, left: &[Iteration<'_>]) {
        let Some((iteration, others)) = left.split_first() else {
            return self.repeat_while(whole, whole.features.before, |this| this.body_and_repeat(whole));
        };
        let Iteration { pattern, state, advance } = iteration;
        match advance {
            Advance::List { rest, span } => {
                let element = match &pattern.kind {
                    PhraseKind::Variable(name) => self.source_variable(name, pattern.span),
                    _ => self.fresh("Item", pattern.span),
                };
                let body = self.block(whole.span, |this| {
                    match pattern.kind {
                        PhraseKind::Variable(_) => this.bring_into_scope(&element),
                        _ => this.unify_element(pattern, &element),
                    }
                    this.round(whole, others);
                });
                let tail = Box::new(Pattern::Capture(rest.clone()));
                let clauses = vec![
                    Clause::plain(Pattern::List { items: vec![Pattern::Capture(element)], tail }, body),
                    Clause::plain(Pattern::Equal(Operand::nil()), Vec::new()),
                ];
                self.emit(StmtKind::Case { subject: state.into(), clauses, otherwise: None }, *span);
            }
            Advance::Range { to, direction, span, .. } => {
                let condition = self.is_in_range(state, to, direction, *span).into();
                let then = self.block(whole.span, |this| {
                    if !iteration.names_its_state() {
                        this.unify_element(pattern, state);
                    }
                    this.round(whole, others);
                });
                self.emit(StmtKind::If { condition, then, otherwise: Vec::new() }, *span);
            }
            Advance::Step { condition, .. } => {
                if !iteration.names_its_state() {
                    self.unify_element(pattern, state);
                }
                self.repeat_while(whole, *condition, |this| this.round(whole, others));
            }
            Advance::Function => {
                let element = self.temporary("Item", pattern.span);
                self.emit(
                    StmtKind::Call { callee: state.into(), args: vec![(&element).into()] },
                    pattern.span,
                );
                self.unify_element(pattern, &element);
                self.round(whole, others);
            }
        }
    }

    fn repeat_while(&mut self, whole: &Loop<'_>, condition: Option<&Phrase>, rest: impl FnOnce(&mut Self)) {
        let Some(phrase) = condition else { return rest(self) };
        let condition = self.condition(phrase);
        let then = self.block(whole.span, rest);
        self.emit(StmtKind::If { condition, then, otherwise: Vec::new() }, phrase.span);
    }

    fn is_in_range(&mut self, index: &Var, to: &Operand, direction: &Direction, span: Span) -> Var {
        let test = self.temporary("Test", span);
        let compare = |op| {
            let args = vec![index.into(), to.clone()];
            vec![StmtKind::Primitive { op, args, result: Some(test.clone()) }.at(span)]
        };
        let (up, down) = (compare(Primitive::LessEqual), compare(Primitive::GreaterEqual));
        match direction {
            Direction::Up => self.emit_block(up),
            Direction::Down => self.emit_block(down),
            Direction::Computed(is_down) => {
                self.emit(StmtKind::If { condition: is_down.into(), then: down, otherwise: up }, span);
            }
        }
        test
    }

    /// A generator's pattern is a declaration: a mismatch is a failure.
    fn unify_element(&mut self, pattern: &Phrase, element: &Var) {
        if !matches!(pattern.kind, PhraseKind::Wildcard) {
            let vars = self.declare_all(pattern_variables(pattern));
            self.add_locals(vars);
            self.phrase(pattern, Goal::Visible(element));
        }
    }

    fn body_and_repeat(&mut self, whole: &Loop<'_>) {
        let body = self.block(whole.span, |this| this.body(whole.body, Goal::Effect));
        let skipped = whole
            .features
            .continue_tag
            .iter()
            .map(|tag| Clause::plain(Pattern::Equal(tag.into()), Vec::new()));
        self.catch(body, skipped.collect(), whole.span);

        let repeat = |this: &mut Self| {
            let args = whole.iterations.iter().map(|iteration| this.next_state(iteration)).collect();
            this.emit(StmtKind::Call { callee: (&whole.procedure).into(), args }, whole.span);
        };
        let Some(until) = whole.features.after else { return self.group(whole.span, repeat) };
        let condition = self.condition(until);
        let otherwise = self.block(whole.span, repeat);
        self.emit(StmtKind::If { condition, then: Vec::new(), otherwise }, until.span);
    }

    fn next_state(&mut self, iteration: &Iteration<'_>) -> Operand {
        let state = Operand::from(&iteration.state);
        match &iteration.advance {
            Advance::List { rest, .. } => rest.into(),
            Advance::Range { step, span, .. } => {
                self.compute(Primitive::Add, vec![state, step.clone()], *span).into()
            }
            Advance::Step { next, .. } => self.operand(next),
            Advance::Function => state,
        }
    }
}

impl Iteration<'_> {
    /// Whether the loop variable is the parameter itself.
    fn names_its_state(&self) -> bool {
        matches!(self.advance, Advance::Range { .. } | Advance::Step { .. })
            && matches!(self.pattern.kind, PhraseKind::Variable(_))
    }
}
