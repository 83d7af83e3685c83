//! The Browser as a window. Each value is copied into a node as a table of cells. The first is the whole.
//!
//! | cell | stands for |
//! | --- | --- |
//! | a text, an integer | a value without parts |
//! | `[Head Tail]` | a list cell; the parts are places in the table |
//! | `[Label Feature Part ...]` | a record; a feature is empty where it goes without saying |
//! | `false`, `true` | an unbound variable, and what there was no room for |
//!
//! Only the unbound variables are kept, so a browsed stream is not. Looking makes none of them needed.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::desktop::{Desktop, State};
use super::refusal::Answer;
use super::term::{Id, Term};
use super::tree::Tree;
use crate::library::call::Call;
use crate::library::print::{self, Limits};
use crate::store::{Mutator, Root, Value};

/// Enough for a list of 10,000 numbers.
const MAX_CELLS: usize = 20_000;
/// About what a list cell takes.
const CELL_BYTES: usize = 3 * size_of::<Term>();
/// Older values leave the window.
const MAX_VALUES: usize = 1000;
/// Growth looks live at this rate.
const INTERVAL: Duration = Duration::from_millis(50);
/// Integers up to here are exact in JavaScript.
const MAX_EXACT: i64 = 1 << 53;

#[derive(Default)]
pub struct Browsed {
    window: Id,
    /// For each node, its cells that are unbound, with their variables.
    holes: FxHashMap<Id, Vec<(usize, Root)>>,
    is_look_due: bool,
}

/// Shows the value, and says so, if the Browser is a window.
pub fn browse(call: &mut Call, value: Value) -> bool {
    let windows = &call.services.windows;
    if !windows.has_browser || !windows.is_attended(call) {
        return false;
    }
    let desktop = windows.desktop(call);
    windows.change(call, |state, call| add(state, call, value).map(|()| look_later(state, desktop))).ok();
    windows.is_attended(call)
}

pub fn close(call: &mut Call) {
    if call.services.windows.has_browser {
        call.services.windows.change(call, |state, _| state.tree.remove(state.browsed.window));
    }
}

fn add(State { tree, browsed, .. }: &mut State, heap: &mut Mutator, value: Value) -> Answer<()> {
    if tree.get(browsed.window).is_err() {
        let options = [("title", Term::Atom("Oz Browser")), ("shown", Term::Bool(true))];
        browsed.window = tree.add_window("browser", options.into())?;
    }
    while let values = &tree.get(browsed.window)?.children
        && let Some(&oldest) = values.first()
        && (values.len() >= MAX_VALUES || tree.room() < MAX_CELLS * CELL_BYTES)
    {
        tree.remove(oldest);
        browsed.holes.remove(&oldest);
    }
    let id = tree.add("browsed", browsed.window, [("cells", Term::List(vec![Term::Bool(false)]))].into())?;
    let holes = fill(tree, id, heap, [(0, value)].into());
    browsed.holes.extend((!holes.is_empty()).then_some((id, holes)));
    Ok(())
}

/// Copies values into their cells, breadth first, and gives the holes that are left.
fn fill(
    tree: &mut Tree,
    id: Id,
    heap: &Mutator,
    mut pending: VecDeque<(usize, Value)>,
) -> Vec<(usize, Root)> {
    let room = tree.room() / CELL_BYTES;
    let Ok(Some(Term::List(cells))) = tree.edit(id).map(|node| node.options.get_mut("cells")) else {
        return Vec::new();
    };
    let most = MAX_CELLS.min(cells.len() + room);
    let mut places: FxHashMap<Value, usize> =
        pending.iter().map(|(place, value)| (value.resolve(), *place)).collect();
    let (mut holes, text) = (Vec::new(), |value| Term::Text(print::text(value, Limits::new(1, 100))));
    while let Some((place, value)) = pending.pop_front() {
        let value = value.resolve();
        let cell = match value.as_record().filter(|record| record.width() > 0) {
            _ if value.is_variable() => {
                holes.push((place, heap.root(value)));
                Term::Bool(false)
            }
            Some(record) if cells.len() + record.width() > most => Term::Bool(true),
            Some(record) => {
                let mut parts = Vec::from_iter((!value.is_cons()).then(|| text(record.label())));
                for (position, (feature, field)) in (1..).zip(record.entries()) {
                    if !value.is_cons() {
                        let word = feature
                            .as_big()
                            .map_or_else(|| text(feature.word()), |big| Term::Text(big.to_string()));
                        parts.push(if feature.word().as_small() == Some(position) {
                            Term::Atom("")
                        } else {
                            word
                        });
                    }
                    let place = *places.entry(field.resolve()).or_insert_with(|| {
                        pending.push_back((cells.len(), field));
                        cells.push(Term::Bool(true));
                        cells.len() - 1
                    });
                    parts.push(Term::Int(place as i64));
                }
                Term::List(parts)
            }
            None => value
                .as_small()
                .filter(|number| number.abs() < MAX_EXACT)
                .map_or_else(|| text(value), Term::Int),
        };
        cells[place] = cell;
    }
    holes
}

/// Has a worker look at the holes soon. A timer would hold off the program's end, and move a virtual clock.
fn look_later(state: &mut State, desktop: &Desktop) {
    if state.browsed.holes.is_empty() || state.browsed.is_look_due {
        return;
    }
    let desktop = desktop.clone();
    let wake = move || {
        std::thread::sleep(INTERVAL);
        if let Some(scheduler) = desktop.scheduler() {
            scheduler.post(move |worker| _ = desktop.change(|state| look(state, &worker.heap, &desktop)));
        }
    };
    state.browsed.is_look_due = std::thread::Builder::new().name("ozflow browser".into()).spawn(wake).is_ok();
}

fn look(state: &mut State, heap: &Mutator, desktop: &Desktop) {
    let State { tree, browsed, .. } = state;
    browsed.is_look_due = false;
    browsed.holes.retain(|id, holes| {
        let bound = holes.extract_if(.., |(_, variable)| !variable.get(heap).resolve().is_variable());
        let bound: VecDeque<_> = bound.map(|(place, variable)| (place, variable.get(heap))).collect();
        if !bound.is_empty() {
            holes.extend(fill(tree, *id, heap, bound));
        }
        !holes.is_empty() && tree.get(*id).is_ok()
    });
    look_later(state, desktop);
}
