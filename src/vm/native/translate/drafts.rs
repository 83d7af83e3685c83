//! The code that builds a [draft](crate::vm::native::draft).
//!
//! The routine gets a virtual variable for its last argument, and keeps that as its result. Each round links the
//! cells that it has bound it to onto the draft, and starts the next with a new one. So the result is always
//! what the draft still lacks, and a departure in mid-round makes it real like any other object.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;

use super::paths::Flow;
use super::sort::Sort;
use super::state::{Known, ObjectId, Place};
use super::{MEMORY, Translator};
use crate::store::encoding::CONS;
use crate::vm::bytecode::FIRST_REGISTER;
use crate::vm::native::block::Block;
use crate::vm::native::version::Mode;

/// That variable is the first object to be made. It keeps its number in every round, so that paths agree on it.
const REST: ObjectId = 0;
const TAIL: usize = 1;

impl Translator {
    pub(super) fn is_drafting(&self) -> bool {
        self.order.mode == Mode::Drafting
    }

    /// Whether this is the variable that a round starts with.
    pub(super) fn is_rest_of_draft(&self, known: Known) -> bool {
        self.is_drafting() && known == Known::Virtual(REST)
    }

    /// For code that another thread could observe, that could observe one, or that is not known. A draft has none.
    pub(super) fn note_effect(&mut self) {
        self.is_refused |= self.is_drafting();
    }

    /// At the routine's last call of itself.
    pub(super) fn extend_draft(&mut self) -> Flow {
        let register = FIRST_REGISTER + self.order.entry.routine().arity - 1;
        let state = &mut self.path.state;
        state.settle();
        let Some(next) = state.is_virtual(state.get(register), Sort::Variable) else { return self.refuse() };
        let first = state.top().result;
        let (mut cells, mut rest) = (Vec::new(), first);
        while let Some(cell) = state.is_virtual(rest, Sort::Cons).filter(|cell| !cells.contains(cell)) {
            cells.push(cell);
            rest = state.objects[&cell].words[TAIL];
        }
        // Whatever else led to the new variable would find the last tail empty.
        state.put(Place::Result(0), Known::NONE);
        state.put(Place::Register(0, register), Known::NONE);
        let heads = state.reachable(cells.iter().map(|cell| state.objects[cell].words[0]));
        if rest != Known::Virtual(next) || heads.contains(&next) || state.all_reachable().contains(&next) {
            return self.refuse();
        }
        if let Some(&last) = cells.last() {
            state.put(Place::Inside(last, TAIL), Known::NONE);
            self.link(first, Known::Virtual(last));
        }
        let state = &mut self.path.state;
        state.settle();
        state.successors.remove(&REST);
        let variable = state.objects.remove(&next);
        state.objects.extend(variable.map(|variable| (REST, variable)));
        state.put(Place::Result(0), Known::Virtual(REST));
        state.put(Place::Register(0, register), Known::Virtual(REST));
        Ok(())
    }

    fn link(&mut self, first: Known, last: Known) {
        let (cells, shared) = (self.words(&[first, last]), self.shared());
        let end = ins!(self).load(I64, MEMORY, shared, Block::DRAFT_END);
        ins!(self).store(MEMORY, cells[0], end, 0);
        let tail = ins!(self).iadd_imm_s(cells[1], 8 * TAIL as i64 - CONS as i64);
        ins!(self).store(MEMORY, tail, shared, Block::DRAFT_END);
    }
}
