//! Mistakes that come from the habits of other languages.

use super::scene::Scene;
use super::{Finding, Repair, prose};
use crate::diagnostic::Diagnostic;
use crate::syntax::token::{Token, is_keyword};

pub fn slash_comment(scene: &Scene) -> Option<Finding> {
    scene.is(scene.at, Token::SlashComment).then(|| {
        let mut error = prose::slash_comment(scene.here());
        // If it was a division, dropping the rest of the line would lose its closing brackets.
        let is_comment = scene.starts_line(scene.at) || !scene.text(scene.at).contains(['}', ')', ']']);
        // After an operand it may be either.
        if !scene.starts_line(scene.at) {
            error.edits = Box::default();
        }
        Finding { error, repair: is_comment.then_some(Repair::Drop(scene.at)) }
    })
}

/// Constructs that Oz does not have.
pub fn construct(scene: &Scene) -> Option<Finding> {
    let at = scene.at;
    scene.current()?;
    let start = scene.line(at).first;
    let (title, index, hint) = match scene.text(at) {
        "#" if scene.starts_line(at) && scene.expects_phrase() => {
            return Some(prose::foreign_comment("#", scene.here()).into());
        }
        "(" if scene.is(at, Token::OpenParameters) => (
            "parameters do not stand in parentheses",
            at,
            "They follow the name, separated by spaces, as in `fun {Add X Y} X + Y end`.",
        ),
        "do" if scene.text(start) == "while" => {
            ("Oz has no `while` loop", start, "Write `for while:Test do ... end`, or a recursive procedure.")
        }
        ".." if scene.opener() == Some(Token::OpenBracket) => (
            "a range is not a list",
            at,
            "Write `for I in 1..9 do` without brackets, or make the list with `{List.number 1 9 1}`.",
        ),
        "then" if scene.text(start) == "|" && scene.opener() == Some(Token::Case) => {
            let error = Diagnostic::error("`|` does not separate clauses")
                .label(scene.span(start), "")
                .hint("Write `[]` before each clause but the first.");
            return Some(error.replace(scene.span(start), "[]").into());
        }
        _ => return None,
    };
    Some(Diagnostic::error(title).label(scene.span(index), "").hint(hint).into())
}

pub fn operator(scene: &Scene) -> Option<Finding> {
    let text = scene.text(scene.at);
    if text == "-" && scene.expects_phrase() {
        let operand = scene.text(scene.at + 1);
        let simple = matches!(scene.token(scene.at + 1), Some(Token::Int | Token::Float | Token::Variable));
        let error = Diagnostic::error("`-` needs a number on each side")
            .label(scene.here(), "nothing to subtract from")
            .hint(format!("The minus sign of Oz is `~`: write `~{}`.", if simple { operand } else { "X" }))
            .replace(scene.here(), "~");
        return Some(Finding::repaired(error, Repair::Replace(scene.at, Token::Tilde)));
    }
    let is_word = text.starts_with(char::is_alphabetic);
    let as_operator = scene.follows_phrase() && !(is_word && scene.expects_phrase());
    if !as_operator && !scene.is(scene.at, Token::ForeignOperator) {
        return None;
    }
    let (hint, meant) = match text {
        "<=" => ("\"Less than or equal\" is written `=<`.", Some(Token::LessEqual)),
        "=>" => ("\"Greater than or equal\" is written `>=`.", Some(Token::GreaterEqual)),
        "!=" | "!==" | "<>" | "/=" => ("\"Not equal\" is written `\\=`.", Some(Token::NotEqual)),
        "===" => ("Equality is tested with `==`.", Some(Token::Equal)),
        "&&" | "and" | "& " => ("Write `andthen`.", Some(Token::AndThen)),
        "||" | "or" => ("Write `orelse`.", Some(Token::OrElse)),
        "**" => ("A power is written `{Pow X Y}`.", Some(Token::Star)),
        "++" => ("Join lists with `{Append Xs Ys}`, or count in a cell with `C := @C + 1`.", None),
        "+=" | "-=" => ("A variable never changes. Keep the value in a cell: `C := @C + 1`.", None),
        "->" => ("A clause is written `Pattern then Body`.", Some(Token::Then)),
        _ => return None,
    };
    let error = Diagnostic::error(format!("`{}` is not an operator in Oz", text.trim_end()));
    let spelling = match meant {
        Some(Token::LessEqual) => "=<",
        Some(Token::GreaterEqual) => ">=",
        Some(Token::NotEqual) => "\\=",
        Some(Token::Equal) => "==",
        Some(Token::AndThen) => "andthen",
        Some(Token::OrElse) => "orelse",
        Some(Token::Then) if scene.expects("then") => "then",
        _ => "",
    };
    let error = if spelling.is_empty() { error } else { scene.respell(error, scene.at, spelling) };
    let repair = meant.map(|token| Repair::Replace(scene.at, token));
    Some(Finding { error: error.label(scene.here(), "").hint(hint), repair })
}

