//! The names that are in scope at the place which a walk has reached.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::environment::{Environment, LibraryName};
use super::resolution::{Declaration, DeclarationId, Meaning, Resolution};
use crate::diagnostic::Span;
use crate::syntax::tree::Phrase;

/// The names that earlier units have declared, without those that are hidden.
pub type Globals = FxHashMap<Arc<str>, DeclarationId>;

/// What a name is where it is looked up.
pub enum Lookup {
    Declared(DeclarationId),
    /// An import that belongs to the named feature, which ozflow lacks.
    MissingImport(DeclarationId, &'static str),
    Undeclared(LibraryName),
}

/// The unit's own names, in front of the global ones, in front of the library's.
pub struct Scope<'a> {
    environment: Environment,
    globals: &'a Globals,
    /// The unit's declarations of each name that are in scope, innermost last.
    visible: FxHashMap<Arc<str>, Vec<DeclarationId>>,
    /// The names in scope, in order of declaration.
    trail: Vec<Arc<str>>,
    /// The latest declaration of each name, whether or not it is still in scope.
    latest: FxHashMap<Arc<str>, Span>,
    resolution: Resolution,
    /// What the library has answered. It searches its tables each time, and the lints ask often.
    library_names: RefCell<FxHashMap<String, LibraryName>>,
    arities: RefCell<FxHashMap<String, Option<usize>>>,
}

impl<'a> Scope<'a> {
    pub fn new(environment: Environment, globals: &'a Globals, resolution: Resolution) -> Self {
        let (visible, latest, library_names, arities) = Default::default();
        Self { environment, globals, visible, trail: Vec::new(), latest, resolution, library_names, arities }
    }

    pub fn finish(self) -> Resolution {
        self.resolution
    }

    pub fn resolution(&self) -> &Resolution {
        &self.resolution
    }

    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    /// A mark for [`Self::leave`].
    pub fn enter(&self) -> usize {
        self.trail.len()
    }

    /// Forgets the names that came into scope since the mark.
    pub fn leave(&mut self, mark: usize) {
        for name in self.trail.drain(mark..) {
            self.visible.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// Records a declaration, which is not in scope yet.
    pub fn record(&mut self, declaration: Declaration) -> DeclarationId {
        self.resolution.declare(declaration)
    }

    pub fn bring_in(&mut self, id: DeclarationId) {
        let Declaration { name, span, .. } = &self.resolution[id];
        self.visible.entry(name.clone()).or_default().push(id);
        self.trail.push(name.clone());
        self.latest.insert(name.clone(), *span);
    }

    /// Records what the name at `token` means.
    pub fn mention(&mut self, token: Span, meaning: Meaning) {
        self.resolution.mention(token, meaning);
    }

    /// Records what a declaration part has just declared.
    pub fn part(&mut self, phrases: &[Phrase], declared: &[DeclarationId]) {
        self.resolution.part(phrases, declared);
    }

    pub fn lookup(&self, name: &str) -> Lookup {
        if let Some(&id) = self.visible.get(name).and_then(|own| own.last()) {
            let missing_feature = self.resolution[id].missing_feature;
            return missing_feature
                .map_or(Lookup::Declared(id), |feature| Lookup::MissingImport(id, feature));
        }
        match self.global(name) {
            Some(id) => Lookup::Declared(id),
            None => Lookup::Undeclared(remembered(&self.library_names, name, || {
                let needs_import = (self.environment.import_for)(name).is_some();
                if needs_import { LibraryName::Unknown } else { (self.environment.lookup)(name) }
            })),
        }
    }

    /// See [`Environment::arity`].
    pub fn library_arity(&self, name: &str, field: Option<&str>) -> Option<usize> {
        let full_name = field.map(|field| [name, field].join("."));
        remembered(&self.arities, full_name.as_deref().unwrap_or(name), || {
            (self.environment.arity)(name, field)
        })
    }

    /// The variable that the program has declared under this name.
    pub fn declared(&self, name: &str) -> Option<DeclarationId> {
        self.visible.get(name).and_then(|own| own.last()).copied().or_else(|| self.global(name))
    }

    /// What an earlier unit has declared under this name.
    pub fn global(&self, name: &str) -> Option<DeclarationId> {
        self.globals.get(name).copied()
    }

    pub fn is_unknown(&self, name: &str) -> bool {
        matches!(self.lookup(name), Lookup::Undeclared(LibraryName::Unknown))
    }

    /// The program's names that are in scope, the unit's own first.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.trail.iter().chain(self.globals.keys()).map(|name| &**name)
    }

    pub fn latest_declaration(&self, name: &str) -> Option<Span> {
        self.latest.get(name).copied()
    }
}

fn remembered<T: Copy>(answers: &RefCell<FxHashMap<String, T>>, name: &str, ask: impl FnOnce() -> T) -> T {
    let known = answers.borrow().get(name).copied();
    known.unwrap_or_else(|| *answers.borrow_mut().entry(name.into()).or_insert(ask()))
}
