//! Which library names exist. Answering takes no runtime and no parsing.

mod base;
mod excerpt;
mod manual;
pub(super) mod modules;
pub(super) mod unsupported;

use super::builtin::Builtin;
use super::table::TABLE;
use crate::store::{Domain, Value};
pub use base::import_for;
pub use manual::{Documentation, documentation};
use modules::{ALIASES, MODULES};
pub use modules::{Module, module};
pub use unsupported::unsupported;

impl Module {
    /// All fields, a procedure's with its arity.
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> + use<> {
        let builtins = builtins_of(self.name).filter(|(field, _)| !is_inner(field));
        let builtins = builtins.map(|(field, builtin)| (field, Some(builtin.arity())));
        self.exports().chain(builtins).chain(constants_of(self.name).map(|(field, _)| (field, None)))
    }

    /// The same, and after them the procedures inside them.
    pub fn paths(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> + use<> {
        self.fields().chain(self.inner_fields())
    }
}

#[cfg(all(test, not(feature = "loom")))]
pub fn modules() -> &'static [Module] {
    MODULES
}

pub fn builtins_of(module: &str) -> impl Iterator<Item = (&'static str, &'static Builtin)> {
    TABLE.iter().filter_map(move |builtin| Some((builtin.field_in(module)?, *builtin)))
}

/// Whether a built-in's field is like `reflect.min`. Only the module's Oz part sees those, to pass on or to use.
pub fn is_inner(field: &str) -> bool {
    field.split_once('.').is_some_and(|(part, _)| !part.is_empty())
}

/// The fields whose values are immediates.
pub fn constants_of(module: &str) -> impl Iterator<Item = (&'static str, Value)> + use<> {
    let constants: &[_] = match module {
        "Bool" => &[("false", Value::FALSE), ("true", Value::TRUE)],
        "FD" => const { &[("inf", Value::small(0)), ("sup", Value::small(Domain::SUP))] },
        "Unit" => &[("unit", Value::UNIT)],
        _ => &[],
    };
    constants.iter().copied()
}

/// Each alias, with its module and field.
fn aliases() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    ALIASES
        .iter()
        .flat_map(|&(module, fields)| fields.iter().map(move |&(name, field)| (name, module, field)))
}

/// The module and the field that a top-level name such as `Map` stands for.
pub fn alias(name: &str) -> Option<(&'static str, &'static str)> {
    aliases().find(|alias| alias.0 == name).map(|(_, module, field)| (module, field))
}

/// All modules and aliases.
pub fn names() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|module| module.name).chain(aliases().map(|alias| alias.0))
}

/// The names to offer. The others support translated code and the library itself.
pub fn public_names() -> impl Iterator<Item = &'static str> {
    names().filter(|name| {
        !["DeepGuard", "DepthFirst", "Kernel", "Linker", "OptionParser", "Widgets"].contains(name)
    })
}

/// The fields of a module, or of a part of one such as `Search.base`, a procedure's with its arity.
pub fn fields_of(name: &str) -> impl Iterator<Item = (&'static str, Option<usize>)> {
    let whole = module(name).into_iter().flat_map(Module::fields);
    let part = name.split_once('.').into_iter().flat_map(|(module_name, part)| {
        let inner = module(module_name).into_iter().flat_map(Module::inner_fields);
        inner.filter_map(move |(path, arity)| Some((path.strip_prefix(part)?.strip_prefix('.')?, arity)))
    });
    whole.chain(part)
}

/// The modules that have such a field.
pub fn modules_with(field: &str) -> Vec<&'static str> {
    let having = MODULES.iter().filter(|module| module.fields().any(|(name, _)| name == field));
    having.map(|module| module.name).filter(|name| documentation(name).is_some()).collect()
}

/// The number of arguments, the result included, if the field is a procedure.
pub fn arity(module_name: &str, field: &str) -> Option<usize> {
    module(module_name)?.paths().find(|(name, _)| *name == field)?.1
}
