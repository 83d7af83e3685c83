//! Analyses a program unit by unit, and keeps the global scope between them.

use rustc_hash::FxHashMap;

use super::environment::{Environment, Options};
use super::facts::{Fact, Facts};
use super::layout::Layout;
use super::names::Names;
use super::resolution::{DeclarationId, Resolution};
use super::scope::{Globals, Scope};
use super::unknown::{OtherUnits, UnknownNames};
use super::walk::{Walk, Walked};
use crate::diagnostic::{Diagnostic, Phase, Severity, Sources};
use crate::syntax::tree::{Parsed, Unit};

/// What was found in one unit.
pub struct Analysis<'t> {
    /// Its errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Empty if the unit does not parse.
    pub resolution: Resolution,
    /// The declarations of its top level, which later units see if it is accepted.
    pub globals: Vec<DeclarationId>,
    /// How it runs, unless it is refused.
    pub accepted: Option<Layout<'t>>,
}

/// A refused unit leaves the global scope as it was. To take back several units, keep a clone.
#[derive(Clone, Debug)]
pub struct Analyzer {
    environment: Environment,
    globals: Globals,
    /// What the top level of the accepted units says about variables.
    facts: FxHashMap<DeclarationId, Fact>,
    next: DeclarationId,
}

impl Analyzer {
    pub fn new(environment: Environment) -> Self {
        Self {
            environment,
            globals: Globals::default(),
            facts: FxHashMap::default(),
            next: DeclarationId::default(),
        }
    }

    /// The declaration that a global name means after the units so far.
    pub fn global(&self, name: &str) -> Option<DeclarationId> {
        self.globals.get(name).copied()
    }

    /// Analyses each unit of a file.
    ///
    /// A unit that merely uses what a refused one declares is refused with a note instead of more errors.
    pub fn file<'t>(&mut self, sources: &Sources, file: &'t Parsed, options: Options) -> Vec<Analysis<'t>> {
        let mut others = OtherUnits::of(file);
        let mut analyses = Vec::with_capacity(file.units.len());
        for (index, unit) in file.units.iter().enumerate() {
            let analysis = match unit {
                Ok(unit) => self.unit(sources, unit, options, &others),
                Err(errors) => Analysis {
                    diagnostics: errors.clone(),
                    resolution: Resolution::new(self.next),
                    globals: Vec::new(),
                    accepted: None,
                },
            };
            if analysis.accepted.is_none() {
                others.refuse(sources, file, index);
                others.remember(&analysis.resolution, &analysis.globals);
            }
            analyses.push(analysis);
        }
        if let (Some(first), Some(warning)) = (analyses.first_mut(), &file.warning) {
            first.diagnostics.insert(0, warning.clone());
        }
        analyses
    }

    fn unit<'t>(
        &mut self,
        sources: &Sources,
        unit: &'t Unit,
        options: Options,
        others: &OtherUnits,
    ) -> Analysis<'t> {
        let scope = Scope::new(self.environment, &self.globals, Resolution::new(self.next));
        let names = Names::new(sources, scope, Facts::after(&self.facts), UnknownNames::new(others));
        let walk = Walk::new(sources, options, names);
        let Walked { mut diagnostics, resolution, globals, layout, facts } = walk.unit(unit);
        diagnostics.sort_by_key(Diagnostic::span);
        for diagnostic in &mut diagnostics {
            // Looking at values gives only warnings, so any other error is one of form.
            let phase = if diagnostic.is_error() { Phase::Syntax } else { Phase::StaticAnalysis };
            diagnostic.phase.get_or_insert(phase);
        }
        self.next = resolution.next_id();
        let is_accepted = diagnostics.iter().all(|diagnostic| diagnostic.severity == Severity::Warning);
        if is_accepted {
            self.globals.extend(globals.iter().map(|&id| (resolution[id].name.clone(), id)));
            self.facts.extend(facts);
        }
        Analysis { diagnostics, resolution, globals, accepted: is_accepted.then_some(layout) }
    }
}
