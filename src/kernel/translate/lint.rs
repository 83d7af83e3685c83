//! Warnings about what is legal but will go wrong when it runs.
//!
//! They rest on [`Facts`] that hold whenever the code is reached, so a warning is never a guess about
//! which branch is taken.

use super::context::Context;
use super::mistakes::capitalized;
use super::shape::{bare, constant, equation, operands, variable_name};
use crate::diagnostic::{Diagnostic, Span};
use crate::kernel::tree::{Constant, Var};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

/// A stretch of code whose statements all run if the first does, unless one raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Region(u32);

impl Region {
    pub const TOP: Self = Self(0);

    pub fn advance(&mut self) -> Self {
        self.0 += 1;
        *self
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Signature {
    /// A function's result counts.
    pub arity: usize,
    /// The head, and whether it is a function's, unless the procedure is the library's.
    definition: Option<(Span, bool)>,
}

impl Signature {
    pub fn of(phrase: &Phrase) -> Option<Self> {
        let PhraseKind::Procedure(procedure) = &bare(phrase).kind else { return None };
        let arity = procedure.params.len() + usize::from(procedure.is_function);
        Some(Self { arity, definition: Some((procedure.head_span, procedure.is_function)) })
    }
}

/// What can be seen of the value that a variable is bound to.
#[derive(Clone, Debug, PartialEq)]
enum Value {
    Constant(Constant),
    /// A procedure, class or functor, which equals nothing that is made elsewhere.
    Definition,
    Structure,
    Unknown,
}

/// What the region that declares a variable does with it.
#[derive(Clone, Debug)]
pub(super) struct Facts {
    region: Region,
    signature: Option<Signature>,
    has_two_signatures: bool,
    bound: Option<(Value, Span)>,
}

impl Facts {
    pub fn new(region: Region) -> Self {
        Self { region, signature: None, has_two_signatures: false, bound: None }
    }

    pub fn is_top_level(&self) -> bool {
        self.region == Region::TOP
    }
}

impl Context<'_> {
    fn facts(&self, var: &Var) -> Option<&Facts> {
        self.facts.get(&var.id).or_else(|| self.translator.facts.get(&var.id))
    }

    /// The facts about a variable, if the current region is the one that may add to them.
    fn own_facts(&mut self, var: &Var) -> Option<&mut Facts> {
        let facts = self.facts(var).filter(|facts| facts.region == self.region)?.clone();
        Some(self.facts.entry(var.id).or_insert(facts))
    }

    pub fn is_known_to_be_bound(&self, var: &Var) -> bool {
        self.facts(var).is_some_and(|facts| facts.bound.is_some())
    }

    pub fn note_signature(&mut self, var: &Var, signature: Signature) {
        if let Some(facts) = self.own_facts(var) {
            facts.has_two_signatures |= facts.signature.get_or_insert(signature).arity != signature.arity;
        }
    }

    /// The signature of the procedure that `F` or `Module.f` stands for.
    pub fn signature(&self, phrase: &Phrase) -> Option<Signature> {
        let (name, field) = match &bare(phrase).kind {
            PhraseKind::Binary { op: BinaryOp::Select, left, right, .. } => match &right.kind {
                PhraseKind::Atom(field) => (variable_name(left)?, Some(&**field)),
                _ => return None,
            },
            _ => (variable_name(phrase)?, None),
        };
        match self.declared(name) {
            Some(var) => {
                self.facts(var).filter(|facts| field.is_none() && !facts.has_two_signatures)?.signature
            }
            None => (self.translator.environment.arity)(name, field)
                .map(|arity| Signature { arity, definition: None }),
        }
    }

    fn known_constant(&self, phrase: &Phrase) -> Option<Constant> {
        constant(phrase).or_else(|| match &self.facts(self.declared(variable_name(phrase)?)?)?.bound {
            Some((Value::Constant(value), _)) => Some(value.clone()),
            _ => None,
        })
    }

    /// Looks at `Var = Phrase`, or at a definition of `Var`.
    pub fn check_binding(&mut self, var: &Var, phrase: &Phrase, span: Span) {
        let name = &var.name;
        if matches!(&bare(phrase).kind, PhraseKind::Fold { rest, .. } if !rest[0].0.is_conditional())
            && operands(bare(phrase)).into_iter().any(|operand| variable_name(operand) == Some(name))
        {
            return self.report(
                Diagnostic::warning(format!("`{name}` is computed from itself"))
                    .label(span, "both sides mean the same variable, so this waits for ever or fails")
                    .hint("A variable is bound once. Use a new name, or a cell: `C := @C + 1`."),
            );
        }
        if let Some(signature) = Signature::of(phrase) {
            self.note_signature(var, signature);
        }
        let value = match (constant(phrase), &bare(phrase).kind) {
            (Some(value), _) => Value::Constant(value),
            (_, PhraseKind::Procedure(_) | PhraseKind::Class(_) | PhraseKind::Functor(_)) => {
                Value::Definition
            }
            (_, PhraseKind::List(_) | PhraseKind::Cons { .. } | PhraseKind::Tuple(_)) => Value::Structure,
            _ => Value::Unknown,
        };
        let Some(facts) = self.own_facts(var) else { return };
        let Some((earlier, place)) = facts.bound.clone().filter(|(earlier, _)| *earlier != Value::Unknown)
        else {
            facts.bound = Some((value, span));
            return;
        };
        let (title, hint) = match value {
            Value::Definition => {
                ("is defined twice", "Rename one, or put `declare` before this one to make a new variable.")
            }
            Value::Unknown => return,
            _ if value == earlier => return,
            _ => ("is bound to two different values", "A variable is bound once. Use a new name, or a cell."),
        };
        self.report(
            Diagnostic::warning(format!("`{name}` {title}"))
                .label(span, "this will fail")
                .secondary(place, "it gets its value here")
                .hint(hint),
        );
    }

    pub fn check_condition(&mut self, condition: &Phrase) {
        if equation(condition).is_some() {
            self.report(
                Diagnostic::warning("`=` is used as a test")
                    .label(condition.span, "this binds the two sides instead of comparing them")
                    .hint("To compare, write `==`."),
            );
        }
    }

    /// `left` is absent where it is the result of an earlier operator.
    pub fn check_arithmetic(&mut self, op: BinaryOp, left: Option<&Phrase>, right: &Phrase, span: Span) {
        if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::Select) {
            return;
        }
        let operands = [left.and_then(|left| self.known_constant(left)), self.known_constant(right)];
        let has_int = operands.iter().any(|operand| matches!(operand, Some(Constant::Int(_))));
        let has_float = operands.iter().any(|operand| matches!(operand, Some(Constant::Float(_))));
        let (title, hint) = match op {
            _ if has_int && has_float => (
                "an integer and a float are mixed",
                "Oz never converts by itself. Write both alike, or use `IntToFloat` or `FloatToInt`.",
            ),
            BinaryOp::Divide if has_int => (
                "`/` is given an integer",
                "`/` divides floats, as in `6.0 / 3.0`. For integers, write `div`.",
            ),
            BinaryOp::Div | BinaryOp::Mod if has_float => {
                ("`div` and `mod` take integers", "To divide floats, write `/`.")
            }
            _ => return,
        };
        self.report(Diagnostic::warning(title).label(span, "this will raise a type error").hint(hint));
    }

