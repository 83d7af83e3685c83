//! Where a name is defined, and where else it is written.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::document::Location;
use super::neighbours::{inserted_file, read};
use super::program::Program;
use super::subject::{Defined, Search, Subject, Value};
use super::survey::{Mention, Role, Shape};
use super::{View, Workspace};
use crate::diagnostic::{Span, decode};

/// Where the name under a cursor is defined. For an imported module or an `\insert`, that is the file.
pub fn definition(view: &View, offset: usize) -> Option<Location> {
    let Some((_, subject)) = Search::at(view, offset) else {
        let document = view.document();
        let directive = document.lexeme_up_to(offset).or_else(|| document.lexeme_up_to(offset + 1))?;
        let file = view.program.file_of(&inserted_file(&document.path, document.text_of(directive))?)?;
        return Some(view.program.locate(Span::new(file, 0..0)));
    };
    let mut search = Search::new(view.workspace);
    let defined = match (search.origin(subject.clone()), subject) {
        (Subject::Defined(defined), _) | (_, Subject::Defined(defined)) => defined,
        _ => return None,
    };
    if matches!(defined.definition().shape, Shape::Import(_))
        && let Some(Value::Owner(program, module)) = search.value(Subject::Defined(defined.clone()))
    {
        let functor = program.survey.owners[module].span;
        return Some(program.locate(Span { end: functor.start, ..functor }));
    }
    Some(defined.location())
}

/// Every place that names the same as the name under a cursor, each with whether it is the definition.
pub fn references(view: &View, offset: usize) -> Vec<(Location, bool)> {
    let Some((_, subject)) = Search::at(view, offset) else { return Vec::new() };
    let origin = |subject| Search::new(view.workspace).origin(subject);
    let wanted = origin(subject);
    let programs = match &wanted {
        Subject::Defined(defined) => programs_that_see(view, defined),
        Subject::Library(_) => vec![view.program.clone()],
    };
    let mut found = BTreeMap::new();
    for program in &programs {
        for (mention, subject) in subjects(view.workspace, program, &program.survey.mentions) {
            if is_same(&origin(subject), &wanted) {
                let location = program.locate(mention.token);
                let key = (location.document.path.clone(), location.range.start);
                found.insert(key, (location, defines(program, mention, &wanted)));
            }
        }
    }
    found.into_values().collect()
}

/// The same within the file, and for this very name.
pub fn uses_in_file(view: &View, offset: usize) -> Vec<Location> {
    let Some((own, wanted)) = Search::at(view, offset) else { return Vec::new() };
    let spelling = view.program.text(own.token);
    let alike =
        view.program.mentions_in(view.file).iter().filter(|it| view.program.text(it.token) == spelling);
    let same =
        subjects(view.workspace, &view.program, alike).filter(|(_, subject)| is_same(subject, &wanted));
    same.map(|(mention, _)| view.program.locate(mention.token)).collect()
}

pub(super) fn subjects<'a>(
    workspace: &'a Workspace,
    program: &'a Rc<Program>,
    mentions: impl IntoIterator<Item = &'a Mention>,
) -> impl Iterator<Item = (&'a Mention, Subject)> {
    mentions
        .into_iter()
        .filter_map(|mention| Some((mention, Search::new(workspace).subject(program, mention)?)))
}

fn is_same(one: &Subject, other: &Subject) -> bool {
    match (one, other) {
        (Subject::Defined(one), Subject::Defined(other)) => one.is(other),
        (Subject::Library(one), Subject::Library(other)) => one == other,
        _ => false,
    }
}

fn defines(program: &Rc<Program>, mention: &Mention, wanted: &Subject) -> bool {
    let (&Role::Defined(index), Subject::Defined(wanted)) = (&mention.role, wanted) else { return false };
    let defined = Defined { program: program.clone(), index };
    defined.definition().token == mention.token && defined.is(wanted)
}

/// The programs that a definition's file is part of, and those that may import one of them.
pub(super) fn programs_that_see(view: &View, defined: &Defined) -> Vec<Rc<Program>> {
    let workspace = view.workspace;
    let mut programs = BTreeMap::new();
    let mut add = |program: Rc<Program>| programs.insert(program.path().to_owned(), program);
    let own: Vec<_> = workspace.programs_with(&defined.location().document.path).collect();
    let modules = own.iter().chain([&defined.program]).filter(|program| program.survey.module.is_some());
    let stems: Vec<_> = modules.filter_map(|program| program.path().file_stem()?.to_str()).collect();
    for path in workspace.neighbours.files().filter(|_| !stems.is_empty()) {
        let text =
            workspace.texts.get(path).map(|text| text.to_string()).or_else(|| Some(decode(&read(path)?)));
        // A URL may have escapes for what is no letter.
        let words = |stem: &str| {
            stem.split(|it: char| !it.is_ascii_alphanumeric()).map(String::from).collect::<Vec<_>>()
        };
        if text
            .is_some_and(|text| stems.iter().any(|stem| words(stem).iter().all(|word| text.contains(word))))
        {
            workspace.programs_with(path).for_each(|program| drop(add(program)));
        }
    }
    own.iter().chain([&view.program, &defined.program]).for_each(|program| drop(add(program.clone())));
    programs.into_values().collect()
}
