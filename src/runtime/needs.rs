//! Which fields of the library's modules a procedure can get at, so that no more than those has to be loaded.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::capacity::on_deep_stack;
use crate::kernel::{Constant, Procedure, Selections, Var};
use crate::library::catalogue::{self, Module};

#[derive(Default)]
pub struct Needs {
    /// By module, the fields that are named by an alias or after a dot.
    pub fields: BTreeMap<&'static str, Vec<&'static str>>,
    /// By the id of a module's name, its fields after a dot, if the procedure does nothing else with it.
    pub selected: FxHashMap<u32, (&'static Module, Vec<&'static str>)>,
}

impl Needs {
    /// For these library names among its free variables.
    pub fn of(procedure: &Procedure, names: &[&Var]) -> Self {
        let (mut needs, mut selections) = (Self::default(), None);
        // Without room for the stack, whole modules are loaded.
        let find_selections = || on_deep_stack(|| Selections::of(procedure)).unwrap_or_default();
        for name in names {
            if let Some((module, field)) = catalogue::alias(&name.name) {
                needs.fields.entry(module).or_default().push(field);
            } else if let Some(module) =
                catalogue::module(&name.name).filter(|module| module.oz_source.is_some())
                && let Some(features) = selections.get_or_insert_with(find_selections).features_of(name)
                && let Some(fields) = fields_named(module, features)
            {
                needs.fields.entry(module.name).or_default().extend(&fields);
                needs.selected.insert(name.id, (module, fields));
            }
        }
        needs
    }
}

/// Nothing if the module lacks one, since the error shows the whole module.
fn fields_named(module: &Module, features: &[Constant]) -> Option<Vec<&'static str>> {
    let field = |feature: &Constant| {
        let Constant::Atom(name) = feature else { return None };
        module.fields().map(|(field, _)| field).find(|field| *field == &**name)
    };
    features.iter().map(field).collect()
}
