//! `proc` and `fun`: results, patterns in the head, and laziness.

use rustc_hash::FxHashSet;

use super::context::{Context, Enclosing, Goal};
use super::mistakes;
use super::shape::bare;
use crate::diagnostic::Span;
use crate::kernel::tree::{Clause, Operand, Origin, Pattern, Procedure, StmtKind, Var};
use crate::syntax::tree::{self as syntax, Body, Phrase, PhraseKind};

#[derive(Default)]
struct Head<'p> {
    params: Vec<Var>,
    result: Option<Var>,
    /// The parameters that are not plain new variables, with what is written for them.
    patterns: Vec<(Var, &'p Phrase)>,
}

impl Context<'_> {
    pub fn procedure(&mut self, source: &syntax::Procedure, target: &Var, span: Span) {
        let (params, body) = self.branch(|this| {
            let head = this.head(source);
            this.check_arity(head.params.len(), source.head_span);
            let lazy_result = this.lazy_result(source, head.result.as_ref());
            let enclosing =
                Enclosing { head: source.head_span, result: head.result.clone(), is_method: false };
            let fill = |this: &mut Self| {
                let goal = Goal::of(head.result.as_ref());
                this.chain(head.patterns.len(), span, |this| {
                    this.match_head(&head.patterns, &source.body, goal)
                })
            };
            let (_, body, ()) = this.collect(|this| {
                this.within(enclosing, |this| match lazy_result {
                    Some(result) => this.lazy_thread(result, span, fill),
                    None => this.group(span, fill),
                });
            });
            (head.params, body)
        });
        // `F = proc {$ ..}` is named like `proc {F ..}`, since the one is short for the other.
        let name = (target.origin == Origin::Source).then(|| target.name.clone());
        let procedure = Procedure::new(name, params, body, span);
        self.emit(StmtKind::Proc { target: target.clone(), procedure }, span);
    }

    /// Runs `fill` as the body of a procedure or method.
    pub fn within(&mut self, enclosing: Enclosing, fill: impl FnOnce(&mut Self)) {
        let outer = self.enclosing.replace(enclosing);
        fill(self);
        self.enclosing = outer;
    }

    fn head<'p>(&mut self, source: &'p syntax::Procedure) -> Head<'p> {
        let mut head = Head::default();
        let mut names = FxHashSet::default();
        for (position, param) in source.params.iter().map(bare).enumerate() {
            let var = match &param.kind {
                PhraseKind::Variable(name) if names.insert(name) => self.declare(name, param.span),
                PhraseKind::Wildcard => self.fresh("Any", param.span),
                PhraseKind::Dollar if source.is_function => {
                    self.report(mistakes::marker_in_function_head(param.span));
                    continue;
                }
                PhraseKind::Dollar => self.result_parameter(&mut head.result, param.span),
                _ => {
                    self.check_parameter(source, position);
                    let var = self.fresh("Arg", param.span);
                    head.patterns.push((var.clone(), param));
                    var
                }
            };
            head.params.push(var);
        }
        if source.is_function {
            head.params.push(self.result_parameter(&mut head.result, source.head_span));
        }
        head
    }

    /// Makes the parameter that receives the value of the body, and notes it in `result`.
    pub fn result_parameter(&mut self, result: &mut Option<Var>, span: Span) -> Var {
        let var = self.fresh("R", span);
        if let Some(first) = result.replace(var.clone()) {
            self.report(mistakes::two_markers(first.span, span));
        }
        var
    }

    /// The result whose need starts the body, if the procedure is lazy.
    fn lazy_result<'v>(&mut self, source: &syntax::Procedure, result: Option<&'v Var>) -> Option<&'v Var> {
        let mut lazy_result = None;
        for flag in &source.flags {
            match &*flag.text {
                "lazy" if result.is_some() => lazy_result = result,
                "lazy" => self.report(mistakes::lazy_without_result(flag.span)),
                // These steer Mozart's code generator and have no meaning.
                "instantiate" | "dynamic" | "native" | "sited" => {}
                _ => self.report(mistakes::unknown_flag(flag)),
            }
        }
        lazy_result
    }

    /// One `case` for each pattern, left to right, around the body.
    fn match_head(&mut self, patterns: &[(Var, &Phrase)], body: &Body, goal: Goal<'_>) {
        let Some(((param, phrase), others)) = patterns.split_first() else {
            return self.body(body, goal);
        };
        let pattern = match &phrase.kind {
            PhraseKind::Variable(repeated) => Pattern::Equal(self.resolve(repeated, phrase.span).into()),
            _ => self.pattern(phrase),
        };
        let clauses =
            vec![Clause::plain(pattern, self.block(body.span, |this| this.match_head(others, body, goal)))];
        self.emit(StmtKind::Case { subject: Operand::from(param), clauses, otherwise: None }, phrase.span);
    }
}