    /// Looks at the label of a record that is built.
    pub fn check_label(&mut self, label: &Phrase, span: Span) {
        let is_reported = self.diagnostics.last().is_some_and(|last| last.span() == Some(span));
        if let (Some(name), Some(_), false) = (variable_name(label), self.signature(label), is_reported) {
            self.report(
                Diagnostic::warning(format!("`{name}(...)` is a record, not a call"))
                    .label(span, "a procedure cannot be a label")
                    .hint(format!("A call is written `{{{name} ...}}`.")),
            );
        }
    }

    /// Looks at a call, which passes one more argument than is written if `takes_result`.
    pub fn check_call(&mut self, callee: &Phrase, args: &[Phrase], takes_result: bool, span: Span) {
        if let PhraseKind::Atom(atom) = &callee.kind {
            return self.report(
                Diagnostic::warning(format!("`{atom}` is an atom, not a procedure"))
                    .label(callee.span, "calling this will raise an error")
                    .hint(format!("Variables start with a capital letter: `{}`.", capitalized(atom))),
            );
        }
        let Some(Signature { arity, definition }) = self.signature(callee) else { return };
        if let Some((head, _)) = definition {
            self.atom_parameters.note_call(head, args);
        }
        if args.len() + usize::from(takes_result) == arity {
            return;
        }
        let name = self.sources.text(callee.span);
        let is_function = definition.map(|(_, is_function)| is_function);
        let message = if !takes_result && args.len() + 1 == arity && is_function == Some(true) {
            Diagnostic::warning(format!("the result of `{name}` is dropped"))
                .label(span, "a function is called as a statement, which will raise an error")
                .hint("Use the result, or ignore it with `_ = ...`.")
        } else if takes_result && args.len() == arity && is_function != Some(true) {
            Diagnostic::warning(format!("`{name}` has no result here"))
                .label(span, format!("a value is needed here, but this call already has {}", count(arity)))
                .hint("A procedure that returns nothing can only be called as a statement.")
        } else {
            let expected = arity.saturating_sub(usize::from(takes_result || is_function == Some(true)));
            let message =
                Diagnostic::warning(format!("`{name}` is called with the wrong number of arguments"))
                    .label(span, format!("expected {}, found {}", count(expected), args.len()));
            match self.missing_braces(args, expected).or_else(|| self.miscounting_habit(args, expected)) {
                Some(hint) => message.hint(hint),
                None if definition.is_none() && !takes_result && args.len() + 1 == arity => message.hint(
                    "If its last argument is a result, use the call's value, or ignore it with `_ = ...`.",
                ),
                None => message,
            }
        };
        self.report(match definition {
            Some((head, _)) => message.secondary(head, "defined here"),
            None => message,
        });
    }

    /// The fix for `{Browse Double 4}`: a function among the arguments that could take the surplus.
    fn missing_braces(&self, args: &[Phrase], expected: usize) -> Option<String> {
        let surplus = args.len().checked_sub(expected).filter(|surplus| *surplus > 0)?;
        let takes_surplus =
            |call: &&[Phrase]| self.signature(&call[0]).is_some_and(|inner| inner.arity == surplus + 1);
        let call = args.windows(surplus + 1).find(takes_surplus)?;
        let parts: Vec<&str> = call.iter().map(|part| self.sources.text(part.span)).collect();
        let text = Some(parts.join(" ")).filter(|text| text.len() <= 60 && !text.contains('\n'));
        Some(format!(
            "Each call needs its own braces: `{{{}}}`.",
            text.unwrap_or(format!("{} ...", parts[0]))
        ))
    }
}

fn count(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}
