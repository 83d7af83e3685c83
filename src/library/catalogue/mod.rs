//! Which library names exist. Answering takes no runtime and no parsing.

mod modules;
mod unsupported;

use super::Builtin;
use super::table::TABLE;
use crate::store::Value;
use modules::{ALIASES, MODULES};
pub use unsupported::STANDARD_LIBRARY;
use unsupported::{UNSUPPORTED, UNSUPPORTED_FIELDS};

/// A record of [built-ins](builtins_of), [constants](constants_of), and the exports of an Oz part.
pub struct Module {
    pub name: &'static str,
    /// One functor without imports. In it, the module's own name stands for its built-ins alone.
    pub oz_source: Option<&'static str>,
    /// The functor's exports, apart by white space: `field/arity`, or `field` for what is no procedure.
    exports: &'static str,
}

impl Module {
    /// The fields of the Oz part, a procedure's with its arity.
    pub fn exports(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> + use<> {
        self.exports.split_ascii_whitespace().map(|export| match export.split_once('/') {
            Some((field, arity)) => (field, arity.parse().ok()),
            None => (export, None),
        })
    }

    /// All fields, a procedure's with its arity.
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> + use<> {
        let builtins = builtins_of(self.name).map(|(field, builtin)| (field, Some(builtin.arity())));
        self.exports().chain(builtins).chain(constants_of(self.name).map(|(field, _)| (field, None)))
    }
}

#[cfg(all(test, not(feature = "loom")))]
pub fn modules() -> &'static [Module] {
    MODULES
}

pub fn module(name: &str) -> Option<&'static Module> {
    MODULES.iter().find(|module| module.name == name)
}

pub fn builtins_of(module: &str) -> impl Iterator<Item = (&'static str, &'static Builtin)> {
    TABLE.iter().filter_map(move |builtin| Some((builtin.field_in(module)?, *builtin)))
}

/// The fields whose values are immediates.
pub fn constants_of(module: &str) -> impl Iterator<Item = (&'static str, Value)> + use<> {
    let constants: &[_] = match module {
        "Bool" => &[("false", Value::FALSE), ("true", Value::TRUE)],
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

/// The number of arguments, the result included, if the field is a procedure.
pub fn arity(module_name: &str, field: &str) -> Option<usize> {
    module(module_name)?.fields().find(|(name, _)| *name == field)?.1
}

/// The missing feature that a name of Mozart's library belongs to.
pub fn unsupported(name: &str) -> Option<&'static str> {
    UNSUPPORTED.iter().find(|(_, names)| names.contains(&name)).map(|(feature, _)| *feature)
}

/// The missing feature that a field of one of Mozart's modules belongs to.
pub fn unsupported_field(module: &str, field: &str) -> Option<&'static str> {
    let has_field = |fields: &str| fields.split_ascii_whitespace().any(|missing| missing == field);
    UNSUPPORTED_FIELDS.iter().find(|entry| entry.1 == module && has_field(entry.2)).map(|entry| entry.0)
}