pub fn punctuation(scene: &Scene) -> Option<Finding> {
    let at = scene.at;
    let empty_list = |span| {
        Diagnostic::error("the empty list is written `nil`")
            .label(span, "write `nil` here")
            .note("`[]` only separates clauses, as in `case` and `choice`.")
            .replace(span, "nil")
    };
    let commas = |index| {
        let error = Diagnostic::error("items are separated by spaces, not commas")
            .label(scene.span(index), "")
            .hint("Leave the commas out, as in `[1 2 3]`, `point(x:1 y:2)` and `{Max A B}`.");
        // In a class, another comma may call a method.
        let has_methods = scene.indices(|token| token == Token::Meth).next().is_some();
        let all = scene.indices(|token| token == Token::Separator || (token == Token::Comma && !has_methods));
        let others = all.filter(|other| *other != index);
        Finding::repaired(
            others.chain([index]).fold(error, |error, at| scene.respell(error, at, "")),
            Repair::DropAll(index),
        )
    };
    Some(match scene.current()? {
        Token::Separator | Token::Comma => commas(at),
        Token::Colon if at >= 2 && scene.is(at - 2, Token::Comma) => commas(at - 2),
        Token::Box if scene.previous().is_some_and(starts_clauses) && !scene.is(at + 1, Token::Then) => {
            let error = Diagnostic::error("the first clause takes no `[]`")
                .label(scene.here(), "remove this")
                .note("`[]` stands between clauses.");
            Finding::repaired(scene.respell(error, at, ""), Repair::Drop(at))
        }
        Token::Box if scene.expects_phrase() && is_used_as_value(scene) => {
            Finding::repaired(empty_list(scene.here()), Repair::Replace(at, Token::Atom))
        }
        // In a clause, `[]` parses as a separator, and it is the token after it that is refused.
        Token::End | Token::Else | Token::Box if scene.previous() == Some(Token::Box) => {
            if scene.token(at - 2).is_some_and(Token::ends_phrase) {
                let error = Diagnostic::error("no clause follows this `[]`")
                    .label(scene.span(at - 1), "remove this")
                    .note(format!("`[]` stands between clauses, and not before `{}`.", scene.text(at)));
                return Some(Finding::repaired(scene.respell(error, at - 1, ""), Repair::Drop(at - 1)));
            }
            Finding::repaired(empty_list(scene.span(at - 1)), Repair::Replace(at - 1, Token::Atom))
        }
        Token::CloseBracket if scene.previous() == Some(Token::OpenBracket) => {
            empty_list(scene.span(at - 1).to(scene.here())).into()
        }
        Token::Semicolon => {
            let error = Diagnostic::error("statements are not separated by `;`")
                .label(scene.here(), "remove this")
                .note("White space is enough. `;` belongs only in the head of a `for` loop.");
            Finding::repaired(scene.respell(error, at, ""), Repair::Drop(at))
        }
        _ if scene.previous() == Some(Token::Bang) => Diagnostic::error("`!` must stand before a variable")
            .label(scene.span(at - 1), "")
            .hint("To negate a test, write `{Not X}`.")
            .into(),
        _ => return None,
    })
}

