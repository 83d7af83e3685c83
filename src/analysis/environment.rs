//! What a unit is analysed against: the library, and the way in which the unit is used.

/// What the library says about a name that the program has not declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LibraryName {
    Unknown,
    Provided,
    /// Part of Mozart that ozflow lacks, with the name of the feature.
    Unsupported(&'static str),
}

/// All that the analysis knows about the library.
#[derive(Clone, Copy, Debug)]
pub struct Environment {
    pub lookup: fn(&str) -> LibraryName,
    /// Every provided name, from which to suggest a near one.
    pub names: fn() -> Vec<&'static str>,
    /// The arity of the procedure `Name` or `Name.field`, if it is one and the arity is at hand.
    pub arity: fn(&str, Option<&str>) -> Option<usize>,
    /// The modules that have a field of this name.
    pub modules_with: fn(&str) -> Vec<&'static str>,
    /// For a provided name that is out of scope, how a functor gets at it.
    pub import_for: fn(&str) -> Option<ModuleAndField>,
}

/// A module, and one of its fields unless the module itself is meant.
type ModuleAndField = (&'static str, Option<&'static str>);

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Refuses whatever lies outside the strictly functional subset.
    pub functional: bool,
    /// A final expression is the unit's value, and defining a name again makes a new variable.
    pub interactive: bool,
    /// The unit must be one expression, which is its value.
    pub module: bool,
}
