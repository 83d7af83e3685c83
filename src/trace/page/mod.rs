//! Steps as one self-contained page. `data.js` describes the data from the reader's side.
//!
//! Most of a state outlasts a step, so each statement, environment, stack entry, thread and binding is
//! written once, in a table, and a step lists numbers. Of the store it lists only what comes and goes.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::ending::Ending;
use super::{json, words};
use crate::diagnostic::{FileId, Sources};
use crate::machine::watch::{Binding, Entry, Figure, Mapping, Phrase, State, Step, ThreadView};
use crate::syntax::highlight;

struct Table<T> {
    numbers: FxHashMap<T, usize>,
    rows: Vec<Json>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { numbers: FxHashMap::default(), rows: Vec::new() }
    }
}

impl<T: Clone + Eq + Hash> Table<T> {
    fn number(&mut self, item: &T, row: impl FnOnce() -> Json) -> usize {
        self.numbers.get(item).copied().unwrap_or_else(|| {
            self.numbers.insert(item.clone(), self.rows.len());
            self.rows.push(row());
            self.rows.len() - 1
        })
    }
}

#[derive(Default)]
pub struct Page {
    statements: Table<Arc<Phrase>>,
    environments: Table<Arc<Mapping>>,
    entries: Table<Arc<Entry>>,
    bindings: Table<Binding>,
    /// The bindings of the latest step.
    store: BTreeSet<usize>,
    threads: Vec<Json>,
    /// The latest view of each thread, and its number in `threads`.
    latest: FxHashMap<usize, (Arc<ThreadView>, usize)>,
    steps: Vec<Json>,
}

impl Page {
    pub fn add(&mut self, step: &Step, output: &str) {
        let threads: Json = step.threads.iter().map(|view| self.thread(view)).collect();
        let store = step.store.iter().map(|item| self.bindings.number(item, || binding(item))).collect();
        let before = std::mem::replace(&mut self.store, store);
        let store: Json = self.store.symmetric_difference(&before).copied().collect();
        let event = |event| {
            let mut row = json::event(event);
            row["text"] = words::event(event).into();
            row
        };
        let statement = self.statement(&step.statement);
        let events: Json = step.events.iter().map(event).collect();
        let (thread, rule, left_out, is_cut) =
            (step.thread, step.rule, step.threads_left_out, step.is_store_cut);
        self.steps.push(json!([thread, rule, statement, threads, left_out, store, is_cut, events, output]));
    }

    fn statement(&mut self, phrase: &Arc<Phrase>) -> usize {
        self.statements.number(phrase, || {
            let source = phrase.source.map(|(span, _)| [span.start, span.end]);
            let kernel = phrase.listed.as_ref().map(|range| [range.start, range.end]);
            let line = phrase.source.map(|(_, line)| line);
            json!({"text": phrase.text, "line": line, "source": source, "kernel": kernel})
        })
    }

    fn entry(&mut self, entry: &Arc<Entry>) -> usize {
        if let Some(number) = self.entries.numbers.get(entry) {
            return *number;
        }
        let Mapping { entries, is_cut } = &*entry.environment;
        let pairs = entries.iter().map(|(identifier, variable)| json!([**identifier, *variable.name]));
        let row = || json!({"pairs": pairs.collect::<Json>(), "cut": is_cut});
        let numbers = [self.environments.number(&entry.environment, row), self.statement(&entry.statement)];
        self.entries.number(entry, || json!(numbers))
    }

    fn thread(&mut self, view: &Arc<ThreadView>) -> usize {
        if let Some((_, number)) =
            self.latest.get(&view.number).filter(|(latest, _)| Arc::ptr_eq(latest, view))
        {
            return *number;
        }
        let (state, waits) = match &view.state {
            State::Runnable => ("runnable", String::new()),
            State::Parked(wait) => ("parked", words::waits(wait)),
            State::Ended => ("ended", String::new()),
        };
        let stack: Json = view.stack.iter().map(|entry| self.entry(entry)).collect();
        self.latest.insert(view.number, (view.clone(), self.threads.len()));
        self.threads.push(json!([view.number, state, waits, stack, view.depth]));
        self.threads.len() - 1
    }

    pub fn finish(&mut self, sources: &Sources, file: FileId, kernel: &str, ending: &Ending) -> String {
        let Self { mut statements, environments, entries, bindings, threads, steps, .. } =
            std::mem::take(self);
        // The page has the text of no inserted file.
        for (phrase, number) in &statements.numbers {
            if phrase.source.is_some_and(|(span, _)| span.file != file) {
                statements.rows[*number]["source"] = Json::Null;
            }
        }
        let source = sources.get(file);
        let mut data = json!({
            "name": source.name,
            "ending": {"kind": ending.kind, "message": ending.message, "output": ending.output},
            "source": tokens(&source.text),
            "kernel": tokens(kernel),
        });
        let tables = [
            ("statements", statements.rows),
            ("environments", environments.rows),
            ("entries", entries.rows),
            ("bindings", bindings.rows),
            ("threads", threads),
            ("steps", steps),
        ];
        tables.into_iter().for_each(|(name, rows)| data[name] = rows.into());
        // Without `<`, nothing in the data can close its element. It goes in last, and is not searched.
        let page = include_str!("page.html").replace("/* style */", include_str!("page.css"));
        let page = page.replace("/* script */", &script());
        page.replacen("/* data */", &json::text(&data, &['<']), 1)
    }
}

/// The page's modules as one. Each comes after those that it imports from.
fn script() -> String {
    let modules = [
        include_str!("dom.js"),
        include_str!("data.js"),
        include_str!("listing.js"),
        include_str!("lanes.js"),
        include_str!("moves.js"),
        include_str!("boxes.js"),
        include_str!("state.js"),
        include_str!("main.js"),
    ];
    let lines = modules.into_iter().flat_map(|module| module.split_inclusive('\n'));
    lines.filter(|line| !line.starts_with("import ")).collect()
}

fn binding(binding: &Binding) -> Json {
    let mut row = json::binding(binding);
    row["age"] = binding.variable.index.into();
    row["figure"] = binding.value.as_deref().map(figure).into();
    row
}

fn figure(whole: &Figure) -> Json {
    let parts = |label: &str, fields: Vec<Json>| json!({"label": label, "fields": fields});
    match whole {
        Figure::Variable(name) => json!({"variable": **name}),
        Figure::Plain(text) => json!(text),
        Figure::Record { label, infix, fields } => {
            let fields = fields.iter().map(|(feature, field)| json!([feature, figure(field)]));
            parts(infix.unwrap_or(label), fields.collect())
        }
        Figure::Cell(content) => parts("cell", vec![json!([null, figure(content)])]),
        Figure::Procedure { head, context, .. } => {
            let fields = context.entries.iter().map(|(name, to)| json!([**name, {"variable": *to.name}]));
            parts(head, context.is_cut.then(|| json!([null, "..."])).into_iter().chain(fields).collect())
        }
    }
}

/// The whole text in pieces, each with its first byte and its class.
fn tokens(text: &str) -> Json {
    let (mut pieces, mut end) = (Vec::new(), 0);
    for (range, class) in highlight(text) {
        pieces.extend((end < range.start).then(|| json!([end, "", text[end..range.start]])));
        end = range.end;
        pieces.push(json!([range.start, format!("{class:?}").to_lowercase(), text[range]]));
    }
    pieces.extend((end < text.len()).then(|| json!([end, "", text[end..]])));
    pieces.into()
}
