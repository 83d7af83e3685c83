//! What an editor asks about Oz text that is still being typed.
//!
//! ```
//! assert!(ozflow::editing::is_incomplete("fun {Twice X}"));
//! ```

mod formatting;
mod names;
#[doc(hidden)]
pub mod workspace;

use std::ops::Range;

#[doc(hidden)]
pub use self::formatting::{formatted, replace_file};
#[doc(hidden)]
pub use self::names::{Names, Place, Symbol};
use crate::diagnostic::{SourceKind, Sources};
#[doc(hidden)]
pub use crate::library::catalogue::{Documentation, documentation};
pub use crate::syntax::TokenClass;
use crate::syntax::tree::Phrase;
use crate::{analysis, syntax};

/// Whether the text stops in the middle of a phrase, a string or a comment, with no mistake before that.
///
/// ```
/// use ozflow::editing::is_incomplete;
///
/// assert!(is_incomplete("if X then"));
/// assert!(!is_incomplete("if X then skip end") && !is_incomplete("if then"));
/// ```
pub fn is_incomplete(text: &str) -> bool {
    crate::capacity::on_deep_stack(|| syntax::is_incomplete(text)).unwrap_or(false)
}

/// The bytes and the class of every token of any text, in order. White space lies between them.
///
/// ```
/// use ozflow::editing::{TokenClass, highlight};
///
/// assert_eq!(highlight("if X"), [(0..2, TokenClass::Keyword), (3..4, TokenClass::Variable)]);
/// ```
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    syntax::highlight(text)
}

/// The shape of a unit, as [`outline`] gives it.
///
/// ```
/// assert!(ozflow::editing::outline("functor define skip end").unwrap().is_application);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// The names that its `declare` introduces, in order and with repeats.
    pub names: Vec<String>,
    /// The bytes of the `in` that ends its declaration part.
    pub separator: Option<Range<usize>>,
    /// Whether it ends in a functor without a name, which a file would run.
    pub is_application: bool,
}

/// The shape of the first unit of a text, if that unit has no syntax error. It reads what the text inserts.
///
/// ```
/// let outline = ozflow::editing::outline("declare X [Y Z] = [1 2] in X = Y").unwrap();
/// assert_eq!(outline.names, ["X", "Y", "Z"]);
/// assert_eq!(outline.separator, Some(24..26));
/// ```
pub fn outline(text: &str) -> Option<Outline> {
    let outline = || {
        let sources = Sources::new();
        let file = sources.add("", None, text.to_owned(), SourceKind::Program);
        let unit = syntax::parse(&sources, file).units.into_iter().next()?.ok()?;
        let offsets = |phrase: &Phrase| (phrase.span.file == file).then(|| phrase.span.range());
        let start = unit.declarations.iter().rev().find_map(offsets).map_or(0, |last| last.end);
        let end = unit.phrases.first().and_then(offsets).map_or(text.len(), |first| first.start);
        let keywords = syntax::highlight(text).into_iter().filter(|(_, class)| *class == TokenClass::Keyword);
        // The first is the unit's `declare`.
        let separator =
            (keywords.skip(1).map(|(range, _)| range).find(|range| range.start >= start)).filter(|range| {
                unit.declare.is_some() && range.end <= end && text.get(range.clone()) == Some("in")
            });
        Some(Outline {
            names: analysis::introduced_names(&unit.declarations).map(String::from).collect(),
            separator,
            is_application: unit
                .phrases
                .last()
                .or(unit.declarations.last())
                .is_some_and(syntax::shape::ends_in_functor),
        })
    };
    crate::capacity::on_deep_stack(outline).ok()?
}
