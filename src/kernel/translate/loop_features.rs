//! The features of a `for` loop, such as `collect:` and `break:`.
//!
//! An accumulator is a procedure that exchanges the content of a cell, so threads may share it.
//! `break:`, `continue:` and `return:` raise a name that is new in each run of the loop.

use super::context::{Context, Goal};
use crate::diagnostic::{Diagnostic, Span};
use crate::kernel::tree::{Block, Clause, Operand, Pattern, Primitive, StmtKind, Var};
use crate::syntax::tree::{LoopHead, Name, Phrase, PhraseKind};

/// What a feature's procedure does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Break,
    Continue,
    Return,
    Collect,
    Append,
    Prepend,
    Yield,
    YieldAppend,
    Sum,
    Multiply,
    Count,
    Maximize,
    Minimize,
}

/// What the accumulator of a loop holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Accumulator {
    List,
    LazyList,
    Total,
    Product,
    Best,
}

impl Action {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "break" => Self::Break,
            "continue" => Self::Continue,
            "return" => Self::Return,
            "collect" => Self::Collect,
            "append" => Self::Append,
            "prepend" => Self::Prepend,
            "yield" => Self::Yield,
            "yieldAppend" => Self::YieldAppend,
            "sum" => Self::Sum,
            "multiply" => Self::Multiply,
            "count" => Self::Count,
            "maximize" => Self::Maximize,
            "minimize" => Self::Minimize,
            _ => return None,
        })
    }

    fn accumulator(self) -> Option<Accumulator> {
        match self {
            Self::Break | Self::Continue | Self::Return => None,
            Self::Collect | Self::Append | Self::Prepend => Some(Accumulator::List),
            Self::Yield | Self::YieldAppend => Some(Accumulator::LazyList),
            Self::Sum | Self::Count => Some(Accumulator::Total),
            Self::Multiply => Some(Accumulator::Product),
            Self::Maximize | Self::Minimize => Some(Accumulator::Best),
        }
    }
}

#[derive(Default)]
pub(super) struct Features<'p> {
    /// `while:`
    pub before: Option<&'p Phrase>,
    /// `until:`
    pub after: Option<&'p Phrase>,
    /// What `continue:` raises.
    pub continue_tag: Option<Var>,
    procedures: Vec<(Action, &'p Phrase)>,
    accumulator: Option<Accumulator>,
    default: Option<Operand>,
    result: Option<Var>,
}

/// The variables that the procedures of one run share.
#[derive(Default)]
struct Shared {
    /// The accumulated number, or the unbound tail of the list.
    cell: Option<Var>,
    /// The start of the list, or with `prepend:` a cell that holds it.
    front: Option<Var>,
    /// What `break:` raises, and what `return:` raises paired with its value.
    exit_tag: Option<Var>,
}

/// Whether a loop with these heads is an expression.
pub(super) fn has_value(heads: &[LoopHead]) -> bool {
    heads.iter().any(|head| match head {
        LoopHead::Feature { name, .. } => Action::named(&name.text)
            .is_some_and(|action| !matches!(action, Action::Break | Action::Continue)),
        LoopHead::Iterator { .. } => false,
    })
}

impl Features<'_> {
    fn has(&self, wanted: Action) -> bool {
        self.procedures.iter().any(|(action, _)| *action == wanted)
    }
}

