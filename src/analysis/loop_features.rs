//! What the features of a `for` loop, such as `collect:` and `break:`, ask for.

use super::mistakes;
use crate::diagnostic::Diagnostic;
use crate::syntax::tree::{LoopHead, Name, Phrase, PhraseKind};

/// What a feature's procedure does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Break,
    Continue,
    Return,
    Collect,
    Append,
    Prepend,
    Yield,
    YieldAppend,
    Sum,
    Multiply,
    Count,
    Maximize,
    Minimize,
}

/// What the accumulator of a loop holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Accumulator {
    List,
    LazyList,
    Total,
    Product,
    Best,
}

impl Action {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "break" => Self::Break,
            "continue" => Self::Continue,
            "return" => Self::Return,
            "collect" => Self::Collect,
            "append" => Self::Append,
            "prepend" => Self::Prepend,
            "yield" => Self::Yield,
            "yieldAppend" => Self::YieldAppend,
            "sum" => Self::Sum,
            "multiply" => Self::Multiply,
            "count" => Self::Count,
            "maximize" => Self::Maximize,
            "minimize" => Self::Minimize,
            _ => return None,
        })
    }

    pub fn accumulator(self) -> Option<Accumulator> {
        match self {
            Self::Break | Self::Continue | Self::Return => None,
            Self::Collect | Self::Append | Self::Prepend => Some(Accumulator::List),
            Self::Yield | Self::YieldAppend => Some(Accumulator::LazyList),
            Self::Sum | Self::Count => Some(Accumulator::Total),
            Self::Multiply => Some(Accumulator::Product),
            Self::Maximize | Self::Minimize => Some(Accumulator::Best),
        }
    }
}

#[derive(Default)]
pub struct Features<'p> {
    /// `while:`
    pub before: Option<&'p Phrase>,
    /// `until:`
    pub after: Option<&'p Phrase>,
    /// `default:`, of which an accepted loop has at most one.
    pub defaults: Vec<&'p Phrase>,
    /// Each with the variable that names it.
    pub procedures: Vec<(Action, &'p Phrase)>,
    pub accumulator: Option<Accumulator>,
    pub(super) has_unknown: bool,
    pub(super) mistakes: Vec<Diagnostic>,
}

impl<'p> Features<'p> {
    pub fn of(heads: &'p [LoopHead]) -> Self {
        let is_lazy = written(heads).any(|(name, value)| &*name.text == "lazy" && value.is_none());
        let mut features = Self::default();
        for (name, value) in written(heads) {
            match (&*name.text, value, Action::named(&name.text)) {
                ("lazy", None, _) => {}
                ("while", Some(_), _) => features.before = value,
                ("until", Some(_), _) => features.after = value,
                ("default", Some(value), _) => features.defaults.push(value),
                (_, Some(value), Some(action)) => features.add_procedure(action, is_lazy, name, value),
                _ => {
                    features.has_unknown = true;
                    // Its variable is declared all the same, which spares the body further errors.
                    features.procedures.extend(value.map(|value| (Action::Continue, value)));
                    features.mistakes.push(mistakes::unknown_loop_feature(name));
                }
            }
        }
        features
    }

    pub fn has(&self, wanted: Action) -> bool {
        self.procedures.iter().any(|(action, _)| *action == wanted)
    }

    fn add_procedure(&mut self, action: Action, is_lazy: bool, name: &Name, variable: &'p Phrase) {
        let action = match action {
            Action::Collect if is_lazy => Action::Yield,
            Action::Append if is_lazy => Action::YieldAppend,
            _ => action,
        };
        self.procedures.push((action, variable));
        if !matches!(variable.kind, PhraseKind::Variable(_) | PhraseKind::Wildcard) {
            self.mistakes.push(mistakes::loop_feature_without_variable(name, variable.span));
        }
        let earlier = self.accumulator;
        self.accumulator = earlier.or(action.accumulator());
        let is_mixed = action.accumulator().is_some_and(|own| earlier.is_some_and(|earlier| earlier != own));
        if is_mixed || (self.has(Action::Return) && self.has(Action::Yield)) {
            self.mistakes.push(mistakes::two_kinds_of_result(name.span));
        }
    }
}

/// The features among the heads of a loop, each with what follows its colon.
pub(super) fn written(heads: &[LoopHead]) -> impl Iterator<Item = (&Name, Option<&Phrase>)> {
    heads.iter().filter_map(|head| match head {
        LoopHead::Feature { name, value } => Some((name, value.as_ref())),
        LoopHead::Iterator { .. } => None,
    })
}

/// Whether a loop with these heads is an expression.
pub(super) fn has_value(heads: &[LoopHead]) -> bool {
    written(heads)
        .filter_map(|(name, _)| Action::named(&name.text))
        .any(|action| !matches!(action, Action::Break | Action::Continue))
}
