//! What sort of value a phrase gives, where that can be seen without running it.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::known::Known;
use crate::diagnostic::Span;
use crate::syntax::shape::{Constant, atom, bare, constant, variable_name};
use crate::syntax::tree::{Class, Member, Method, Phrase, PhraseKind};

/// A class copies the members of its parents, so a long line of heirs would take quadratic time.
const MAX_INHERITED: usize = 500;

#[derive(Clone, Debug)]
pub enum Sort {
    Number,
    List,
    /// `1|2|3` at this place. It is plain if it is all constants, so that only `|nil` can be missing.
    ImproperList {
        place: Span,
        is_plain: bool,
    },
    Procedure,
    Cell,
    Class(Arc<Members>),
    Object(Arc<Members>),
}

impl Sort {
    pub fn of(known: Known, phrase: &Phrase) -> Option<Self> {
        if known.signature(phrase).is_some() {
            return Some(Self::Procedure);
        }
        if let Some(name) = variable_name(phrase) {
            return known.facts.sort(known.scope.declared(name)?).map(|(sort, _)| sort.clone());
        }
        let phrase = bare(phrase);
        Some(match &phrase.kind {
            PhraseKind::Int(_) | PhraseKind::Float(_) => Self::Number,
            PhraseKind::Fold { rest, .. } if !rest[0].0.is_conditional() => Self::Number,
            PhraseKind::Cons { items, tail } if constant(tail).is_some() && !is_nil(tail) => {
                let is_plain = items.iter().all(|item| constant(item).is_some());
                Self::ImproperList { place: phrase.span, is_plain }
            }
            PhraseKind::List(_) | PhraseKind::Cons { .. } | PhraseKind::String(_) => Self::List,
            _ if is_nil(phrase) => Self::List,
            PhraseKind::Procedure(_) => Self::Procedure,
            PhraseKind::Class(class) => Self::Class(Arc::new(Members::of(known, class))),
            PhraseKind::Call { callee, args } => match (known.library_name(callee)?, &args[..]) {
                (("NewCell", None) | ("Cell", Some("new")), [_]) => Self::Cell,
                (("New", None) | ("Object", Some("new")), [class, _]) => {
                    Self::Object(Members::of_class(known, class)?)
                }
                _ => return None,
            },
            _ => return None,
        })
    }
}

pub fn is_nil(phrase: &Phrase) -> bool {
    matches!(constant(phrase), Some(Constant::Atom(name)) if &*name == "nil")
}

/// The members of a class that are named by atoms, with those of the parents that can be seen.
#[derive(Debug, Default)]
pub struct Members {
    pub attributes: FxHashSet<Arc<str>>,
    pub features: FxHashSet<Arc<str>>,
    pub methods: FxHashMap<Arc<str>, MethodHead>,
    /// Whether it may have features that are not listed.
    pub has_unseen: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct MethodHead {
    pub span: Span,
    /// How many fields its message has, if none of them is named.
    pub width: Option<usize>,
    /// The position of its `$`.
    pub result: Option<usize>,
}

impl Members {
    pub fn of(known: Known, class: &Class) -> Self {
        let mut all = Self::default();
        for parent in &class.parents {
            let Some(parent) = Self::of_class(known, parent).filter(|it| it.count() <= MAX_INHERITED) else {
                all.has_unseen |= known.library_name(parent) != Some(("BaseObject", None));
                continue;
            };
            all.attributes.extend(parent.attributes.iter().cloned());
            all.features.extend(parent.features.iter().cloned());
            all.methods.extend(parent.methods.iter().map(|(name, head)| (name.clone(), *head)));
            all.has_unseen |= parent.has_unseen;
        }
        let name = |member: &Member| atom(&member.name).cloned();
        all.attributes.extend(class.attributes.iter().filter_map(name));
        all.features.extend(class.features.iter().filter_map(name));
        all.has_unseen |= class.features.iter().any(|it| matches!(it.name.kind, PhraseKind::Escaped(_)));
        let entry = |method: &Method| Some((atom(&method.label)?.clone(), MethodHead::of(method)));
        all.methods.extend(class.methods.iter().filter_map(entry));
        all
    }

    fn of_class(known: Known, class: &Phrase) -> Option<Arc<Self>> {
        match Sort::of(known, class)? {
            Sort::Class(members) => Some(members),
            _ => None,
        }
    }

    fn count(&self) -> usize {
        self.attributes.len() + self.features.len() + self.methods.len()
    }
}

impl MethodHead {
    fn of(Method { params, head_span, .. }: &Method) -> Self {
        Self {
            span: *head_span,
            width: params.iter().all(|param| param.feature.is_none()).then_some(params.len()),
            result: params.iter().position(|param| matches!(param.target.kind, PhraseKind::Dollar)),
        }
    }
}
