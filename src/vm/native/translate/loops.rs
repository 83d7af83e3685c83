//! A routine's last call of itself, as a loop.
//!
//! The first round is translated on its own. What it has shown about the arguments for the second is then assumed
//! for every round: that one is a small integer, another a float without a box, a third the same as ever. A round
//! that breaks this leads to a further copy of the loop, which assumes less.

use cranelift_codegen::ir;

use super::Translator;
use super::merge::Form;
use super::paths::{Ended, Flow, Path};
use super::sort::Sort;
use super::state::{Known, ObjectId, Place};
use crate::vm::bytecode::{FIRST_REGISTER, Op, Reg, STRIDE};
use crate::vm::code::Address;
use crate::vm::native::version::Mode;
use crate::vm::operands::Role;

/// The last copy makes real calls instead of further copies.
const MOST_COPIES: usize = 4;
/// So does the next one after this many instructions.
const COPYING_BUDGET: usize = 1200;

/// The start of one copy of the loop.
struct Head {
    block: ir::Block,
    mode: Mode,
    parameters: Vec<(Place, Form)>,
    /// They must not be allocated or bound by a round that goes back to it.
    virtuals: Vec<ObjectId>,
}

/// The registers that are written on some way to the routine's last call of itself.
fn varying(entry: Address) -> Vec<Reg> {
    let instructions: Vec<Address> = entry.instructions().collect();
    let (mut repeats, mut written) = (vec![false; instructions.len()], Vec::new());
    for (index, at) in instructions.iter().enumerate().rev() {
        let op = at.op();
        let mut leads_there = matches!(op, Op::TailCallSelf) || op.goes_on() && repeats[index + 1];
        op.targets(|distance| leads_there |= repeats[index + (distance / STRIDE) as usize]);
        leads_there |= at.catcher().is_some_and(|(_, handler)| repeats[handler.index() as usize]);
        repeats[index] = leads_there;
        op.registers(|register, role| {
            written.extend((leads_there && role == Role::Write).then_some(*register))
        });
    }
    written
}

/// That of the round which the path leads to.
fn next_mode(path: &Path) -> Mode {
    let routine = path.state.top().entry.routine();
    let last = routine
        .arity
        .checked_sub(1)
        .and_then(|last| path.state.top().registers[(FIRST_REGISTER + last) as usize]);
    super::calls::mode_of(last)
}

impl Translator {
    pub(super) fn repeat(&mut self) -> Flow {
        let start = self.at.entry().next();
        self.path.state.top_mut().keep_only(&start.live_set());
        self.at = start;
        if self.is_drafting() && self.activations.len() == 1 {
            self.extend_draft()?;
        }
        self.spend_fuel();
        let path = self.put_aside();
        self.activation().repeats.push(path);
        Err(Ended)
    }

    /// Leads each path that repeats the routine to the start of a copy that suits it.
    pub(super) fn close_loops(&mut self) {
        let mut waiting = std::mem::take(&mut self.activation().repeats);
        let (mut copies, mut last) = (0, None);
        while let Some(mode) = waiting.first().map(next_mode) {
            let group = waiting.extract_if(.., |path| next_mode(path) == mode).collect();
            copies += 1;
            self.activation().may_repeat = copies < MOST_COPIES && self.translated < COPYING_BUDGET;
            let Ok(head) = self.open_loop(group, mode, last.as_ref()) else { continue };
            self.sweep();
            for path in std::mem::take(&mut self.activation().repeats) {
                self.resume(path);
                match self.suits(&head) {
                    true => self.pass(head.block, &head.parameters),
                    false => waiting.push(self.put_aside()),
                }
            }
            last = Some(head);
        }
    }

    fn open_loop(&mut self, group: Vec<Path>, mode: Mode, last: Option<&Head>) -> Flow<Head> {
        let entry = self.activation().entry;
        let (depth, varying) = (group[0].state.frames.len() - 1, varying(entry));
        let held = group[0].state.top().held().filter(|(register, known)| {
            varying.contains(register)
                && *known != Known::NONE
                && !(self.activations.len() == 1 && self.is_rest_of_draft(*known))
        });
        let registers: Vec<Place> = held.map(|(register, _)| Place::Register(depth, register)).collect();
        let group = self.with_floats_alike(entry, group, &registers);
        self.join(group)?;

        let parameters = loop {
            let state = &self.path.state;
            let cells = state.all_reachable().into_iter().filter(|id| state.objects[id].sort == Sort::CELL);
            let places = registers.iter().copied().chain(cells.map(|id| Place::Inside(id, 1)));
            let with_form = |place: Place| {
                let form = Form::of(state, state.at(place)?);
                let earlier =
                    last.filter(|last| last.mode == mode).into_iter().flat_map(|last| &last.parameters);
                let wider =
                    earlier.filter(|(own, _)| *own == place).find_map(|(_, earlier)| form.or(*earlier));
                // A loop that has begun to compute floats will go on to, whatever it was given at first.
                Some((place, wider.filter(|_| form != Form::Float).unwrap_or(form)))
            };
            let parameters: Vec<(Place, Form)> = places.filter_map(with_form).collect();
            if !self.allocate_for(&parameters) {
                break parameters;
            }
        };
        let (block, before) = (self.new_block(), self.path.state.clone());
        self.pass(block, &parameters);
        (self.path.block, self.path.state) = (block, before);
        let first_parameter = self.objects_made;
        self.receive(&parameters);
        let virtuals =
            self.path.state.all_reachable().into_iter().filter(|id| *id < first_parameter).collect();
        Ok(Head { block, mode, parameters, virtuals })
    }

    /// Where one path has computed a float, the others may just be passing one on. They are made to check that, so
    /// that it needs no box.
    fn with_floats_alike(&mut self, entry: Address, group: Vec<Path>, places: &[Place]) -> Vec<Path> {
        let is_float = |path: &Path, place: Place| {
            path.state.at(place).is_some_and(|known| Form::of(&path.state, known) == Form::Float)
        };
        let floats: Vec<Place> =
            places.iter().copied().filter(|place| group.iter().any(|path| is_float(path, *place))).collect();
        // The routine's `Enter` keeps the note on this guess.
        let notes = entry.routine().heat.profile.get().filter(|_| self.guesses);
        let Some(seen) =
            notes.map(|notes| notes[0].seen()).filter(|seen| !seen.is_erratic && !floats.is_empty())
        else {
            return group;
        };
        let mut checked = Vec::new();
        for path in group {
            self.resume(path);
            (self.at, self.seen) = (entry, seen);
            let missed = self.attempt(|this| {
                for place in &floats {
                    this.expect(this.path.state.at(*place).unwrap_or(Known::NONE), Sort::FLOAT)?;
                }
                checked.push(this.put_aside());
                Err(Ended)
            });
            missed.and_then(|()| self.surprise()).ok();
        }
        checked
    }

    fn suits(&mut self, head: &Head) -> bool {
        let has_form = |&(place, form): &(Place, Form)| {
            let own = self.path.state.at(place).map(|known| Form::of(&self.path.state, known));
            // A box for each round would be a poor bargain.
            own.is_some_and(|own| form.or(own) == Some(form) && (own != Form::Float || form == Form::Float))
        };
        if next_mode(&self.path) != head.mode || !head.parameters.iter().all(has_form) {
            return false;
        }
        self.allocate_for(&head.parameters);
        let virtuals = self.path.state.all_reachable();
        head.virtuals.iter().all(|id| virtuals.contains(id))
    }
}
