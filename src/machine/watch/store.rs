//! Shows the store: the variables that can be reached, each with its value in terms of the others.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::names::Names;
use super::stacks;
use super::step::Binding;
use crate::library::print::brief;
use crate::machine::code::Code;
use crate::machine::state::Closure;
use crate::store::{Atom, Feature, Kind, Mutator, Record, Value};

const MAX_VARIABLES: usize = 64;
/// How many parts of one value are shown. Only the library makes values with parts that have no name.
const MAX_PARTS: usize = 32;
const BODY_WIDTH: usize = 28;

type Text = Option<Arc<str>>;

#[derive(Default)]
pub struct Store {
    /// What each variable was last shown as, if it has been.
    shown: Vec<Option<Text>>,
    previous: Vec<usize>,
}

impl Store {
    /// The variables that `roots` lead to, and whether those that are furthest away were left out.
    pub fn view(
        &mut self,
        heap: &Mutator,
        code: &Code,
        names: &mut Names,
        roots: Vec<usize>,
    ) -> (Vec<Binding>, bool) {
        let mut writer = Writer { heap, code, names, mentioned: VecDeque::new(), variable: 0, parts_left: 0 };
        // What the step has bound is shown once, even if nothing can reach it now.
        let was_unbound = |index: &usize| self.shown[*index] == Some(None);
        let unbound = self.previous.iter().copied().filter(was_unbound);
        let bound: Vec<usize> = unbound.filter(|index| writer.value_of(*index).is_some()).collect();
        writer.mentioned = bound.into_iter().chain(roots).collect();

        let (mut found, mut is_cut) = (BTreeMap::new(), false);
        while let Some(index) = writer.mentioned.pop_front().filter(|_| !is_cut) {
            if !found.contains_key(&index) {
                is_cut = found.len() == MAX_VARIABLES;
                found.extend((!is_cut).then(|| (index, writer.value_of(index))));
            }
        }
        self.previous = found.keys().copied().collect();
        self.shown.resize(names.variables.len(), None);
        let binding = |(index, value): (usize, Text)| Binding {
            name: names.variables[index].variable.name.clone(),
            is_changed: self.shown[index].replace(value.clone()).as_ref() != Some(&value),
            value,
            waiters: Vec::new(),
        };
        (found.into_iter().map(binding).collect(), is_cut)
    }
}

struct Writer<'a> {
    heap: &'a Mutator,
    code: &'a Code,
    names: &'a mut Names,
    /// The variables that are still to be looked at.
    mentioned: VecDeque<usize>,
    /// The one whose value is being written.
    variable: usize,
    parts_left: usize,
}

impl Writer<'_> {
    fn value_of(&mut self, variable: usize) -> Text {
        (self.variable, self.parts_left) = (variable, MAX_PARTS);
        let value = self.names.variables[variable].word.resolve();
        if !value.is_variable() {
            return Some(self.value(value, false).into());
        }
        let owner = self.names.owner(value, variable);
        (owner != variable).then(|| self.mention(owner).into())
    }

    fn mention(&mut self, variable: usize) -> String {
        self.mentioned.push_back(variable);
        self.names.variables[variable].variable.name.to_string()
    }

    /// A variable's name, or else the value, in parentheses if it `is_operand` of `|` or `#`.
    fn part(&mut self, word: Value, is_operand: bool) -> String {
        let Some(left) = self.parts_left.checked_sub(1) else { return "...".into() };
        self.parts_left = left;
        match (self.names.find(word), word.resolve()) {
            (Some(variable), _) => self.mention(variable),
            (None, value) if value.is_variable() => {
                let variable =
                    self.names.add(self.heap, value, self.names.variables[self.variable].stem.clone());
                self.mention(variable)
            }
            (None, value) => self.value(value, is_operand),
        }
    }

    fn value(&mut self, value: Value, is_operand: bool) -> String {
        if let Some(record) = value.as_record().filter(|record| record.width() > 0) {
            return self.record(record, value.is_cons(), is_operand);
        }
        if let Some(cell) = value.as_object(Kind::Cell) {
            return format!("<Cell {}>", self.part(cell.get(0), false));
        }
        match (value.as_atom(), Closure::of(value)) {
            (Some(atom), _) if self.names.is_like_a_variable(atom.text()) => {
                format!("'{}'", brief(value).trim_matches('\''))
            }
            (_, Some(closure)) if !self.code.statement(closure.statement).is_library => {
                self.procedure(closure)
            }
            _ => brief(value),
        }
    }

    fn record(&mut self, record: Record, is_cons: bool, is_operand: bool) -> String {
        let is_pair = record.label() == Value::atom(Atom::PAIR) && record.is_tuple() && record.width() > 1;
        let mut parts = Vec::new();
        for (index, (feature, field)) in record.entries().enumerate() {
            let is_last = self.parts_left == 0;
            let part = self.part(field, is_pair || (is_cons && index == 0));
            let feature = (feature != Feature::position(index) && !is_last)
                .then(|| feature.as_big().map_or_else(|| brief(feature.word()), ToString::to_string) + ":");
            parts.push(feature.unwrap_or_default() + &part);
            if is_last {
                break;
            }
        }
        let operands = parts.join(if is_cons { "|" } else { "#" });
        match (is_cons || is_pair, is_operand) {
            (true, true) => format!("({operands})"),
            (true, false) => operands,
            (false, _) => format!("{}({})", brief(record.label()), parts.join(" ")),
        }
    }

    /// `(proc {$ X} S end, {Y→y})`
    fn procedure(&mut self, closure: Closure) -> String {
        let (definition, context) =
            (closure.definition(self.code), self.names.mapping(self.heap, self.code, closure.context));
        self.mentioned.extend(context.entries.iter().map(|(_, variable)| variable.index));
        let listing = &self.names.listing;
        let parameters =
            self.code.scope(definition.parameters).iter().map(|var| format!(" {}", listing.name(var)));
        let body = stacks::line(self.code, listing, definition.body, BODY_WIDTH);
        format!("(proc {{${}}} {body} end, {context})", parameters.collect::<String>())
    }
}
