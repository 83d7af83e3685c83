//! Constructs with a part missing or out of place, and the message for when no cause is recognised.

use super::prose::not_code;
use super::scene::Scene;
use super::{Finding, Repair};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::token::{Lexeme, Token, is_keyword};

/// The most characters of a token that a title quotes.
const QUOTED_LENGTH: usize = 30;

/// A line that starts with several plain words, two atoms among them side by side, is no code.
pub fn prose(scene: &Scene) -> Option<Finding> {
    if matches!(
        scene.opener(),
        Some(
            Token::Class
                | Token::OpenBracket
                | Token::OpenComprehension
                | Token::OpenFields
                | Token::OpenBrace
        )
    ) {
        return None;
    }
    let first = scene.line(scene.at).first;
    let is_word = |&(index, token): &(usize, Token)| {
        scene.text(index).starts_with(char::is_alphanumeric)
            || matches!(token, Token::Separator | Token::Colon | Token::Dot)
    };
    let words: Vec<Token> = scene.rest_of_line(first).take_while(is_word).map(|(_, token)| token).collect();
    let atoms = words.iter().filter(|&&token| token == Token::Atom).count();
    let starts_as_code = is_keyword(scene.text(first));
    if starts_as_code || atoms < 3 || !words.windows(2).any(|pair| pair == [Token::Atom; 2]) {
        return None;
    }
    let (last, _) = scene.rest_of_line(first).last()?;
    Some(not_code("this line reads as prose, not as Oz", scene.span(first).to(scene.span(last))).into())
}

pub fn chained_comparison(scene: &Scene) -> Option<Finding> {
    (scene.current()?.is_comparison() && scene.follows_phrase()).then(|| {
        let error = Diagnostic::error("comparisons cannot be chained")
            .label(scene.here(), "this would compare the result of another comparison")
            .hint("Join two comparisons with `andthen`, as in `A < B andthen B < C`.");
        Finding::repaired(error, Repair::Replace(scene.at, Token::AndThen))
    })
}

pub fn local_without_in(scene: &Scene) -> Option<Finding> {
    let open = scene.open.filter(|open| open.divider.is_none() && scene.is(open.opener, Token::Local))?;
    // A block inside that lacks its `end` may have taken the `in`.
    let taken = scene.blocks.iter().any(|block| block.opener > open.opener && block.outdented.is_some());
    (scene.is(scene.at, Token::End) && !taken).then(|| {
        Diagnostic::error("this `local` has no `in`")
            .label(scene.span(open.opener), "opened here")
            .secondary(scene.here(), "expected `in` before this `end`")
            .hint("Put `in` between the declarations and the body: `local X = 1 in {Show X} end`.")
            .into()
    })
}

pub fn empty_body(scene: &Scene) -> Option<Finding> {
    let (open, opener, previous) = (scene.open?, scene.opener()?, scene.previous()?);
    let stops = scene.current().is_some_and(|token| token == Token::End || token.divides_block());
    if !stops || !scene.expects_phrase() || scene.expects("end") || !opener.opens_block() {
        return None;
    }
    let after_head = matches!(opener, Token::Proc | Token::Fun | Token::Meth)
        && open.divider.is_none()
        && !previous.is_infix();
    let after_keyword = matches!(previous, Token::Then | Token::Else | Token::Do | Token::Finally)
        || matches!(previous, Token::Thread | Token::Try | Token::Lock | Token::Raise)
        || previous.is_combinator()
        || (previous == Token::In && opener != Token::For);
    let owner = if after_head { open.opener } else { scene.at - 1 };
    let hint = match opener {
        Token::Fun => "A function must end with the expression that is its result.",
        Token::Raise => "Give the exception to raise, as in `raise notFound end`.",
        _ => "To do nothing, write `skip`.",
    };
    (after_head || after_keyword).then(|| {
        Diagnostic::error(format!("the body of this `{}` is empty", scene.text(owner)))
            .label(scene.span(owner), "")
            .secondary(scene.here(), "expected a statement or an expression before this")
            .hint(hint)
            .into()
    })
}

