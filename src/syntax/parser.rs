//! Runs the generated parser over the tokens of one unit.

use lalrpop_util::{ParseError, lalrpop_mod};

use super::builder::Builder;
use super::token::{Lexeme, Token};
use super::tree::Unit;
use crate::diagnostic::{Diagnostic, Sources};

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/syntax/grammar.rs"
);

/// Where the parser could not go on.
pub struct Stuck {
    /// The index of the token, or the number of tokens when it needed more.
    pub at: usize,
    /// The grammar's names for the tokens that could have come, each in double quotes.
    pub expected: Vec<String>,
}

/// Gives the tree or the place where there is none, and the errors that the parser could read past.
pub fn parse_unit(sources: &Sources, lexemes: &[Lexeme]) -> (Result<Unit, Stuck>, Vec<Diagnostic>) {
    let mut builder = Builder::new(sources);
    let tokens = (0_u32..).zip(lexemes).map(|(index, &lexeme)| (index, lexeme, index));
    let result = match grammar::UnitParser::new().parse(&mut builder, tokens) {
        Ok((declarations, phrases)) => {
            let declare = lexemes.first().filter(|first| first.token == Token::Declare).map(|it| it.span);
            let ends = lexemes.first().zip(lexemes.last());
            let span = ends.map(|(first, last)| first.span.to(last.span)).unwrap_or_default();
            Ok(Unit { declare, declarations, phrases, span })
        }
        Err(ParseError::UnrecognizedEof { expected, .. }) => Err(Stuck { at: lexemes.len(), expected }),
        Err(ParseError::UnrecognizedToken { token: (at, ..), expected }) => {
            Err(Stuck { at: at as usize, expected })
        }
        Err(ParseError::ExtraToken { token: (at, ..) } | ParseError::InvalidToken { location: at }) => {
            Err(Stuck { at: at as usize, expected: Vec::new() })
        }
        Err(ParseError::User { error }) => match error {},
    };
    (result, builder.errors)
}
