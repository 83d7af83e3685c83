//! The heads of procedures and methods: which names they declare, and whether there is a result.

use std::slice;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lint::distinct::repeated_features;
use super::names::Names;
use super::{limits, mistakes};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{bare, nesting_markers};
use crate::syntax::tree::{Method, Name, Phrase, PhraseKind, Procedure};

pub struct Head<'p> {
    /// The parameters that are no plain new variables, each with its position.
    pub patterns: Vec<(usize, &'p Phrase)>,
    pub has_result: bool,
    pub is_lazy: bool,
}

/// Declares the parameters that are plain new variables.
pub fn procedure<'p>(
    procedure: &'p Procedure,
    names: &mut Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> Head<'p> {
    let (mut patterns, mut result, mut seen) = (Vec::new(), None, FxHashSet::default());
    let mut arity = procedure.params.len() + usize::from(procedure.is_function);
    for (position, param) in procedure.params.iter().map(bare).enumerate() {
        match &param.kind {
            PhraseKind::Variable(name) if seen.insert(name) => names.declare(name, param.span),
            PhraseKind::Wildcard => {}
            PhraseKind::Dollar => arity -= usize::from(procedure.is_function),
            _ => patterns.push((position, param)),
        }
    }
    for marker in nesting_markers(&procedure.params) {
        diagnostics.extend(match procedure.is_function {
            true => Some(mistakes::marker_in_function_head(marker)),
            false => note_result(&mut result, marker),
        });
    }
    diagnostics.extend(limits::arity(arity, procedure.head_span));

    // A result inside a pattern is not at hand to be needed before the body has matched.
    let is_nested = patterns.iter().any(|(_, pattern)| !nesting_markers(slice::from_ref(pattern)).is_empty());
    let may_be_lazy = procedure.is_function || (result.is_some() && !is_nested);
    let is_lazy = is_lazy(&procedure.flags, may_be_lazy, diagnostics);
    Head { patterns, has_result: procedure.is_function || result.is_some(), is_lazy }
}

/// Declares the parameters and the message, and gives the `$` that marks the result.
pub fn method(method: &Method, names: &mut Names, diagnostics: &mut Vec<Diagnostic>) -> Option<Span> {
    let fields = method.params.iter().map(|param| (param.feature.as_ref(), param.target.span));
    fields.clone().filter_map(|(feature, _)| feature).for_each(|feature| names.resolve_literal(feature));
    diagnostics.extend(repeated_features(fields));
    let (mut result, mut places) = (None, FxHashMap::default());
    for Phrase { kind, span, .. } in method.params.iter().map(|param| &param.target) {
        match kind {
            PhraseKind::Variable(name) => {
                let first = places.insert(name, *span);
                diagnostics.extend(first.map(|first| mistakes::duplicate("parameter", first, *span)));
                names.declare(name, *span);
            }
            PhraseKind::Dollar => diagnostics.extend(note_result(&mut result, *span)),
            _ => {}
        }
    }
    if let Some(message) = &method.message {
        names.declare(&message.text, message.span);
    }
    result
}

/// Notes in `result` the `$` of a head, which may have only one.
fn note_result(result: &mut Option<Span>, marker: Span) -> Option<Diagnostic> {
    result.replace(marker).map(|first| mistakes::two_markers(first, marker))
}

fn is_lazy(flags: &[Name], may_be_lazy: bool, diagnostics: &mut Vec<Diagnostic>) -> bool {
    let mut is_lazy = false;
    for flag in flags {
        match &*flag.text {
            "lazy" if may_be_lazy => is_lazy = true,
            "lazy" => diagnostics.push(mistakes::lazy_without_result(flag.span)),
            // These steer Mozart's code generator and have no meaning.
            "instantiate" | "dynamic" | "native" | "sited" => {}
            _ => diagnostics.push(mistakes::unknown_flag(flag)),
        }
    }
    is_lazy
}
