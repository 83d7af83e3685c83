//! Finds the mistake behind a parse error.
//!
//! The parser only knows where it got stuck. Each rule here recognises one kind of cause from the tokens
//! and the layout around that place. A rule that is sure of what was meant also repairs the tokens, and
//! the unit is parsed again to find its next mistake; any other ends the search, which avoids cascades.

mod blocks;
mod characters;
mod comprehensions;
mod habits;
mod lookalikes;
mod prose;
mod relations;
mod scene;
mod structure;

pub use characters::{not_text, other_code_page};
pub use prose::{misspelt_keyword, prose};
pub use scene::indentation;
pub use structure::nested_declare;

use super::parser::parse_unit;
use super::token::{Lexeme, Token};
use crate::diagnostic::{Diagnostic, Sources};
use scene::Scene;

/// Each mistake costs one more parse of its unit, and a reader wants no more than a screenful.
pub const MAX_MISTAKES: usize = 8;

/// The most certain first.
const RULES: [fn(&Scene) -> Option<Finding>; 23] = [
    habits::slash_comment,
    comprehensions::foreign,
    habits::construct,
    lookalikes::dash_comment,
    structure::prose,
    characters::bad_token,
    lookalikes::bare_fraction,
    lookalikes::percent_as_remainder,
    lookalikes::misspelt_opener,
    habits::operator,
    comprehensions::malformed,
    habits::punctuation,
    relations::logical_word,
    habits::word,
    habits::keyword_as_atom,
    relations::malformed_constraint,
    relations::misplaced_part,
    structure::chained_comparison,
    structure::local_without_in,
    structure::empty_body,
    structure::malformed_head,
    structure::missing_operand,
    blocks::unbalanced,
];

struct Finding {
    error: Diagnostic,
    repair: Option<Repair>,
}

/// A change to the token at an index.
enum Repair {
    Replace(usize, Token),
    Drop(usize),
    /// Drops it and all that are written like it, for a habit that is worth one message only.
    DropAll(usize),
}

impl Finding {
    fn repaired(error: Diagnostic, repair: Repair) -> Self {
        Self { error, repair: Some(repair) }
    }
}

impl From<Diagnostic> for Finding {
    fn from(error: Diagnostic) -> Self {
        Self { error, repair: None }
    }
}

/// The errors of a unit that does not parse, in the order of the source.
pub fn errors(sources: &Sources, mut lexemes: Vec<Lexeme>) -> Vec<Diagnostic> {
    let mut errors: Vec<Diagnostic> = Vec::new();
    let line = |error: &Diagnostic| error.span().map(|span| (span.file, sources.row(span)));
    let mut attempts = 0;
    let passed = loop {
        attempts += 1;
        let (result, passed) = parse_unit(sources, &lexemes);
        let Err(stuck) = result else { break passed };
        let scene = Scene::new(sources, &lexemes, stuck);
        let Finding { error, repair } = RULES
            .iter()
            .find_map(|rule| rule(&scene))
            .unwrap_or_else(|| structure::unexpected(&scene).into());
        let follows_on = errors.last().is_some_and(|last| {
            line(last) == line(&error) && (repair.is_none() || last.title == error.title)
        });
        if !follows_on {
            errors.push(error);
        } else if let Some(last) = errors.last_mut().filter(|last| last.title == error.title) {
            // The one message for a line mends all of it.
            let done = last.edits.last().map(|edit| edit.span);
            let later =
                error.edits.into_iter().filter(|edit| done.is_some_and(|done| done.end <= edit.span.start));
            later.for_each(|edit| last.add_edit(edit));
        }
        match repair {
            Some(repair) if attempts < MAX_MISTAKES => apply(sources, repair, &mut lexemes),
            _ => break passed,
        }
    };
    errors.extend(passed.into_iter().take(MAX_MISTAKES));
    errors.sort_by_key(Diagnostic::span);
    errors
}

fn apply(sources: &Sources, repair: Repair, lexemes: &mut Vec<Lexeme>) {
    match repair {
        Repair::Replace(index, token) => {
            lexemes[index].token = token;
            let end = lexemes[index].span.end;
            if let Some(next) = lexemes.get_mut(index + 1)
                && token.can_be_label()
                && (next.token, next.span.start) == (Token::OpenParen, end)
            {
                next.token = Token::OpenFields;
            }
        }
        Repair::Drop(index) => drop(lexemes.remove(index)),
        Repair::DropAll(index) => {
            let Lexeme { token, span } = lexemes[index];
            lexemes.retain(|other| other.token != token || sources.text(other.span) != sources.text(span));
        }
    }
}
