//! Definitions that were refused only because they use names that are still to come.
//!
//! They are kept, and fed once those names exist or are defined by others that wait. So functions that call each
//! other can be typed one by one, and a misspelt name still declares nothing.

use ozflow::{Runtime, Source};

use crate::cli::phrases::{Definitions, Nesting, tokens};

#[derive(Default)]
pub struct Waiting(Vec<Refused>);

struct Refused {
    /// What reports call it.
    name: String,
    text: String,
    defined: Vec<String>,
    missing: Vec<String>,
}

/// Entries that can be fed, as one text, and what to tell the user about that.
pub struct Release {
    pub source: Source,
    pub news: String,
}

pub enum Offer {
    /// The entry and some that wait have all that they need together.
    Completes(Release),
    /// It stays refused. If it is kept, or uses one that is, there is advice.
    Waits(Option<String>),
}

impl Waiting {
    /// Drops the entries that define a name to which this text gives a value, with a definition or with `=`.
    pub fn forget_replaced(&mut self, text: &str) {
        if self.0.is_empty() {
            return;
        }
        let (mut names, mut nesting) = (Definitions::of(text).names, Nesting::default());
        for (token, next) in tokens(text).zip(tokens(text).skip(1)) {
            names.extend((nesting.is_top_level() && next.1 == "=").then_some(token.1));
            nesting.read(token);
        }
        self.0.retain(|entry| !entry.defined.iter().any(|name| names.contains(&name.as_str())));
    }

    /// Whether the text is definitions, and one that is kept lacks one of them.
    pub fn awaits(&self, text: &str) -> bool {
        let Definitions { names, are_all } = Definitions::of(text);
        are_all && self.0.iter().flat_map(|entry| &entry.missing).any(|name| names.contains(&name.as_str()))
    }

    /// For an entry that lacks nothing but its `missing` names.
    pub fn offer(&mut self, name: String, text: &str, missing: Vec<String>, runtime: &Runtime) -> Offer {
        let Definitions { names, are_all } = Definitions::of(text);
        let defined: Vec<String> = names.into_iter().map(String::from).collect();
        let concerned = if are_all { defined.clone() } else { missing.clone() };
        self.0.push(Refused { name, text: text.into(), defined, missing });
        if let Some(release) = self.release(runtime) {
            return Offer::Completes(release);
        }
        self.0.pop_if(|_| !are_all);
        Offer::Waits(self.advice(concerned, runtime))
    }

    /// For an entry that has run with an older meaning of a name, such as the library's, while the new one is kept.
    pub fn reminder(&self, text: &str, runtime: &Runtime) -> Option<String> {
        let defined = self.0.iter().flat_map(|entry| &entry.defined);
        let used = defined.filter(|name| tokens(text).any(|token| token.1 == *name));
        let older: Vec<String> = used.filter(|name| runtime.is_bound(name) == Some(true)).cloned().collect();
        let names = list(&older);
        self.advice(older, runtime).map(|advice| format!("this used the older {names}; the new {advice}"))
    }

    /// What those of the names that are kept still need, be it by way of others that are kept.
    fn advice(&self, mut names: Vec<String>, runtime: &Runtime) -> Option<String> {
        let keeper = |name: &String| self.0.iter().find(|entry| entry.defined.contains(name));
        names.retain(|name| keeper(name).is_some());
        let (mut needed, mut seen) = (names.clone(), 0);
        while let Some(name) = needed.get(seen) {
            for missing in keeper(name).into_iter().flat_map(|entry| &entry.missing) {
                needed.extend((!needed.contains(missing)).then(|| missing.clone()));
            }
            seen += 1;
        }
        needed.retain(|name| !is_provided(name, self.0.iter(), runtime));
        (!needed.is_empty()).then(|| format!("{} kept until you define {}", subject(&names), list(&needed)))
    }

    /// Takes out the entries that lack nothing if they are fed together.
    pub fn release(&mut self, runtime: &Runtime) -> Option<Release> {
        let mut ready: Vec<&Refused> = self.0.iter().collect();
        while let Some(index) = ready.iter().position(|entry| {
            !entry.missing.iter().all(|name| is_provided(name, ready.iter().copied(), runtime))
        }) {
            ready.remove(index);
        }
        let names: Vec<String> = ready.into_iter().map(|entry| entry.name.clone()).collect();
        let ready: Vec<Refused> = self.0.extract_if(.., |entry| names.contains(&entry.name)).collect();
        let source = Source::new(names.last()?, ready.iter().map(Refused::as_part).collect::<String>());
        let defined: Vec<String> = ready.into_iter().flat_map(|entry| entry.defined).collect();
        Some(Release { source, news: format!("{} defined", subject(&defined)) })
    }
}

impl Refused {
    /// With its own name and lines, and without a `declare` that would hide it from the parts before it.
    fn as_part(&self) -> String {
        let mut text = self.text.clone();
        if let Some((at, word @ "declare", _)) = tokens(&self.text).next() {
            text.replace_range(at..at + word.len(), &" ".repeat(word.len()));
        }
        format!("\\line 1 '{}'\n{text}\n", self.name)
    }
}

/// Advice for an entry that defines a procedure, but does more than that and so cannot be kept.
pub fn detour(text: &str, missing: &[String]) -> Option<String> {
    let is_equation = tokens(text)
        .zip(tokens(text).skip(1))
        .any(|pair| matches!((pair.0.1, pair.1.1), ("=", "fun" | "proc")));
    (is_equation || !Definitions::of(text).names.is_empty()).then(|| {
        format!(
            "if {} still to come, enter `declare {}` and then this again",
            subject(missing),
            missing.join(" ")
        )
    })
}

fn is_provided<'a>(name: &String, mut entries: impl Iterator<Item = &'a Refused>, runtime: &Runtime) -> bool {
    entries.any(|entry| entry.defined.contains(name)) || runtime.is_bound(name).is_some()
}

fn list(names: &[String]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("`{}` and `{last}`", others.join("`, `")),
        _ => format!("`{}`", names.concat()),
    }
}

fn subject(names: &[String]) -> String {
    format!("{} {}", list(names), if names.len() == 1 { "is" } else { "are" })
}
