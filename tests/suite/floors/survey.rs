//! Reads a crate's modules as tokens, so that macros count and comments do not. Test code is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// The module of the crate's root that the file is in.
    pub room: String,
    pub file: String,
}

#[derive(Default)]
pub struct Survey {
    pub rooms: BTreeSet<String>,
    /// What the crate's root imports, each name with the room that it comes from.
    pub aliases: BTreeMap<String, String>,
    /// The public names of the crate's root.
    pub public: BTreeSet<String>,
    /// The names that files take from the crate's root.
    pub uses: BTreeSet<(Place, String)>,
    /// Each struct and enum, after its room.
    pub types: BTreeSet<(String, String)>,
    /// The types that files have `impl` blocks for.
    pub impls: BTreeSet<(Place, String)>,
}

impl Survey {
    pub fn of(src: &Path) -> Self {
        let mut survey = Self::default();
        for root in ["lib.rs", "main.rs"] {
            let tokens = read(&src.join(root));
            for at in 0..tokens.len() {
                let (mut names, room) = match (&*text(&tokens, at), text(&tokens, at + 1)) {
                    ("mod", room) => {
                        survey.rooms.insert(room.clone());
                        survey.module(src, std::slice::from_ref(&room));
                        (vec![room.clone()], room)
                    }
                    ("use", room) => (last_names(&tokens[at + 1..]), room),
                    _ => continue,
                };
                survey.aliases.extend(names.iter().map(|name| (name.clone(), room.clone())));
                names.retain(|_| text(&tokens, at.wrapping_sub(1)) == "pub");
                survey.public.extend(names);
            }
        }
        survey
    }

    fn module(&mut self, src: &Path, path: &[String]) {
        let files = [".rs", "/mod.rs"].map(|end| path.join("/") + end);
        let file = files.into_iter().find(|file| src.join(file).exists());
        let place =
            Place { room: path[0].clone(), file: file.unwrap_or_else(|| panic!("no file for {path:?}")) };
        self.scan(src, &place, path, &read(&src.join(&place.file)));
    }

    fn scan(&mut self, src: &Path, place: &Place, module: &[String], tokens: &[TokenTree]) {
        let inner = |name: String| [module, &[name]].concat();
        for (at, token) in tokens.iter().enumerate() {
            let before = |distance: usize| text(tokens, at.wrapping_sub(distance));
            match (token, &*text(tokens, at)) {
                (TokenTree::Group(group), _) => {
                    let module = if before(2) == "mod" { inner(before(1)) } else { module.to_vec() };
                    self.scan(src, place, &module, &without_tests(group.stream()));
                }
                (_, "mod") if text(tokens, at + 2) == ";" => self.module(src, &inner(text(tokens, at + 1))),
                (_, "struct" | "enum") => _ = self.types.insert((place.room.clone(), text(tokens, at + 1))),
                (_, "impl") if ["", ";", "{}", "[]", "unsafe"].contains(&&*before(1)) => {
                    self.impls.insert((place.clone(), subject(&tokens[at + 1..])));
                }
                (_, "crate") => self.take_from_root(place, &tokens[at + 1..]),
                // Each step up is three tokens: `super`, `:` and `:`.
                (_, "super") if (0..module.len()).all(|step| before(3 * step) == "super") => {
                    self.take_from_root(place, &tokens[at + 1..]);
                }
                _ => {}
            }
        }
    }

    /// For `::name` or `::{name::…, name}`.
    fn take_from_root(&mut self, place: &Place, path: &[TokenTree]) {
        let names = match path.get(2).filter(|_| text(path, 0) == ":") {
            Some(TokenTree::Group(group)) => {
                members(group.stream()).iter().map(|path| text(path, 0)).collect()
            }
            name => Vec::from_iter(name.map(TokenTree::to_string)),
        };
        self.uses.extend(names.into_iter().map(|name| (place.clone(), name)));
    }
}

fn read(file: &Path) -> Vec<TokenTree> {
    without_tests(std::fs::read_to_string(file).unwrap().parse().unwrap())
}

/// A group is just its brackets, and beyond the ends there is nothing.
fn text(tokens: &[TokenTree], at: usize) -> String {
    match tokens.get(at) {
        Some(TokenTree::Group(group)) => match group.delimiter() {
            Delimiter::Brace => "{}".into(),
            Delimiter::Bracket => "[]".into(),
            _ => "()".into(),
        },
        token => token.map(TokenTree::to_string).unwrap_or_default(),
    }
}

fn without_tests(stream: TokenStream) -> Vec<TokenTree> {
    let (tokens, mut kept, mut is_test) = (Vec::from_iter(stream), Vec::new(), false);
    for (at, token) in tokens.iter().enumerate() {
        if text(&tokens, at) == "#" && text(&tokens, at + 1) == "[]" {
            let attribute = tokens[at + 1].to_string().replace(' ', "");
            is_test |= attribute == "[cfg(test)]" || attribute.starts_with("[cfg(all(test,");
        }
        if is_test {
            is_test = ![";", "{}"].contains(&&*text(&tokens, at));
        } else {
            kept.push(token.clone());
        }
    }
    kept
}

/// The paths between the braces of a `use`.
fn members(stream: TokenStream) -> Vec<Vec<TokenTree>> {
    let tokens = Vec::from_iter(stream);
    let paths = tokens.split(|token| token.to_string() == ",");
    paths.filter(|path| !path.is_empty()).map(<[_]>::to_vec).collect()
}

/// The names that a `use` of this path brings in.
fn last_names(path: &[TokenTree]) -> Vec<String> {
    match path.iter().take_while(|token| token.to_string() != ";").last() {
        Some(TokenTree::Group(group)) => {
            members(group.stream()).iter().flat_map(|path| last_names(path)).collect()
        }
        name => Vec::from_iter(name.map(TokenTree::to_string)),
    }
}

/// The type of an `impl` block: the last name of its head that is outside all angle brackets.
fn subject(head: &[TokenTree]) -> String {
    let (mut depth, mut name) = (0, String::new());
    for (at, token) in head.iter().enumerate() {
        match &*text(head, at) {
            "{}" | "where" => break,
            "<" => depth += 1,
            ">" if text(head, at.wrapping_sub(1)) != "-" => depth -= 1,
            word if depth == 0 && matches!(token, TokenTree::Ident(_)) => name = word.into(),
            _ => {}
        }
    }
    name
}
