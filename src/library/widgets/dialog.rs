//! The choosers of files, folders and colours. Each is a modal window that tells its caller `answer(Value)`.
//!
//! A page cannot learn a file's path from its own chooser, so this one lists the names in a folder for it.

use std::path::{Path, PathBuf};

use super::refusal::{Answer, Refusal};
use super::term::{Id, Message, Term};
use super::tree::{Options, Tree};
use super::{colour, kinds};

/// A longer list is of no use to a reader, who can still type a name.
const MAX_NAMES: usize = 2000;

pub fn open(tree: &mut Tree, request: &Message, folder: &Path) -> Answer<Id> {
    let title = match request.label {
        "load" => "Open",
        "save" => "Save as",
        "chooseDirectory" => "Choose a folder",
        "color" => "Choose a colour",
        _ => return Err(Refusal::NoMethod),
    };
    let mut options: Options = [("purpose", Term::Atom(request.label)), ("title", Term::Atom(title))].into();
    for (name, term) in &request.options {
        if !kinds::among(
            "title defaultextension filetypes initialdir initialfile initialcolor mustexist parent",
            name,
        ) {
            return Err(Refusal::BadParameter(name));
        }
        let digits = colour::rgb(term).filter(|_| *name == "initialcolor").map(colour::to_digits);
        options.insert(name, digits.map_or_else(|| term.clone(), Term::Text));
    }
    options.insert("shown", Term::Bool(true));
    let start = folder.join(&*request.option("initialdir").and_then(Term::text).unwrap_or_default());
    let id = tree.add_window("dialog", options)?;
    tree.stamp(id, "modal")?;
    if request.label != "color" {
        list(tree, id, if start.is_dir() { &start } else { folder })?;
    }
    Ok(id)
}

/// Folders come first, and end with a slash.
fn list(tree: &mut Tree, id: Id, folder: &Path) -> Answer<()> {
    let folder = dunce::canonicalize(folder).unwrap_or_else(|_| folder.into());
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let names =
        entries.filter_map(|entry| Some((!entry.path().is_dir(), entry.file_name().into_string().ok()?)));
    let mut names: Vec<_> = names.filter(|(_, name)| !name.starts_with('.')).take(MAX_NAMES).collect();
    names.sort();
    let names = names.into_iter().map(|(is_file, name)| Term::Text(if is_file { name } else { name + "/" }));
    tree.put(id, "names", Term::List(names.collect()))?;
    tree.put(id, "problem", Term::Other)?;
    tree.put(id, "folder", Term::Text(folder.to_string_lossy().into()))
}

pub fn answer(tree: &mut Tree, id: Id, value: Term) -> Answer<()> {
    tree.tell(id, Term::tuple("answer", [value]));
    tree.put(id, "shown", Term::Bool(false))
}

/// The user has picked or typed this. A folder is entered, unless it is the one on show that is asked for.
pub fn choose(tree: &mut Tree, id: Id, choice: &str) -> Answer<()> {
    let node = tree.get(id)?;
    let text = |name| node.option(name).text().unwrap_or_default().into_owned();
    let (purpose, folder) = (text("purpose"), PathBuf::from(text("folder")));
    if purpose == "color" {
        return answer(
            tree,
            id,
            colour::rgb(&Term::Text(choice.into())).map_or(Term::Atom("nil"), colour::to_term),
        );
    }
    if purpose == "chooseDirectory" && choice.is_empty() {
        return answer(tree, id, Term::Text(text("folder")));
    }
    let mut path = folder.join(choice);
    if path.is_dir() {
        return list(tree, id, &path);
    }
    if path.extension().is_none() && !path.exists() {
        path = format!("{}.{}", path.display(), text("defaultextension").trim_start_matches('.'))
            .trim_end_matches('.')
            .into();
    }
    match &*purpose {
        "load" if path.is_file() => {}
        "save" if path.parent().is_some_and(Path::is_dir) => {}
        _ => return tree.put(id, "problem", Term::Text(format!("\"{choice}\" was not found."))),
    }
    answer(tree, id, Term::Text(path.to_string_lossy().into()))
}
