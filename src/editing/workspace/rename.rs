//! Gives a variable or a module's field another name, wherever it is written.
//!
//! The programs are analysed again with the edits made, and a rename that would change what any name means
//! is refused.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use super::document::{Location, Replacement};
use super::navigation::{programs_that_see, subjects};
use super::program::Program;
use super::subject::{Defined, Search, Subject, Value, only_token, written_atom};
use super::survey::{Definition, Mention, Role, Shape};
use super::{Texts, View};
use crate::syntax::Token;

/// By file and offset.
type Edits = BTreeMap<(PathBuf, usize), Replacement>;

/// The name under a cursor, or why it cannot be renamed.
pub fn renamable(view: &View, offset: usize) -> Result<Location, String> {
    target(view, offset).map(|(mention, _)| view.program.locate(mention.token))
}

fn target<'v>(view: &'v View, offset: usize) -> Result<(&'v Mention, Defined), String> {
    let (mention, subject) =
        Search::at(view, offset).ok_or("There is no variable or exported field here.")?;
    let defined = match subject {
        Subject::Defined(defined) => defined,
        Subject::Library(name) => return Err(format!("`{name}` belongs to the library.")),
    };
    match defined.definition() {
        Definition { name, shape: Shape::Import(None), .. } => {
            Err(format!("The name `{name}` says which module is imported. Give it an `at` first."))
        }
        Definition { name, scope: None, .. } if !defined.is_export() => {
            Err(format!("`{name}` is an atom, so only running the program could tell all of its uses."))
        }
        _ => Ok((mention, defined)),
    }
}

/// The edits that rename the name under a cursor, or why there are none.
pub fn rename(view: &View, offset: usize, new: &str) -> Result<Vec<Replacement>, String> {
    let (mention, defined) = target(view, offset)?;
    let is_field = defined.is_export() || matches!(mention.role, Role::Member { .. });
    let (variable, field) = match only_token(new) {
        Some(Token::Variable) if !is_field => {
            (new.into(), with_first(new.trim_matches('`'), char::to_lowercase))
        }
        Some(Token::Atom) if is_field => {
            let field = new.trim_matches('\'');
            (with_first(field, char::to_uppercase), field.into())
        }
        _ if is_field => return Err(format!("`{new}` is no atom. A field starts with a small letter.")),
        _ => return Err(format!("`{new}` is no variable. A variable starts with a capital letter.")),
    };
    if !defined.is_export() && only_token(&variable) != Some(Token::Variable) {
        return Err(format!("The field is named after its variable, and `{variable}` cannot be one."));
    }

    let (programs, mut edits) = (programs_that_see(view, &defined), Edits::new());
    for program in &programs {
        for (mention, subject) in subjects(view.workspace, program, &program.survey.mentions) {
            if !matches!(&subject, Subject::Defined(other) if other.is(&defined)) {
                continue;
            }
            let text = match export_at(program, mention) {
                Some(export) if export.is_export() && has_other_field(&export, &field) => {
                    return Err(format!("The functor exports `{field}` already."));
                }
                _ if defined.is_export() => written_atom(&field),
                _ if matches!(mention.role, Role::Member { .. }) => {
                    match reaches_module(view, program, mention) {
                        true => written_atom(&field),
                        false => continue,
                    }
                }
                // Who uses a functor that is no file's cannot be told, so its field stays.
                Some(export) if !export.is_export() => {
                    format!("{}:{variable}", written_atom(&export.definition().name))
                }
                _ => variable.clone(),
            };
            let location = program.locate(mention.token);
            edits.insert(
                (location.document.path.clone(), location.range.start),
                Replacement { location, text },
            );
        }
    }
    let texts = edited(&view.workspace.texts, &edits);
    let keeps_meanings = |before: &Rc<Program>| {
        Program::new(before.path(), &texts).is_some_and(|after| meanings(before).eq(meanings(&after)))
    };
    let mut touched =
        programs.iter().filter(|program| edits.keys().any(|(path, _)| program.file_of(path).is_some()));
    match touched.all(keeps_meanings) {
        true => Ok(edits.into_values().collect()),
        false => Err(format!("Another `{variable}` is used in the same scope, so the program would change.")),
    }
}

fn with_first<Letters: Iterator<Item = char>>(name: &str, change: impl Fn(char) -> Letters) -> String {
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(change).chain(letters).collect()
}

/// The field of a functor that this mention gives its name to.
fn export_at(program: &Rc<Program>, mention: &Mention) -> Option<Defined> {
    let is_here = |it: &Definition| it.token == mention.token && it.scope.is_none();
    Some(Defined { program: program.clone(), index: program.survey.definitions.iter().position(is_here)? })
}

fn has_other_field(export: &Defined, name: &str) -> bool {
    let survey = &export.program.survey;
    let mut fields = survey.module.iter().flat_map(|&module| &survey.owners[module].members);
    fields.any(|&index| index != export.index && &*survey.definitions[index].name == name)
}

/// Whether a selection is from the module of a file.
fn reaches_module(view: &View, program: &Rc<Program>, mention: &Mention) -> bool {
    let Role::Member { of, .. } = mention.role else { return false };
    let owner = Search::new(view.workspace).receiver(program, of);
    matches!(owner, Some(Value::Owner(program, owner)) if program.survey.module == Some(owner))
}

fn edited(texts: &Texts, edits: &Edits) -> Texts {
    let mut changed: BTreeMap<&PathBuf, String> = BTreeMap::new();
    for ((path, _), Replacement { location, text }) in edits.iter().rev() {
        changed
            .entry(path)
            .or_insert_with(|| location.document.text.clone())
            .replace_range(location.range.clone(), text);
    }
    texts
        .clone()
        .into_iter()
        .chain(changed.into_iter().map(|(path, text)| (path.clone(), text.into())))
        .collect()
}

/// What each variable means, in order of place.
fn meanings(program: &Program) -> impl Iterator<Item = &Role> {
    program.survey.mentions.iter().map(|mention| &mention.role).filter(|role| match role {
        Role::Defined(index) => program.survey.definitions[*index].scope.is_some(),
        Role::Library(_) => true,
        Role::Member { .. } => false,
    })
}
