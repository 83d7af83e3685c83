//! What is sure about variables whenever the code at hand is reached, so that a warning is never a guess
//! about which branch is taken.

use std::mem;

use rustc_hash::FxHashMap;

use super::resolution::DeclarationId;
use super::sorts::{Sort, is_nil};
use crate::diagnostic::Span;
use crate::syntax::shape::{Constant, bare, constant, variable_name};
use crate::syntax::tree::{Arm, Clause, Phrase, PhraseKind, Procedure};

/// A stretch of code whose statements all run if the first does, unless one raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region(u32);

const TOP_LEVEL: Region = Region(0);

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// A function's result counts.
    pub arity: usize,
    /// The head, and whether it is a function's, unless the procedure is the library's.
    pub definition: Option<(Span, bool)>,
    /// The position of a parameter that the body takes apart as a list, and as nothing else.
    pub list: Option<usize>,
}

impl Signature {
    pub fn of(phrase: &Phrase) -> Option<Self> {
        let PhraseKind::Procedure(procedure) = &bare(phrase).kind else { return None };
        let arity = procedure.params.len() + usize::from(procedure.is_function);
        let definition = Some((procedure.head_span, procedure.is_function));
        Some(Self { arity, definition, list: list_parameter(procedure) })
    }
}

fn list_parameter(procedure: &Procedure) -> Option<usize> {
    let PhraseKind::Conditional { arms, otherwise: None } = &procedure.body.phrases.last()?.kind else {
        return None;
    };
    let [Arm::Case { subject, clauses }] = &arms[..] else { return None };
    let has_rest = |clause: &Clause| matches!(&clause.pattern.kind, PhraseKind::Cons { tail, .. } if variable_name(tail).is_some());
    let is_list =
        |it: &Clause| is_nil(&it.pattern) || has_rest(it) || matches!(it.pattern.kind, PhraseKind::List(_));
    let is_walk =
        clauses.iter().all(is_list) && clauses.iter().any(has_rest) && !clauses.iter().all(has_rest);
    let name = variable_name(subject).filter(|_| is_walk && procedure.body.declarations.is_empty())?;
    procedure.params.iter().position(|param| variable_name(param) == Some(name))
}

/// What can be seen of the value that a variable is bound to.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Constant(Constant),
    /// A procedure, class or functor, which equals nothing that is made elsewhere.
    Definition,
    Structure,
    Unknown,
}

impl Value {
    fn of(phrase: &Phrase) -> Self {
        match (constant(phrase), &bare(phrase).kind) {
            (Some(value), _) => Self::Constant(value),
            (_, PhraseKind::Procedure(_) | PhraseKind::Class(_) | PhraseKind::Functor(_)) => Self::Definition,
            (_, PhraseKind::List(_) | PhraseKind::Cons { .. } | PhraseKind::Tuple(_)) => Self::Structure,
            _ => Self::Unknown,
        }
    }
}

/// What the region that declares a variable does with it.
#[derive(Clone, Debug)]
pub struct Fact {
    region: Region,
    signature: Option<Signature>,
    has_two_signatures: bool,
    bound: Option<(Value, Span)>,
    /// With the phrase that gives the value.
    sort: Option<(Sort, Span)>,
}

/// A binding of a variable whose value can be seen already.
pub struct Rebinding {
    pub value: Value,
    pub earlier: Value,
    /// Where it got the earlier value.
    pub place: Span,
}

/// The facts of one unit, on top of those of the units before it.
pub struct Facts<'a> {
    earlier: &'a FxHashMap<DeclarationId, Fact>,
    own: FxHashMap<DeclarationId, Fact>,
    region: Region,
    newest_region: Region,
}

impl<'a> Facts<'a> {
    pub fn after(earlier: &'a FxHashMap<DeclarationId, Fact>) -> Self {
        Self { earlier, own: FxHashMap::default(), region: TOP_LEVEL, newest_region: TOP_LEVEL }
    }

    /// What the unit adds for later ones.
    pub fn finish(self) -> Vec<(DeclarationId, Fact)> {
        self.own.into_iter().filter(|(_, fact)| fact.region == TOP_LEVEL).collect()
    }

    /// Starts code that may or may not be run, and gives the region before it.
    pub fn enter_region(&mut self) -> Region {
        self.newest_region.0 += 1;
        mem::replace(&mut self.region, self.newest_region)
    }

    pub fn return_to(&mut self, region: Region) {
        self.region = region;
    }

    pub fn declare(&mut self, id: DeclarationId) {
        self.own.insert(
            id,
            Fact { region: self.region, signature: None, has_two_signatures: false, bound: None, sort: None },
        );
    }

    fn get(&self, id: DeclarationId) -> Option<&Fact> {
        self.own.get(&id).or_else(|| self.earlier.get(&id))
    }

    /// The fact about a variable, if the current region is the one that may add to it.
    fn get_mut(&mut self, id: DeclarationId) -> Option<&mut Fact> {
        let fact = self.get(id).filter(|fact| fact.region == self.region)?.clone();
        Some(self.own.entry(id).or_insert(fact))
    }

    pub fn is_bound(&self, id: DeclarationId) -> bool {
        self.get(id).is_some_and(|fact| fact.bound.is_some())
    }

    pub fn signature(&self, id: DeclarationId) -> Option<Signature> {
        self.get(id).filter(|fact| !fact.has_two_signatures)?.signature
    }

    pub fn constant(&self, id: DeclarationId) -> Option<&Constant> {
        match &self.get(id)?.bound {
            Some((Value::Constant(value), _)) => Some(value),
            _ => None,
        }
    }

    pub fn sort(&self, id: DeclarationId) -> Option<&(Sort, Span)> {
        self.get(id)?.sort.as_ref()
    }

    pub fn note_sort(&mut self, id: DeclarationId, sort: Sort, span: Span) {
        if let Some(fact) = self.get_mut(id) {
            fact.sort.get_or_insert((sort, span));
        }
    }

    /// Notes the signature of `value` for the variable, if that is a procedure.
    pub fn note_signature(&mut self, id: DeclarationId, value: &Phrase) {
        if let Some(signature) = Signature::of(value)
            && let Some(fact) = self.get_mut(id)
        {
            fact.has_two_signatures |= fact.signature.get_or_insert(signature).arity != signature.arity;
        }
    }

    /// Notes that the variable is bound to `value` at `span`.
    pub fn bind(&mut self, id: DeclarationId, value: &Phrase, span: Span) -> Option<Rebinding> {
        self.note_signature(id, value);
        let (fact, value) = (self.get_mut(id)?, Value::of(value));
        match fact.bound.clone().filter(|(earlier, _)| *earlier != Value::Unknown) {
            Some((earlier, place)) => Some(Rebinding { value, earlier, place }),
            None => {
                fact.bound = Some((value, span));
                None
            }
        }
    }
}
