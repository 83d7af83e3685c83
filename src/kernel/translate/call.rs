//! Calls, and the `$` that marks which argument is their value.
//!
//! `Class,Message` in a method calls `{Kernel.callStatic Class Self Message}`.

use std::slice;

use super::context::{Context, Goal};
use super::mistakes;
use super::shape::nesting_markers;
use crate::diagnostic::{Diagnostic, Span};
use crate::kernel::tree::{Operand, StmtKind, Var};
use crate::syntax::tree::Phrase;

/// A closure has 15 bits for its arity.
const MAX_ARITY: usize = 32_766;

impl Context<'_> {
    pub fn call(&mut self, callee: &Phrase, args: &[Phrase], goal: Goal<'_>, span: Span) {
        let procedure = self.operand(callee);
        let (mut operands, is_marked) = self.arguments(args, goal);
        let result = goal.target().filter(|_| !is_marked);
        self.check_call(callee, args, result.is_some(), span);
        operands.extend(result.map(Operand::from));
        self.check_arity(operands.len(), span);
        self.emit(StmtKind::Call { callee: procedure, args: operands }, span);
    }

    /// For a head or a call, with its result counted.
    pub fn check_arity(&mut self, arity: usize, span: Span) {
        if arity > MAX_ARITY {
            self.report(
                Diagnostic::error("too many arguments")
                    .label(span, format!("there are {arity} here, and a procedure takes at most {MAX_ARITY}"))
                    .hint("Pass them in a list or a record."),
            );
        }
    }

    pub fn static_call(&mut self, class: &Phrase, message: &Phrase, goal: Goal<'_>, span: Span) {
        let is_in_method = self.receiver.is_some();
        let receiver = self.receiver("`,`", span);
        let mut args = vec![self.operand(class), receiver.into()];
        let (message, is_marked) = self.arguments(slice::from_ref(message), goal);
        if is_in_method && !is_marked {
            self.expect_statement(goal, span, "without a `$` in its message, this call is a statement");
        }
        args.extend(message);
        self.call_kernel("callStatic", args, span);
    }

    /// The values of the arguments, and whether a `$` among them has taken the goal's variable.
    fn arguments(&mut self, args: &[Phrase], goal: Goal<'_>) -> (Vec<Operand>, bool) {
        let markers = nesting_markers(args);
        match (&markers[..], goal.target()) {
            ([marker, ..], None) => self.report(mistakes::marker_in_statement(*marker)),
            ([first, second, ..], _) => self.report(mistakes::two_markers(*first, *second)),
            _ => {}
        }
        let outer = self.markers.len();
        for &marker in &markers {
            let result = goal.target().cloned().unwrap_or_else(|| self.fresh("R", marker));
            self.markers.push((marker, result));
        }
        // Markers are taken in written order, so the next one is kept on top.
        self.markers[outer..].reverse();
        let operands = args.iter().map(|arg| self.operand(arg)).collect();
        self.markers.truncate(outer);
        (operands, !markers.is_empty())
    }

    /// The variable that the `$` at `span` stands for.
    pub fn marked_result(&mut self, span: Span) -> Var {
        match self.markers.iter().rposition(|(marker, _)| *marker == span) {
            Some(position) => self.markers.remove(position).1,
            None => {
                self.report(mistakes::stray_marker(span));
                self.fresh("R", span)
            }
        }
    }
}
