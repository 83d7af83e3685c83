//! The order of the rooms in `src`, which `docs/architecture.md` describes, and the size of their types.

mod survey;

use std::collections::BTreeSet;
use std::path::Path;

use survey::Survey;

/// A room may use only those before it.
const ORDER: &[&str] = &[
    "diagnostic",
    "syntax",
    "format",
    "analysis",
    "kernel",
    "sync",
    "capacity",
    "store",
    "scheduler",
    "library",
    "backend",
    "vm",
    "machine",
    "explore",
    "report",
    "trace",
    "runtime",
    "embed",
    "editing",
    "lsp",
    "windows",
    "cli",
];
/// These may use only the public interface, and each other.
const FRONT_ENDS: &[&str] = &["lsp", "windows", "cli"];
/// In these, a type's methods are in at most [`MAX_FILES`] files.
const ROOMS_OF_SMALL_TYPES: &[&str] = &["analysis", "kernel", "report", "trace", "runtime", "embed"];
const MAX_FILES: usize = 3;

fn breaches_of_order(survey: &Survey) -> BTreeSet<String> {
    let floor = |room: &str| ORDER.iter().position(|listed| *listed == room);
    let unlisted = survey.rooms.iter().filter(|room| floor(room).is_none());
    let mut breaches: BTreeSet<String> = unlisted.map(|room| format!("`{room}` has no floor")).collect();
    for (place, name) in survey.uses.iter().filter(|(place, name)| place.room != *name) {
        let used = survey.aliases.get(name).unwrap_or(name);
        if FRONT_ENDS.contains(&&*place.room)
            && !survey.public.contains(name)
            && !FRONT_ENDS.contains(&&**name)
        {
            breaches.insert(format!("{} uses `{name}`, which is not public", place.file));
        } else if floor(used).is_none() || floor(used) > floor(&place.room) {
            breaches.insert(format!("{} uses `{used}`, which is not below it", place.file));
        }
    }
    breaches
}

fn scattered_types(survey: &Survey) -> Vec<String> {
    let types = survey.types.iter().filter(|(room, _)| ROOMS_OF_SMALL_TYPES.contains(&&**room));
    let describe = |(room, name): &(String, String)| {
        // A name is taken to mean the type in the nearest room that has one, from the block's own down.
        let home = |from: &str| {
            let mut reachable = ORDER.iter().copied().rev().skip_while(|other| *other != from);
            reachable.find(|other| survey.types.contains(&((*other).into(), name.clone())))
        };
        let blocks =
            survey.impls.iter().filter(|(place, subject)| subject == name && home(&place.room) == Some(room));
        let files: Vec<&str> = blocks.map(|(place, _)| &*place.file).collect();
        (files.len() > MAX_FILES).then(|| format!("`{name}` has methods in {}", files.join(", ")))
    };
    types.filter_map(describe).collect()
}

fn product() -> Survey {
    let survey = Survey::of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert!(survey.uses.iter().any(|(place, name)| place.room == "embed" && name == "runtime"));
    survey
}

fn sample(files: &[(&str, &str)]) -> Survey {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    Survey::of(folder.path())
}

#[test]
fn each_room_uses_only_those_below_it() {
    assert_eq!(breaches_of_order(&product()), BTreeSet::new());
}

#[test]
fn no_type_has_its_methods_scattered() {
    assert_eq!(scattered_types(&product()), [""; 0]);
}

#[test]
fn a_breach_is_found_however_it_is_written() {
    let survey = sample(&[
        ("lib.rs", "mod attic; mod store; mod vm; mod embed; pub use embed::{Error, inner::Old as Value};"),
        ("main.rs", "mod cli;"),
        ("attic.rs", ""),
        ("embed.rs", "use crate::{store::Value, vm};"),
        ("cli.rs", "use crate::{Error, cli::main, store::Heap};"),
        ("vm.rs", "mod inner { use super::embed; } fn f() { m!(crate::report::render); }"),
        ("store/mod.rs", "mod alias; mod group; mod parent; mod quiet; #[cfg(test)] mod tests;"),
        ("store/alias.rs", "fn f() -> crate::Value {}"),
        ("store/group.rs", "use crate::{sync::{Arc, embed}, vm::Vm};"),
        ("store/parent.rs", "use super::super::vm;"),
        ("store/quiet.rs", "/// [crate::vm]\n#[cfg(all(test, unix))] mod tests { use crate::vm; }"),
    ]);
    let expected = [
        "`attic` has no floor",
        "cli.rs uses `store`, which is not public",
        "store/alias.rs uses `embed`, which is not below it",
        "store/group.rs uses `vm`, which is not below it",
        "store/parent.rs uses `vm`, which is not below it",
        "vm.rs uses `report`, which is not below it",
    ];
    assert_eq!(Vec::from_iter(breaches_of_order(&survey)), expected);
}

#[test]
fn a_scattered_type_is_found() {
    let survey = sample(&[
        ("lib.rs", "mod runtime; mod embed;"),
        ("main.rs", ""),
        ("runtime.rs", "mod a; mod b; struct Big<T>(T); enum Small {} impl<T> Big<T> {} impl Small {}"),
        ("runtime/a.rs", "impl<F: Fn() -> u8> Trait<Small> for super::Big<F> where F: Send {} impl Small {}"),
        ("runtime/b.rs", "#[doc(hidden)] impl Big<Small> {} impl Big<u8> {} impl Small {}"),
        ("embed.rs", "impl Trait for &Big<u8> {} fn f() -> impl Small {}"),
    ]);
    assert_eq!(
        scattered_types(&survey),
        ["`Big` has methods in embed.rs, runtime.rs, runtime/a.rs, runtime/b.rs"]
    );
}