pub fn malformed_head(scene: &Scene) -> Option<Finding> {
    let open = scene.open?;
    let keyword = scene.text(open.opener);
    let error = |title: &str, label: &str| Diagnostic::error(title).label(scene.here(), label);
    let error = match (scene.opener()?, scene.current()?) {
        (Token::Proc | Token::Fun, _) if scene.expects("{") && !scene.expects_phrase() => {
            error(&format!("the head of a `{keyword}` stands in braces"), "expected `{`")
                .hint(format!("Write `{keyword} {{Name X Y}} .. end`, with `$` as the name if it has none."))
        }
        (Token::Meth, _) if scene.at == open.opener + 1 => {
            error("a method head is a record", "expected a label").hint("Write `meth name(X Y) .. end`.")
        }
        (Token::Class, Token::Attr | Token::Feat | Token::From | Token::Prop) if scene.expects("meth") => {
            error(&format!("`{}` must come before the methods", scene.text(scene.at)), "")
        }
        (Token::OpenBrace, Token::CloseBrace) if scene.at == open.opener + 1 => {
            error("this call names no procedure", "").hint("A call is written `{Procedure Arguments}`.")
        }
        (Token::OpenParen, Token::CloseParen) if scene.at == open.opener + 1 => {
            error("these parentheses are empty", "")
                .hint("A call without arguments is written `{Procedure}`.")
        }
        (Token::OpenParen, Token::Colon)
            if open.opener > 0 && scene.token(open.opener - 1)?.can_be_label() =>
        {
            Diagnostic::error("a label must touch its parenthesis")
                .label(scene.span(open.opener - 1).to(scene.span(open.opener)), "remove the space")
                .replace(
                    Span {
                        start: scene.span(open.opener - 1).end,
                        end: scene.span(open.opener).start,
                        ..scene.here()
                    },
                    "",
                )
        }
        (Token::For, Token::End | Token::Then) if !open.divider.is_some_and(|at| scene.is(at, Token::Do)) => {
            Diagnostic::error("this `for` has no `do`")
                .label(scene.span(open.opener), "opened here")
                .secondary(scene.here(), "expected `do` before this")
                .hint("A loop is written `for X in Xs do .. end`.")
        }
        (Token::If | Token::Case | Token::Try | Token::Cond, _) if scene.follows_phrase() => {
            let wanted = ["then", "of"].into_iter().find(|word| scene.expects(word))?;
            let owner = open.divider.unwrap_or(open.opener);
            error(&format!("missing `{wanted}`"), &format!("expected `{wanted}` before this"))
                .secondary(scene.span(owner), format!("this `{}` needs it", scene.text(owner)))
        }
        _ => return None,
    };
    Some(error.into())
}

pub fn missing_operand(scene: &Scene) -> Option<Finding> {
    let previous = scene.previous()?;
    let is_operator =
        previous.is_infix() || matches!(previous, Token::Tilde | Token::Access | Token::ReadOnly);
    is_operator.then(|| {
        Diagnostic::error(format!("`{}` needs a value after it", scene.text(scene.at - 1)))
            .label(scene.span(scene.at - 1), "")
            .secondary(scene.here(), format!("found {}", found(scene)))
            .into()
    })
}

pub fn unexpected(scene: &Scene) -> Diagnostic {
    const LANDMARKS: [&str; 12] =
        [")", "]", "}", "then", "of", "in", "do", "[]", "else", "catch", "meth", "end"];
    let mut wanted = Vec::new();
    if scene.expects_phrase() {
        wanted.extend(["a statement".to_owned(), "an expression".to_owned()]);
    } else {
        let names = [("variable", "a variable"), ("atom", "an atom")];
        wanted.extend(names.iter().filter(|(name, _)| scene.expects(name)).map(|(_, text)| (*text).into()));
    }
    wanted.extend(LANDMARKS.iter().filter(|name| scene.expects(name)).map(|name| format!("`{name}`")));
    let label = match wanted.as_slice() {
        [] => String::new(),
        [only] => format!("expected {only}"),
        [others @ .., last] => format!("expected {} or {last}", others.join(", ")),
    };
    let error = Diagnostic::error(format!("unexpected {}", found(scene))).label(scene.here(), label);
    match scene.open {
        Some(open) => {
            error.secondary(scene.span(open.opener), format!("in this `{}`", scene.text(open.opener)))
        }
        None => error,
    }
}

fn found(scene: &Scene) -> String {
    let text = scene.text(scene.at);
    let shown: String = text.chars().take_while(|&character| character != '\n').take(QUOTED_LENGTH).collect();
    match scene.current() {
        None => "end of the code".into(),
        Some(_) if shown == text => format!("`{shown}`"),
        Some(_) => format!("`{shown}...`"),
    }
}

pub fn nested_declare(sources: &Sources, declare: Span, block: Lexeme) -> Diagnostic {
    let keyword = sources.text(block.span);
    Diagnostic::error(format!("`declare` cannot stand inside `{keyword}`"))
        .label(declare, "only allowed at the top level of a file")
        .secondary(block.span, format!("this `{keyword}` is still open"))
        .hint(match block.token {
            Token::Functor => "Remove it: `define` already declares the names that are defined after it.",
            _ => "Declare the names with `local X in .. end` instead.",
        })
}
