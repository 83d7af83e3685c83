//! Where the parts of a phrase do not run in written order. The analysis and the translation both
//! follow this, since it decides what is bound first and where an open record may stand.

use crate::syntax::shape::{bare, defined_name, equation, has_equation, has_open_record, variable_name};
use crate::syntax::tree::{Phrase, PhraseKind};

/// The sides of `Left = Right`. The first gives the variable into which the second goes. An open record
/// waits for its value, so it has to come second.
pub fn equation_sides<'p>(left: &'p Phrase, right: &'p Phrase) -> (&'p Phrase, &'p Phrase) {
    let is_swapped =
        variable_name(left).is_none() && (variable_name(right).is_some() || has_open_record(left));
    if is_swapped { (right, left) } else { (left, right) }
}

/// The sides of `Left = Right` in a pattern. A variable goes first, so that the other side may repeat it.
pub fn alias_sides<'p>(left: &'p Phrase, right: &'p Phrase) -> (&'p Phrase, &'p Phrase) {
    if matches!(bare(right).kind, PhraseKind::Variable(_)) { (right, left) } else { (left, right) }
}

/// Whether a structure is bound before its fields are computed. That can be told only if others see it, or
/// through an equation among its fields.
pub fn is_bound_first(structure: &Phrase, is_visible: bool) -> bool {
    is_visible || (has_equation(structure) && !has_open_record(structure))
}

/// Whether a field is made with a structure that is bound first, and not after it. Of an equation, that goes
/// for each side in its turn.
pub fn is_built_at_once(phrase: &Phrase) -> bool {
    match &phrase.kind {
        PhraseKind::String(_) | PhraseKind::List(_) | PhraseKind::Cons { .. } | PhraseKind::Tuple(_) => true,
        PhraseKind::Record { open, .. } => !open,
        PhraseKind::Procedure(_) => defined_name(phrase).is_none(),
        _ => equation(phrase).is_some() && !has_open_record(phrase),
    }
}
