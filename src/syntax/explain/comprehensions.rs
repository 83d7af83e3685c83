//! Mistakes in list comprehensions, and the comprehensions of other languages.

use super::Finding;
use super::scene::Scene;
use crate::diagnostic::Diagnostic;
use crate::syntax::token::Token;

const FORM: &str = "A list comprehension is written `[X*X suchthat X in Xs if X > 0]`.";

pub fn malformed(scene: &Scene) -> Option<Finding> {
    let open = scene.open.filter(|open| scene.is(open.opener, Token::OpenComprehension))?;
    let error = |title: &str, label: &str| Diagnostic::error(title).label(scene.here(), label);
    let has_level = (open.opener..scene.at).any(|index| scene.is(index, Token::SuchThat));
    let error = match (scene.previous()?, scene.current()?) {
        (_, Token::Separator | Token::Box) => return None,
        (Token::OpenComprehension, _) => {
            error("this comprehension collects nothing", "expected an expression before this").hint(FORM)
        }
        (Token::SuchThat, _) => {
            error("`suchthat` needs a generator", "expected one such as `X in Xs`").hint(FORM)
        }
        (Token::Filter, _) => error("this `if` has no test", "expected one before this").hint(FORM),
        (Token::Do, _) => error("the body of this `do` is empty", "expected a statement before this")
            .hint("Leave out the `do`."),
        (Token::In | Token::From | Token::Range | Token::Semicolon, _) => error(
            "this generator is not complete",
            "expected an expression before this",
        )
        .hint(
            "Generators are written `X in Xs`, `I in 1..9;2`, `X in 1;X<9;X*2`, `F:V in R` and `X from F`.",
        ),
        _ if !scene.follows_phrase() => return None,
        _ if has_level && scene.expects("in") && !scene.expects("]") => {
            error("this generator has no `in`", "expected `in` or `from` before this").hint(FORM)
        }
        (_, Token::Else | Token::ElseIf) => {
            error("a filter has no `else`", "this belongs to no `if .. then`")
                .hint("To choose between two elements, write `[if Test then A else B end suchthat X in Xs]`.")
        }
        (_, Token::Filter) => {
            error("a second filter cannot stand here", "").hint("Join the tests with `andthen`.")
        }
        (_, Token::In | Token::From) if !has_level => {
            error("a generator must come after `suchthat`", "").hint(FORM)
        }
        (_, Token::Variable | Token::Wildcard) if scene.expects("suchthat") && !scene.expects_phrase() => {
            error("a filter ends its level", "expected `suchthat`, `do` or `]`").hint(
                "Put all generators of a level before its `if`, or start another level with `suchthat`.",
            )
        }
        _ => return None,
    };
    Some(error.into())
}

/// `[X for X in Xs]`, `[X | X in Xs]`, and the same in parentheses with `suchthat`.
pub fn foreign(scene: &Scene) -> Option<Finding> {
    let open = scene.open?;
    let (title, index) = match (scene.opener()?, scene.current()?) {
        (Token::For, Token::CloseBracket)
            if scene.is(open.parent?, Token::OpenBracket) && scene.is(open.divider?, Token::In) =>
        {
            ("a list comprehension takes `suchthat`, not `for`", open.opener)
        }
        (Token::OpenBracket, Token::In)
            if scene.same_line(open.opener, scene.at) && closes_on_line(scene) =>
        {
            let bar = (open.opener..scene.at).rfind(|&index| scene.is(index, Token::Bar))?;
            ("a list comprehension takes `suchthat`, not `|`", bar)
        }
        (
            Token::OpenParen | Token::OpenFields | Token::OpenBrace,
            Token::In | Token::Colon | Token::Range,
        ) => {
            let word = (open.opener..scene.at).rfind(|&index| scene.text(index) == "suchthat")?;
            ("a comprehension stands in square brackets, and gives a list", word)
        }
        _ => return None,
    };
    Some(Diagnostic::error(title).label(scene.span(index), "").hint(FORM).into())
}

fn closes_on_line(scene: &Scene) -> bool {
    scene.rest_of_line(scene.at).any(|(_, token)| token == Token::CloseBracket)
}
