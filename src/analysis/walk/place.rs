//! Where a phrase stands: what is wanted of it, and what lies around it.

use std::sync::Arc;

use crate::analysis::mistakes::Enclosing;
use crate::analysis::sorts::Members;
use crate::diagnostic::Span;

/// What is wanted of a phrase.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// It is a statement.
    Effect,
    Value {
        /// Whether others may see the variable that takes the value before the phrase has ended.
        is_visible: bool,
        /// Whether that variable is the result of the enclosing procedure.
        is_result: bool,
    },
}

impl Goal {
    pub const HIDDEN: Self = Self::Value { is_visible: false, is_result: false };
    pub const VISIBLE: Self = Self::visible(false);

    pub const fn visible(is_result: bool) -> Self {
        Self::Value { is_visible: true, is_result }
    }

    pub fn wants_value(self) -> bool {
        self != Self::Effect
    }

    pub fn is_visible(self) -> bool {
        matches!(self, Self::Value { is_visible: true, .. })
    }

    pub fn is_result(self) -> bool {
        matches!(self, Self::Value { is_result: true, .. })
    }

    /// The goal of a body that serves this one from another thread.
    pub fn shared(self) -> Self {
        if self.wants_value() { Self::visible(self.is_result()) } else { self }
    }
}

/// What lies around a phrase.
#[derive(Default)]
pub struct Place {
    pub enclosing: Option<Enclosing>,
    /// Whether there is a `self`, which a procedure inside a method has too.
    pub is_in_method: bool,
    /// The members of the class whose method this is.
    pub class: Option<Arc<Members>>,
    /// The innermost body, or the unit.
    pub block: Span,
    /// The phrase of a declaration part, or of the top level, that is being walked.
    pub declaring: Option<Span>,
    /// Whether a `catch` or a guard awaits what is raised here, so that it may be raised on purpose.
    pub is_tried: bool,
    /// Each `$` of the enclosing calls that is still to come, the next one last, with its call's goal.
    pub markers: Vec<(Span, Goal)>,
    /// How many tests lie around it.
    pub chained_tests: usize,
}

impl Place {
    /// Where the name would be visible that the phrase at `span` binds, if it stands where that declares it.
    pub fn scope_of(&self, span: Span) -> Option<Span> {
        (self.declaring == Some(span)).then_some(self.block)
    }
}
