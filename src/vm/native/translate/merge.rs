//! Where paths meet: what all of them know stays known, and each value in which they differ becomes a parameter
//! of the block.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self};

use super::Translator;
use super::paths::{Ended, Flow, Path};
use super::sort::Sort;
use super::state::{Known, Place, State};
use crate::vm::code::Address;

/// The form in which a value is passed to a block.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Word(Option<Sort>),
    /// Without its box.
    Float,
    Hole {
        tag: u8,
        word: u8,
    },
    AnyHole,
}

impl Form {
    /// The form that suits a value best.
    pub fn of(state: &State, known: Known) -> Self {
        match state.current(known) {
            Known::Hole { tag, word, .. } => Self::Hole { tag, word },
            Known::AnyHole(_) => Self::AnyHole,
            known if state.is_virtual(known, Sort::FLOAT).is_some() => Self::Float,
            known => Self::Word(state.sort(known)),
        }
    }

    /// A form that suits both, unless just one is a hole.
    pub fn or(self, other: Self) -> Option<Self> {
        Some(match (self, other) {
            _ if self == other => self,
            (Self::Word(a), Self::Word(b)) => Self::Word(a.zip(b).and_then(|(a, b)| a.or(b))),
            (Self::Float, Self::Word(Some(Sort::Object(crate::store::Kind::Float)))) => Self::Float,
            (Self::Float, Self::Word(sort)) => Self::Word(sort.and_then(|sort| sort.or(Sort::FLOAT))),
            (Self::Word(_), Self::Float) => other.or(self)?,
            (Self::Hole { .. } | Self::AnyHole, Self::Hole { .. } | Self::AnyHole) => Self::AnyHole,
            _ => return None,
        })
    }
}

/// The places in which the paths differ, each with a form that suits them all. Nothing if there is none.
fn differences(paths: &[Path]) -> Option<Vec<(Place, Form)>> {
    let first = &paths[0].state;
    let (mut places, mut visited, mut found) = (first.roots(), Vec::new(), Vec::new());
    while let Some(place) = places.pop() {
        let Some(column) = paths.iter().map(|path| path.state.at(place)).collect::<Option<Vec<Known>>>()
        else {
            continue;
        };
        if column.iter().any(|known| *known != column[0]) {
            let forms: Vec<Form> =
                paths.iter().zip(&column).map(|(path, known)| Form::of(&path.state, *known)).collect();
            let form = forms.iter().try_fold(forms[0], |common, form| common.or(*form));
            found.push((place, form.filter(|_| !column.contains(&Known::NONE))?));
        } else if let Known::Virtual(id) = column[0]
            && !visited.contains(&id)
        {
            visited.push(id);
            places.extend((0..first.objects[&id].words.len()).map(|index| Place::Inside(id, index)));
        }
    }
    Some(found)
}

impl Translator {
    /// Makes one current path of those that lead to an instruction.
    pub(super) fn meet_at(&mut self, at: Address, mut paths: Vec<Path>) -> Flow {
        if paths.len() > 1 {
            let live = at.live_set();
            paths.iter_mut().for_each(|path| path.state.top_mut().keep_only(&live));
        }
        self.join(paths)
    }

    /// The paths are at the same point, and hold the same registers.
    pub(super) fn join(&mut self, mut paths: Vec<Path>) -> Flow {
        if paths.len() <= 1 {
            self.resume(paths.pop().ok_or(Ended)?);
            return Ok(());
        }
        // An object that one path has to allocate makes the others differ wherever they hold it.
        let differing = loop {
            let Some(differing) = differences(&paths) else { return self.refuse() };
            let mut has_allocated = false;
            for path in &mut paths {
                std::mem::swap(&mut self.path, path);
                has_allocated |= self.allocate_for(&differing);
                std::mem::swap(&mut self.path, path);
            }
            if !has_allocated {
                break differing;
            }
        };
        self.path.is_cold = paths.iter().all(|path| path.is_cold);
        let (block, is_cold) = (self.new_block(), self.path.is_cold);
        let mut common: Option<State> = None;
        for path in paths {
            self.resume(path);
            self.path.state.settle();
            let before = self.path.state.clone();
            self.pass(block, &differing);
            common = Some(common.map_or(before.clone(), |common| agreed(common, &before)));
        }
        self.resume(Path { block, is_cold, state: common.unwrap_or_default() });
        self.receive(&differing);
        Ok(())
    }

    /// Allocates what has to be passed as a word, and says whether there was any.
    pub(super) fn allocate_for(&mut self, places: &[(Place, Form)]) -> bool {
        let state = &self.path.state;
        let words = places.iter().filter(|(_, form)| matches!(form, Form::Word(_)));
        let values: Vec<Known> = words.filter_map(|(place, _)| state.at(*place)).collect();
        self.allocate(&values)
    }

    /// Ends the current path with a jump that passes the values in these places.
    pub(super) fn pass(&mut self, block: ir::Block, places: &[(Place, Form)]) {
        let mut argument = |&(place, form): &(Place, Form)| {
            let known = self.path.state.at(place).unwrap_or(Known::NONE);
            match (form, known) {
                (Form::Float, _) => self.float_of(known),
                (Form::Hole { .. }, Known::Hole { structure, .. }) => structure,
                _ => self.word(known),
            }
        };
        let arguments: Vec<ir::Value> = places.iter().map(&mut argument).collect();
        self.jump(block, &arguments);
    }

    /// Gives the current block a parameter for each place.
    pub(super) fn receive(&mut self, places: &[(Place, Form)]) {
        for &(place, form) in places {
            let kind = if form == Form::Float { F64 } else { I64 };
            let parameter = self.function.dfg.append_block_param(self.path.block, kind);
            let known = match form {
                Form::Word(sort) => {
                    self.path.state.sorts.extend(sort.map(|sort| (parameter, sort)));
                    Known::Word(parameter)
                }
                Form::Float => self.new_float(parameter),
                Form::Hole { tag, word } => Known::Hole { structure: parameter, tag, word },
                Form::AnyHole => Known::AnyHole(parameter),
            };
            self.path.state.put(place, known);
        }
    }
}

/// The first state, with only what the second knows too.
fn agreed(mut state: State, other: &State) -> State {
    for (frame, theirs) in state.frames.iter_mut().zip(&other.frames) {
        for (register, theirs) in frame.registers.iter_mut().zip(&theirs.registers) {
            *register = theirs.and(*register);
        }
    }
    state.shortcuts.retain(|from, to| other.shortcuts.get(from) == Some(to));
    state.successors.retain(|id, next| other.successors.get(id) == Some(next));
    state.sorts.retain(|word, sort| {
        other.sorts.get(word).and_then(|theirs| sort.or(*theirs)).inspect(|common| *sort = *common).is_some()
    });
    state.unpaid_calls = state.unpaid_calls.min(other.unpaid_calls);
    state.has_checked_stack &= other.has_checked_stack;
    state
}