impl Context<'_> {
    pub fn loop_features<'p>(&mut self, heads: &'p [LoopHead], goal: Goal<'_>, span: Span) -> Features<'p> {
        let written: Vec<(&Name, Option<&Phrase>)> = heads
            .iter()
            .filter_map(|head| match head {
                LoopHead::Feature { name, value } => Some((name, value.as_ref())),
                LoopHead::Iterator { .. } => None,
            })
            .collect();
        let names: Vec<_> =
            written.iter().map(|(name, _)| (Operand::atom(name.text.clone()), name.span)).collect();
        self.check_distinct("loop feature", &names);

        let is_lazy = written.iter().any(|(name, value)| &*name.text == "lazy" && value.is_none());
        let mut features = Features::default();
        let mut is_understood = true;
        for (name, value) in written {
            match (&*name.text, value, Action::named(&name.text)) {
                ("lazy", None, _) => {}
                ("while", Some(_), _) => features.before = value,
                ("until", Some(_), _) => features.after = value,
                ("default", Some(value), _) => features.default = Some(self.operand(value)),
                (_, Some(value), Some(action)) => {
                    self.add_procedure(&mut features, action, is_lazy, name, value)
                }
                _ => {
                    is_understood = false;
                    features.procedures.extend(value.map(|value| (Action::Continue, value)));
                    self.report(unknown_feature(name));
                }
            }
        }
        features.result = goal.target().cloned();
        match (is_understood, has_value(heads), goal) {
            (true, true, Goal::Effect) => self.report(unused_result(span)),
            (true, false, _) => {
                self.expect_statement(
                    goal,
                    span,
                    "without a feature such as `collect:`, a loop is a statement",
                );
            }
            _ => {}
        }
        features
    }

    fn add_procedure<'p>(
        &mut self,
        features: &mut Features<'p>,
        action: Action,
        is_lazy: bool,
        name: &Name,
        variable: &'p Phrase,
    ) {
        let action = match action {
            Action::Collect if is_lazy => Action::Yield,
            Action::Append if is_lazy => Action::YieldAppend,
            _ => action,
        };
        features.procedures.push((action, variable));
        if !matches!(variable.kind, PhraseKind::Variable(_) | PhraseKind::Wildcard) {
            self.report(
                Diagnostic::error(format!("`{}:` needs a variable", name.text))
                    .label(variable.span, "this should name the procedure that the loop's body calls"),
            );
        }
        let earlier = features.accumulator;
        features.accumulator = earlier.or(action.accumulator());
        let is_mixed = action.accumulator().is_some_and(|own| earlier.is_some_and(|earlier| earlier != own));
        if is_mixed || (features.has(Action::Return) && features.has(Action::Yield)) {
            self.report(
                Diagnostic::error("this loop has two kinds of result")
                    .label(name.span, "this feature does not go with an earlier one")
                    .hint("Use a loop for each result."),
            );
        }
    }

    /// Defines the features' procedures, runs the loop that `run` adds, and binds its result.
    pub fn with_features<'p>(
        &mut self,
        features: &mut Features<'p>,
        span: Span,
        run: impl FnOnce(&mut Self, &Features<'p>),
    ) {
        let result = features.result.clone().unwrap_or_else(|| self.fresh("R", span));
        let is_lazy = features.accumulator == Some(Accumulator::LazyList);
        let whole = |this: &mut Self| {
            let shared = this.shared_state(features, &result, span);
            for &(action, variable) in &features.procedures {
                if let PhraseKind::Variable(name) = &variable.kind {
                    let target = this.declare(name, variable.span);
                    this.add_locals([target.clone()]);
                    this.feature_procedure(action, &target, features, &shared);
                }
            }
            let rounds = this.block(span, |this| run(this, features));
            this.run_to_exit(rounds, features, &shared, &result, span);
        };
        if is_lazy { self.lazy_thread(&result, span, whole) } else { whole(self) }
    }

    fn shared_state(&mut self, features: &mut Features<'_>, result: &Var, span: Span) -> Shared {
        let mut shared = Shared::default();
        if features.has(Action::Continue) {
            features.continue_tag = Some(self.apply_library("NewName", Vec::new(), "Skipped", span));
        }
        if features.has(Action::Break) || features.has(Action::Return) {
            shared.exit_tag = Some(self.apply_library("NewName", Vec::new(), "Exit", span));
        }
        let Some(accumulator) = features.accumulator else { return shared };
        let initial = match accumulator {
            Accumulator::List => {
                let start = self.temporary("Start", span);
                shared.front = Some(if features.has(Action::Prepend) {
                    self.apply_library("NewCell", vec![(&start).into()], "Front", span)
                } else {
                    start.clone()
                });
                start.into()
            }
            Accumulator::LazyList => result.into(),
            Accumulator::Total => Operand::int(0),
            Accumulator::Product => Operand::int(1),
            Accumulator::Best => Operand::UNIT,
        };
        shared.cell = Some(self.apply_library("NewCell", vec![initial], "Acc", span));
        shared
    }

    fn feature_procedure(&mut self, action: Action, target: &Var, features: &Features<'_>, shared: &Shared) {
        let span = target.span;
        let state = match action {
            Action::Continue => &features.continue_tag,
            Action::Break | Action::Return => &shared.exit_tag,
            Action::Prepend => &shared.front,
            _ => &shared.cell,
        };
        // It is missing only after an error.
        let Some(state) = state else { return };
        if matches!(action, Action::Break | Action::Continue) {
            return self.bind_procedure(target, Vec::new(), span, |this| {
                this.emit(StmtKind::Raise(state.into()), span)
            });
        }
        let value = self.fresh("X", span);
        self.bind_procedure(target, vec![value.clone()], span, |this| match action {
            Action::Return => {
                let exception = this.tuple("#", vec![state.into(), value.into()], span);
                this.emit(StmtKind::Raise(exception), span);
            }
            Action::Count => {
                let then =
                    this.block(span, |this| this.accumulate(Action::Sum, state, Operand::int(1), span));
                this.emit(StmtKind::If { condition: value.into(), then, otherwise: Vec::new() }, span);
            }
            _ => this.accumulate(action, state, value.into(), span),
        });
    }

    fn accumulate(&mut self, action: Action, cell: &Var, value: Operand, span: Span) {
        let (old, new) = (self.temporary("Old", span), self.temporary("New", span));
        self.primitive(Primitive::Exchange, vec![cell.into(), (&new).into()], Some(&old), span);
        match action {
            Action::Collect | Action::Yield => self.bind_list(&old, vec![value], (&new).into(), span),
            Action::Append | Action::YieldAppend => {
                self.call_library("Append", vec![value, (&new).into(), old.into()], span);
            }
            Action::Prepend => self.call_library("Append", vec![value, old.into(), (&new).into()], span),
            Action::Multiply => {
                self.primitive(Primitive::Multiply, vec![old.into(), value], Some(&new), span)
            }
            Action::Maximize | Action::Minimize => {
                let better = if action == Action::Maximize { "Max" } else { "Min" };
                let args = vec![(&old).into(), value.clone(), (&new).into()];
                self.if_unit(
                    &old,
                    span,
                    |this| this.unify(&new, value, span),
                    |this| this.call_library(better, args, span),
                );
            }
            _ => self.primitive(Primitive::Add, vec![old.into(), value], Some(&new), span),
        }
        if action.accumulator() == Some(Accumulator::LazyList) {
            self.primitive(Primitive::WaitNeeded, vec![new.into()], None, span);
        }
    }

    /// Runs the rounds until they end or are left, then binds the result.
    fn run_to_exit(
        &mut self,
        mut rounds: Block,
        features: &Features<'_>,
        shared: &Shared,
        result: &Var,
        span: Span,
    ) {
        let Some(tag) = shared.exit_tag.as_ref().filter(|_| features.has(Action::Return)) else {
            let broken =
                shared.exit_tag.iter().map(|tag| Clause::plain(Pattern::Equal(tag.into()), Vec::new()));
            self.catch(rounds, broken.collect(), span);
            return self.finish(features, shared, result, span);
        };
        let has_returned = self.temporary("Returned", span);
        let mark = |value| StmtKind::Unify((&has_returned).into(), Operand::bool(value)).at(span);
        rounds.push(mark(false));
        let value = self.fresh("X", span);
        let deliver = vec![StmtKind::Unify(result.into(), (&value).into()).at(span), mark(true)];
        let returned = Pattern::tuple("#", vec![Pattern::Equal(tag.into()), Pattern::Capture(value)]);
        let clauses = vec![
            Clause::plain(returned, deliver),
            Clause::plain(Pattern::Equal(tag.into()), vec![mark(false)]),
        ];
        self.catch(rounds, clauses, span);
        let otherwise = self.block(span, |this| this.finish(features, shared, result, span));
        self.emit(StmtKind::If { condition: has_returned.into(), then: Vec::new(), otherwise }, span);
    }

    /// Binds the result of a loop that has not returned one.
    fn finish(&mut self, features: &Features<'_>, shared: &Shared, result: &Var, span: Span) {
        let default = |this: &mut Self| match &features.default {
            Some(default) => this.unify(result, default.clone(), span),
            None => {
                let exception = this.tuple("for", vec![Operand::atom("noDefaultValue")], span);
                this.emit(StmtKind::Raise(exception), span);
            }
        };
        let (Some(accumulator), Some(cell)) = (features.accumulator, &shared.cell) else {
            if features.has(Action::Return) {
                default(self);
            }
            return;
        };
        let content = self.compute(Primitive::Access, vec![cell.into()], span);
        match accumulator {
            Accumulator::List | Accumulator::LazyList => self.unify(content, Operand::nil(), span),
            Accumulator::Total | Accumulator::Product => self.unify(result, content, span),
            Accumulator::Best => {
                self.if_unit(&content, span, default, |this| this.unify(result, &content, span))
            }
        }
        match &shared.front {
            Some(front) if features.has(Action::Prepend) => {
                self.primitive(Primitive::Access, vec![front.into()], Some(result), span);
            }
            Some(start) => self.unify(result, start, span),
            None => {}
        }
    }

    fn if_unit(
        &mut self,
        subject: &Var,
        span: Span,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let clauses = vec![Clause::plain(Pattern::Equal(Operand::UNIT), self.block(span, then))];
        let otherwise = Some(self.block(span, otherwise));
        self.emit(StmtKind::Case { subject: subject.into(), clauses, otherwise }, span);
    }
}

fn unknown_feature(name: &Name) -> Diagnostic {
    Diagnostic::error(format!("`{}` is not a loop feature as it is written here", name.text))
        .label(name.span, "expected a generator such as `X in Xs`, or a feature such as `collect:C`")
        .note(
            "The features are while:, until:, break:, continue:, return:, default:, collect:, append:, prepend:,\n\
             yield:, yieldAppend:, sum:, multiply:, count:, maximize: and minimize:.",
        )
}

fn unused_result(span: Span) -> Diagnostic {
    Diagnostic::error("the result of this loop is not used")
        .label(span, "its features make it an expression, but a statement is needed here")
        .hint("Bind the result, as in `Xs = for ... end`.")
}
