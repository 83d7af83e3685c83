//! Looks a name up in `docs/library.md`, which is the one source of the library's documentation.
//!
//! A module is a `###` section there. Each of its fields is in a row of two cells, with its kin. A common
//! procedure also has a row of four: its call, a sentence, an example, and what that shows.

use std::fmt;

use super::{alias, module};

const MANUAL: &str = include_str!("../../../docs/library.md");

/// What the manual says about a name of the library. This is for ozflow's tools, and no promise.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Documentation {
    /// A call such as `{Map Xs F}`. Where the manual has none, `List.mapInd/3` or a module's name.
    pub head: String,
    /// The parameters as they stand in the call, without a function's result.
    pub parameters: Vec<&'static str>,
    /// Markdown.
    pub summary: String,
    /// A phrase for the REPL, and the lines that it shows.
    pub example: Option<(&'static str, Vec<&'static str>)>,
}

/// The documentation of a name such as `Map`, `List.take`, `Bool.'not'` or `List`.
pub fn documentation(name: &str) -> Option<Documentation> {
    let Some((module_name, field)) = module_and_field(name) else { return of_module(name) };
    let rows = || rows(section(module_name).unwrap_or_default());
    let own = rows().find_map(|row| of_call(&row, (module_name, field)));
    own.or_else(|| rows().find_map(|row| of_kin(&row, module_name, field)))
}

fn module_and_field(name: &str) -> Option<(&str, &str)> {
    name.split_once('.').map(|(module, field)| (module, field.trim_matches('\''))).or_else(|| alias(name))
}

fn section(module: &str) -> Option<&'static str> {
    let (_, rest) = MANUAL.split_once(&format!("\n### {module}\n"))?;
    rest.split("\n##").next()
}

fn rows(section: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    section
        .lines()
        .filter_map(|line| Some(line.strip_prefix("| ")?.strip_suffix(" |")?.split(" | ").collect()))
}

/// The texts in backquotes.
fn code_in(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2)
}

fn of_call(row: &[&'static str], wanted: (&str, &str)) -> Option<Documentation> {
    let &[call, sentence, example, shown] = row else { return None };
    let head = code_in(call).next()?;
    let mut words = head.strip_prefix('{')?.strip_suffix('}')?.split(' ');
    (module_and_field(words.next()?)? == wanted).then(|| Documentation {
        head: head.into(),
        parameters: words.collect(),
        summary: sentence.into(),
        example: code_in(example).next().map(|example| (example, code_in(shown).collect())),
    })
}

fn of_kin(row: &[&'static str], module: &str, field: &str) -> Option<Documentation> {
    let &[fields, text] = row else { return None };
    let mut listed = fields.split(", ").filter_map(|entry| code_in(entry).next());
    let own = listed.find(|entry| entry.rsplit_once('/').map_or(*entry, |(name, _)| name) == field)?;
    let (head, summary) = (format!("{module}.{own}"), format!("{fields}: {text}"));
    Some(Documentation { head, summary, ..Documentation::default() })
}

fn of_module(name: &str) -> Option<Documentation> {
    let mut fields: Vec<String> = module(name)?.fields().map(|(field, _)| format!("`{field}`")).collect();
    fields.sort_unstable();
    let introduction = section(name)?.split("\n|").next()?.trim();
    let summary = format!("{introduction}\n\nA module with the fields {}.", fields.join(", "));
    Some(Documentation {
        head: name.into(),
        summary: summary.trim_start().into(),
        ..Documentation::default()
    })
}

/// As the REPL shows it.
impl fmt::Display for Documentation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{}\n{}", self.head, self.summary)?;
        let Some((example, shown)) = &self.example else { return Ok(()) };
        writeln!(formatter, "\n   {example}")?;
        shown.iter().try_for_each(|line| writeln!(formatter, "   % {line}"))
    }
}
