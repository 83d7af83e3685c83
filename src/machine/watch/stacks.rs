//! Shows statements and stacks. A library call is one entry, however many pairs the library has pushed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::names::Names;
use super::step::{Entry, Phrase};
use crate::kernel::Listing;
use crate::library::Call;
use crate::machine::code::{Code, Form, StatementId};
use crate::machine::state::{Pair, Progress, Stack};

const MAX_ENTRIES: usize = 12;
const STATEMENT_WIDTH: usize = 64;

#[derive(Default)]
pub struct Stacks {
    /// The top entry of each stack that has been seen since the last collection.
    tops: FxHashMap<Stack, Option<usize>>,
    nodes: Vec<Node>,
    phrases: FxHashMap<(StatementId, bool), Arc<Phrase>>,
}

struct Node {
    entry: Arc<Entry>,
    below: Option<usize>,
    depth: usize,
}

/// The statement on one line, cut after about `width` characters.
pub fn line(code: &Code, listing: &Listing, id: StatementId, width: usize) -> String {
    let statement = code.statement(id);
    match (&statement.form, statement.listed.clone()) {
        _ if statement.is_library => "(in the library)".into(),
        (Form::Skip, _) | (_, None) => "skip".into(),
        (Form::Catch(scope, handler), _) => {
            let exception = listing.name(&code.scope(*scope)[0]);
            format!("catch {exception} then {} end", line(code, listing, *handler, width * 2 / 3))
        }
        (_, Some(range)) => listing.line(range, width),
    }
}

impl Stacks {
    pub fn follow_collection(&mut self) {
        self.tops.clear();
        self.nodes.clear();
    }

    pub fn phrase(&mut self, call: &Call, code: &Code, listing: &Listing, pair: Pair) -> Arc<Phrase> {
        let (statement, has_begun) = (code.statement(pair.statement), pair.progress != Progress::NotBegun);
        let make = || {
            let text = line(code, listing, pair.statement, STATEMENT_WIDTH);
            let source = (!statement.is_library)
                .then(|| (statement.span, call.services.sources.row(statement.span) as u32 + 1));
            let text = if has_begun && !statement.is_library { format!("rest of {text}") } else { text };
            Arc::new(Phrase { text, source, listed: statement.listed.clone() })
        };
        self.phrases.entry((pair.statement, has_begun)).or_insert_with(make).clone()
    }

    /// The newest entries, and the number of all.
    pub fn view(
        &mut self,
        call: &Call,
        code: &Code,
        names: &mut Names,
        mut stack: Stack,
    ) -> (Vec<Arc<Entry>>, usize) {
        let mut new = Vec::new();
        while let Some((pair, below)) = stack.pop().filter(|_| !self.tops.contains_key(&stack)) {
            new.push((stack, pair));
            stack = below;
        }
        let mut top = self.tops.get(&stack).copied().flatten();
        for (stack, pair) in new.into_iter().rev() {
            if !code.statement(pair.statement).is_library {
                let statement = self.phrase(call, code, &names.listing, pair);
                let entry =
                    Arc::new(Entry { statement, environment: names.mapping(call, code, pair.environment) });
                self.nodes.push(Node { entry, below: top, depth: self.depth(top) + 1 });
                top = Some(self.nodes.len() - 1);
            }
            self.tops.insert(stack, top);
        }
        let nodes = std::iter::successors(top, |node| self.nodes[*node].below);
        (nodes.take(MAX_ENTRIES).map(|node| self.nodes[node].entry.clone()).collect(), self.depth(top))
    }

    fn depth(&self, top: Option<usize>) -> usize {
        top.map_or(0, |node| self.nodes[node].depth)
    }
}