fn starts_clauses(token: Token) -> bool {
    matches!(token, Token::Of | Token::Choice | Token::Cond | Token::Dis | Token::Or)
}

/// Whether the refused `[]` stands where a value would, rather than between two clauses.
fn is_used_as_value(scene: &Scene) -> bool {
    let next_starts_pattern = scene.token(scene.at + 1).is_some_and(|next| {
        !(next == Token::End || next.divides_block() || next.closes_bracket() || next.is_infix())
    });
    let then_follows = scene.rest_of_line(scene.at).any(|(_, token)| token == Token::Then);
    scene.opener().is_some_and(Token::opens_bracket) || !(next_starts_pattern && then_follows)
}

/// Words that are keywords elsewhere, or mean something else here.
pub fn word(scene: &Scene) -> Option<Finding> {
    if !scene.is(scene.at, Token::Then) {
        return None;
    }
    let since = scene.open.and_then(|open| open.divider)?;
    let index = (since..scene.at).rfind(|&index| matches!(scene.text(index), "elif" | "elsif"))?;
    let error = prose::misspelt_keyword(scene.sources, scene.span(index), "elseif");
    Some(Finding::repaired(error, Repair::Replace(index, Token::ElseIf)))
}

pub fn keyword_as_atom(scene: &Scene) -> Option<Finding> {
    let index = misused_keyword(scene)?;
    let word = scene.text(index);
    let error = Diagnostic::error(format!("`{word}` is a keyword"))
        .label(scene.span(index), "it cannot be an atom as it stands")
        .hint(format!("Quote it: `'{word}'`."))
        .replace(scene.span(index), format!("'{word}'"));
    Some(Finding::repaired(error, Repair::Replace(index, Token::Atom)))
}

/// The keyword may be the refused token, or an earlier one that the parser took for the start of a block.
fn misused_keyword(scene: &Scene) -> Option<usize> {
    let at = scene.at;
    let keyword =
        |index| is_keyword(scene.text(index)) && !scene.token(index).is_some_and(Token::can_be_label);
    let current = scene.current()?;
    if keyword(at) && scene.expects("atom") && stands_as_atom(scene, current) {
        return Some(at);
    }
    let previous = scene.previous()?;
    let wants_more = previous.opens_block() || previous.is_infix();
    let ends_value = current.closes_bracket() || (previous.opens_block() && current.is_infix());
    let in_pattern = previous.opens_block() && current == Token::Then && previous != Token::If;
    if keyword(at - 1) && (current == Token::Colon || (wants_more && ends_value) || in_pattern) {
        return Some(at - 1);
    }
    let open = scene.open.filter(|open| open.divider.is_none())?;
    let opener = scene.opener().filter(|opener| opener.opens_block())?;
    let selected = open.opener > 0 && scene.is(open.opener - 1, Token::Dot);
    let needs_no_divider = matches!(opener, Token::Proc | Token::Fun | Token::Thread | Token::Raise);
    let in_brackets = current.closes_bracket() && scene.same_line(open.opener, at) && !needs_no_divider;
    (selected || in_brackets).then_some(open.opener)
}

fn stands_as_atom(scene: &Scene, keyword: Token) -> bool {
    let at = scene.at;
    let next = scene.token(at + 1);
    let after = |test: fn(Token) -> bool| !scene.starts_line(at) && scene.previous().is_some_and(test);
    if next == Some(Token::Colon) || after(|it| matches!(it, Token::Dot | Token::Access | Token::Meth)) {
        return true;
    }
    if scene.opener().is_some_and(Token::opens_bracket) {
        let mut depth = 0;
        return scene.rest_of_line(at).any(|(_, token)| {
            depth += i32::from(token.opens_bracket()) - i32::from(token.closes_bracket());
            depth < 0
        });
    }
    let continues_block = keyword == Token::End || keyword.divides_block();
    let rarely_continues = matches!(keyword, Token::From | Token::Import | Token::Export | Token::Define);
    after(|it| it.is_infix() || matches!(it, Token::Of | Token::Box | Token::Attr | Token::Feat))
        && (!continues_block || rarely_continues || next == Some(Token::Then))
}
