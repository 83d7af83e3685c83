//! The colour of each token, by what it means.

use std::ops::Range;

use super::View;
use super::subject::{Search, Subject, Value};
use super::survey::{Kind, Mention, Role};
use crate::library::catalogue;
use crate::syntax::{Lexeme, TokenClass, class_of};

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// A name whose meaning is known.
    Name(Kind),
    /// Any other token.
    Token(TokenClass),
}

/// One token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coloured {
    /// It may have several lines.
    pub range: Range<usize>,
    /// What it is.
    pub colour: Colour,
    /// Whether it declares its name.
    pub is_declaration: bool,
    /// Whether its name is the library's.
    pub is_library: bool,
}

/// Every token of a file, in order.
pub fn colours(view: &View) -> Vec<Coloured> {
    let colour = |lexeme: &Lexeme| {
        let range = lexeme.span.range();
        let mention =
            view.program.mention_at(view.cursor(range.start)).filter(|it| it.token.range() == range);
        let known = mention.and_then(|mention| meaning(view, mention));
        let plain = || (Colour::Token(class_of(lexeme.token, view.document().text_of(lexeme))), false, false);
        let (colour, is_declaration, is_library) = known.unwrap_or_else(plain);
        Coloured { range, colour, is_declaration, is_library }
    };
    view.document().lexemes().iter().map(colour).collect()
}

fn meaning(view: &View, mention: &Mention) -> Option<(Colour, bool, bool)> {
    let mut search = Search::new(view.workspace);
    let (kind, is_declaration, is_library) = match search.subject(&view.program, mention)? {
        Subject::Library(name) if catalogue::module(&name).is_some() => (Kind::Module, false, true),
        Subject::Library(_) => (Kind::Procedure, false, true),
        Subject::Defined(defined) => {
            let (own, token) = (defined.definition().kind, defined.definition().token);
            let is_procedure = own == Kind::Variable
                && matches!(search.value(Subject::Defined(defined)), Some(Value::Procedure(_)));
            let is_declaration = matches!(mention.role, Role::Defined(_)) && token == mention.token;
            (if is_procedure { Kind::Procedure } else { own }, is_declaration, false)
        }
    };
    Some((Colour::Name(kind), is_declaration, is_library))
}
