//! A text that an editor feeds: what Mozart's switches ask of it, and what it declares.

use rustc_hash::FxHashMap;

use super::plan::Waiting;
use crate::diagnostic::Diagnostic;
use crate::kernel::{self, Listing, Origin, Stmt, StmtKind, Unit};
use crate::syntax::Switches;

/// A query that has been compiled.
#[derive(Default)]
pub struct Query {
    pub is_echoed: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// In the order of their names, a procedure's with its arity.
    pub declared: Vec<(String, Option<usize>)>,
    pub listing: Option<String>,
    /// Whether the listing stands in for the emulator's code.
    pub wants_code: bool,
    /// None if it is refused or only listed.
    pub units: Vec<Waiting>,
}

/// The switches that count here and are on until they are turned off.
const ON_BY_DEFAULT: [&str; 4] = ["codegen", "echoqueries", "feedtoemulator", "showdeclares"];

pub(super) fn is_on(switches: &Switches, name: &str) -> bool {
    switches.get(name).copied().unwrap_or_else(|| ON_BY_DEFAULT.contains(&name))
}

pub(super) fn is_to_run(switches: &Switches) -> bool {
    is_on(switches, "codegen") && is_on(switches, "feedtoemulator")
}

impl Query {
    /// Adds what the switches want to be told of accepted units. It recurses as deep as source nests.
    pub(super) fn describe(&mut self, units: &[Unit], switches: &Switches) {
        self.wants_code = is_on(switches, "outputcode") && is_on(switches, "codegen");
        if self.wants_code || is_on(switches, "core") {
            let units: Vec<Unit> = units.iter().map(|unit| Unit { value: None, ..unit.clone() }).collect();
            self.listing = Some(Listing::new(&kernel::strict(&units)).text().to_owned());
        }
        if is_to_run(switches) && is_on(switches, "showdeclares") {
            self.declared = declared(units);
        }
    }
}

fn declared(units: &[Unit]) -> Vec<(String, Option<usize>)> {
    let mut arities = FxHashMap::default();
    units.iter().for_each(|unit| find_procedures(&unit.body.body, &mut arities));
    let variables = units.iter().flat_map(|unit| &unit.declared).filter(|it| it.origin == Origin::Source);
    // Of two with one name, the later hides the earlier.
    let sorted: std::collections::BTreeMap<_, _> =
        variables.map(|variable| (variable.name.to_string(), arities.get(&variable.id).copied())).collect();
    sorted.into_iter().collect()
}

/// Notes the arity of each procedure that is defined outside any branch, by the id of its variable.
fn find_procedures(block: &[Stmt], arities: &mut FxHashMap<u32, usize>) {
    for statement in block {
        match &statement.kind {
            StmtKind::Local(_, body) => find_procedures(body, arities),
            StmtKind::Proc { target, procedure } => _ = arities.insert(target.id, procedure.params.len()),
            _ => {}
        }
    }
}
