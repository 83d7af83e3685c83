//! How imports are searched for: as `ozflow run` does by default, or as Mozart's engine does.

use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub struct Search {
    /// Whether an import takes only a compiled file, and never a source.
    pub(super) is_compiled_only: bool,
    rules: Vec<Rule>,
}

#[derive(Clone)]
enum Rule {
    /// `all=DIR`: the URL's last part, in this folder.
    All(PathBuf),
    /// `root=DIR`: a relative URL, from this folder.
    Root(PathBuf),
    /// `cache=DIR`: `scheme://rest` as `DIR/scheme/rest`.
    Cache(PathBuf),
    /// `prefix=OLD=NEW`
    Prefix(String, String),
}

impl Search {
    /// `rules` is as Mozart's `OZ_SEARCH_LOAD`: they are apart by colons, and a backslash quotes a character.
    /// The paths of Windows hold both, so there they are apart by semicolons, and nothing quotes.
    /// Those of other kinds are passed over.
    pub fn compiled_only(rules: &str) -> Self {
        const SEPARATOR: char = if cfg!(windows) { ';' } else { ':' };
        let (mut parts, mut characters) = (vec![vec![String::new()]], rules.chars());
        while let (Some(character), Some(words)) = (characters.next(), parts.last_mut()) {
            match (character, words.last_mut()) {
                (SEPARATOR, _) => parts.push(vec![String::new()]),
                ('\\', Some(word)) if !cfg!(windows) => word.extend(characters.next()),
                ('=', _) | (_, None) => words.push(String::new()),
                (_, Some(word)) => word.push(character),
            }
        }
        let rule = |words: &Vec<String>| match (words.first()?.as_str(), &words[1..]) {
            ("all", [folder]) => Some(Rule::All(folder.into())),
            ("root", [folder]) => Some(Rule::Root(folder.into())),
            ("cache", [folder]) => Some(Rule::Cache(folder.into())),
            ("prefix", [old, new]) => Some(Rule::Prefix(old.clone(), new.clone())),
            _ => None,
        };
        Self { is_compiled_only: true, rules: parts.iter().filter_map(rule).collect() }
    }

    /// The first file that a rule finds for a URL, as it is written or as it is `resolved` against its importer.
    pub(super) fn find(&self, url: &str, resolved: Option<&Path>) -> Option<PathBuf> {
        let candidate = |rule: &Rule| match rule {
            Rule::All(folder) => Some(folder.join(Path::new(url).file_name()?)),
            Rule::Root(folder) => Path::new(url).is_relative().then(|| folder.join(url)),
            Rule::Cache(folder) => {
                url.split_once("://").map(|(scheme, rest)| folder.join(format!("{scheme}/{rest}")))
            }
            Rule::Prefix(old, new) => {
                let rest = url.strip_prefix(old).or_else(|| resolved?.to_str()?.strip_prefix(old))?;
                Some(format!("{new}{rest}").into())
            }
        };
        self.rules.iter().filter_map(candidate).find(|path| path.is_file())
    }
}
