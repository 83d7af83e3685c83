//! The words of the errors that make a unit meaningless.

use super::lint::calls;
use crate::diagnostic::{Diagnostic, Phase, Severity, Span};
use crate::syntax::shape::{bare, variable_name};
use crate::syntax::tree::{BinaryOp, Combinator, Name, Phrase, PhraseKind};

/// The procedure or method in whose body a phrase lies.
#[derive(Clone, Copy)]
pub struct Enclosing {
    pub head: Span,
    pub has_result: bool,
    pub is_method: bool,
}

pub fn capitalized(name: &str) -> String {
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn unsupported(severity: Severity, name: &str, feature: &str, span: Span) -> Diagnostic {
    Diagnostic::new(severity, format!("unsupported feature: {feature}"))
        .label(span, format!("`{name}` belongs to a part of Mozart that ozflow does not have"))
}

/// Only a warning, since a program may never get there.
pub fn unsupported_name(name: &str, feature: &str, span: Span) -> Diagnostic {
    unsupported(Severity::Warning, name, feature, span)
        .note("The program runs, and raises an exception if it needs this.")
        .found_in(Phase::BindingAnalysis)
}

pub fn feature_constraint(span: Span) -> Diagnostic {
    unsupported(Severity::Error, "^", "feature constraints", span).hint("A power is written `{Pow X Y}`.")
}

pub fn not_as_value(span: Span) -> Diagnostic {
    missing_value(span, "`not ... end` is a statement", None).hint("To negate a boolean, write `{Not B}`.")
}

pub fn guard_without_value(combinator: Combinator, guard: Span) -> Diagnostic {
    let keyword = combinator.keyword();
    let message = Diagnostic::error(format!("this clause of `{keyword}` gives no value"))
        .label(guard, "expected `then` and an expression after this guard");
    match combinator {
        Combinator::Or => message.hint("To join two tests, write `A orelse B`."),
        _ => message.hint("To try each of several values, write `choice A [] B end`."),
    }
}

/// An expression stands where a statement belongs.
pub fn unused_value(phrase: &Phrase, enclosing: Option<Enclosing>) -> Diagnostic {
    let message = Diagnostic::error("expected a statement, found an expression")
        .label(phrase.span, "nothing uses this value");
    if let PhraseKind::Record { label, .. } = &bare(phrase).kind
        && let Some(name) = variable_name(label)
    {
        let message = message.hint(format!("`{name}(...)` is a record. A call is written `{{{name} ...}}`."));
        return calls::record_to_call(message, bare(phrase), Some(phrase.span));
    }
    match (&bare(phrase).kind, enclosing) {
        (PhraseKind::Binary { op: BinaryOp::Equal, .. }, None) => {
            message.hint("`==` is a test. To bind a variable, write `=`.")
        }
        (PhraseKind::Procedure(_) | PhraseKind::Class(_) | PhraseKind::Functor(_), _) => {
            message.hint("Give it a name, or bind it to a variable.")
        }
        (PhraseKind::Atom(word), Some(_)) if &**word == "return" => {
            message.hint("Oz has no `return`: the last expression of a function is its result.")
        }
        (_, Some(Enclosing { has_result: true, .. })) => message
            .hint("Only the last phrase of a body is its result. If this one declares, put `in` after it."),
        (_, Some(Enclosing { head, is_method: true, .. })) => message
            .secondary(head, "this method has no result")
            .hint("To return a value, put `$` among the method's parameters."),
        (_, Some(Enclosing { head, .. })) => {
            message.secondary(head, "a `proc` has no result").hint("To return a value, define it with `fun`.")
        }
        (_, None) => message.hint("Show the value with `{Show ...}`, or bind it with `X = ...`."),
    }
}

/// A statement stands where an expression belongs, perhaps last in the function with this head.
pub fn missing_value(span: Span, reason: &str, function: Option<Span>) -> Diagnostic {
    let message = Diagnostic::error("expected an expression, found a statement").label(span, reason);
    match function {
        Some(head) => message
            .secondary(head, "this has to return a value")
            .hint("End the body with its result. If there is none, define it with `proc`."),
        None => message,
    }
}

pub fn not_a_module(span: Span) -> Diagnostic {
    Diagnostic::error("this file cannot be imported")
        .label(Span { end: span.start, ..span }, "expected one functor and nothing else")
        .hint("Wrap the definitions in `functor export ... define ... end`, or include the file with `\\insert`.")
}

pub fn outside_method(what: &str, span: Span) -> Diagnostic {
    let message =
        Diagnostic::error(format!("{what} is used outside a method")).label(span, "there is no object here");
    match what {
        "`,`" => {
            message.hint("Items and arguments are separated by spaces. A comma calls a method of a class.")
        }
        "`<-`" => message.hint("To bind a variable, write `=`. To assign to a cell, write `:=`."),
        _ => message,
    }
}

pub fn duplicate(what: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::error(format!("this {what} appears twice"))
        .label(second, "again here")
        .secondary(first, "first here")
        .found_in(Phase::StaticAnalysis)
}

pub fn open_record_as_value(span: Span) -> Diagnostic {
    Diagnostic::error("a record with `...` is not a value")
        .label(span, "its other fields are not known")
        .hint("`...` belongs in a pattern, or on one side of `=`.")
}

pub fn marker_in_statement(span: Span) -> Diagnostic {
    Diagnostic::error("the value that `$` marks is not used")
        .label(span, "this makes the call an expression, but a statement is needed here")
        .hint("Bind the call's value with `X = ...`, or write `_` to ignore it.")
}

pub fn two_markers(first: Span, second: Span) -> Diagnostic {
    Diagnostic::error("more than one `$`")
        .label(second, "a second result")
        .secondary(first, "this one marks the result")
        .hint("Use a variable for each of the other results.")
}

pub fn stray_marker(span: Span) -> Diagnostic {
    Diagnostic::error("`$` cannot stand here")
        .label(span, "not an argument of a call")
        .hint("`$` marks the argument that is the value of a call, as in `X = {P $ Y}`.")
}

pub fn marker_in_function_head(span: Span) -> Diagnostic {
    Diagnostic::error("a function cannot have `$` as a parameter")
        .label(span, "the function has a result already")
        .hint("Remove the `$`, or define it with `proc`.")
}

pub fn lazy_without_result(span: Span) -> Diagnostic {
    Diagnostic::error("only a function can be lazy")
        .label(span, "this procedure has no result that could be needed")
}

pub fn unknown_flag(flag: &Name) -> Diagnostic {
    Diagnostic::warning(format!("unknown flag `{}`", flag.text))
        .label(flag.span, "this is ignored")
        .hint("The flag that has a meaning is `lazy`.")
}

pub fn not_a_pattern(span: Span) -> Diagnostic {
    Diagnostic::error("expected a pattern")
        .label(span, "a pattern is made of variables, constants, records and lists")
        .hint("To compute or compare, use a guard: `case N of M andthen M > 0 then ...`.")
}

pub fn alias_without_variable(left: Span, right: Span) -> Diagnostic {
    Diagnostic::error("one side of `=` in a pattern must be a new variable")
        .label(left, "this is not one")
        .label(right, "nor is this")
        .hint("`=` binds more loosely than `|` and `#`, so name a part with parentheses: `H|(T=_|_)`.")
}

pub fn unknown_loop_feature(name: &Name) -> Diagnostic {
    Diagnostic::error(format!("`{}` is not a loop feature as it is written here", name.text))
        .label(name.span, "expected a generator such as `X in Xs`, or a feature such as `collect:C`")
        .note(
            "The features are while:, until:, break:, continue:, return:, default:, collect:, append:, prepend:,\n\
             yield:, yieldAppend:, sum:, multiply:, count:, maximize: and minimize:.",
        )
}

pub fn unknown_level_flag(flag: &Name) -> Diagnostic {
    Diagnostic::error(format!("`{}` is neither a generator nor a flag", flag.text))
        .label(flag.span, "expected a generator such as `X in Xs`, or `lazy`")
}

pub fn unused_loop_result(span: Span) -> Diagnostic {
    Diagnostic::error("the result of this loop is not used")
        .label(span, "its features make it an expression, but a statement is needed here")
        .hint("Bind the result, as in `Xs = for ... end`.")
}

pub fn loop_feature_without_variable(name: &Name, value: Span) -> Diagnostic {
    Diagnostic::error(format!("`{}:` needs a variable", name.text))
        .label(value, "this should name the procedure that the loop's body calls")
}

pub fn two_kinds_of_result(feature: Span) -> Diagnostic {
    Diagnostic::error("this loop has two kinds of result")
        .label(feature, "this feature does not go with an earlier one")
        .hint("Use a loop for each result.")
}
