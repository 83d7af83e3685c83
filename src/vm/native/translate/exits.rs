//! The code that [departs](crate::vm::native::departure), and the description that goes with it.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::objects::Layout;
use super::paths::{Ended, Flow};
use super::state::Known;
use super::{MEMORY, Translator, calls};
use crate::store::encoding;
use crate::vm::code::Address;
use crate::vm::native::block::{Block, SCRATCH_WORDS};
use crate::vm::native::departure::{Departure, FrameImage, Part, Rest, Why};
use crate::vm::native::helpers;
use crate::vm::run::handler_of;

impl Translator {
    /// Leaves the instruction in hand to the interpreter.
    pub(super) fn exit(&mut self, why: Why) -> Flow {
        let needed = calls::needed_by(self.at);
        self.path.state.top_mut().keep_only(&needed);
        self.depart(why, Some(self.at))
    }

    /// The same, for a case that the notes did not show.
    pub(super) fn surprise(&mut self) -> Flow {
        self.exit(Why::Surprise(Box::new(self.seen), self.order))
    }

    pub(super) fn exit_unless(&mut self, holds: ir::Value, why: Why) {
        self.end_unless(holds, |this| this.exit(why));
    }

    /// Goes on if the condition holds, and else ends as `leave` does.
    pub(super) fn end_unless(&mut self, holds: ir::Value, leave: impl FnOnce(&mut Self) -> Flow) {
        let (other, can_share) = (self.fork(holds), self.misses.can_share);
        let usual = std::mem::replace(&mut self.path, other);
        leave(self).ok();
        (self.path, self.misses.can_share) = (usual, can_share);
    }

    /// Without a place for the `newest` frame, that is in a call as the others are.
    pub(super) fn depart(&mut self, why: Why, newest: Option<Address>) -> Flow {
        self.chill();
        let state = self.path.state.clone();
        let (mut frames, mut values) = (Vec::new(), Vec::new());
        for (depth, frame) in state.frames.iter().enumerate() {
            let in_call = frame.resume.map_or(Rest::Replaced, Rest::Calling);
            let rest = newest.filter(|_| depth + 1 == state.frames.len()).map_or(in_call, Rest::At);
            let registers = frame.held().map(|(register, _)| register).collect();
            frames.push(FrameImage { rest, size: frame.entry.frame_size(), registers });
            values.push(frame.result);
            values.extend(frame.held().map(|(_, known)| known));
        }
        let (layout, mut words) = (Layout::of(&state, values.iter().copied()), Vec::new());
        let contents = layout.objects.iter().flat_map(|(id, _)| &state.objects[id].words);
        let objects = contents.map(|known| self.part(*known, &layout, &mut words)).collect();
        let slots = values.into_iter().map(|known| self.part(known, &layout, &mut words)).collect();
        if words.len() > SCRATCH_WORDS || layout.is_too_large() {
            return self.refuse();
        }
        let shared = self.shared();
        for (index, word) in words.iter().enumerate() {
            ins!(self).store(MEMORY, *word, shared, Block::scratch(index));
        }
        let (handler, unpaid_calls) = (handler_of(self.at.op()), state.unpaid_calls);
        let departure = Departure {
            why,
            handler,
            frames: frames.into(),
            passage: self.free_passage(newest),
            slots,
            objects,
            words: words.len(),
            unpaid_calls,
        };
        let departure = Box::new(departure);
        let address = self.number(&raw const *departure as u64);
        self.belongings.departures.push(departure);
        self.finish_departure(address);
        Err(Ended)
    }

    /// Adds to the `words` that the code has to write.
    fn part(&mut self, known: Known, layout: &Layout, words: &mut Vec<ir::Value>) -> Part {
        let mut index = |word: ir::Value| {
            words.iter().position(|own| *own == word).unwrap_or_else(|| {
                words.push(word);
                words.len() - 1
            }) as u16
        };
        match self.path.state.current(known) {
            Known::Constant(encoding::FRESH) => Part::Situation(0),
            Known::Constant(encoding::HOME) => Part::Situation(1),
            Known::Constant(value) => Part::Constant(value),
            Known::Field(pointer, offset) => Part::Field(index(pointer), offset),
            Known::Hole { structure, word, .. } => Part::Hole(index(structure), word),
            Known::Virtual(id) => {
                let offset =
                    layout.objects.iter().find(|(own, _)| *own == id).map_or(0, |(_, offset)| *offset);
                Part::Made(offset + u32::from(self.path.state.objects[&id].sort.tag()))
            }
            other => Part::Word(index(self.word(other))),
        }
    }

    fn finish_departure(&mut self, departure: ir::Value) {
        if let Some(block) = self.departing {
            return self.jump(block, &[departure]);
        }
        let block = self.new_block();
        let parameter = self.function.dfg.append_block_param(block, I64);
        self.jump(block, &[departure]);
        (self.departing, self.path.block) = (Some(block), block);
        let taken = self.call_harmless(helpers::depart as *const (), &[parameter]);
        ins!(self).return_(&[taken]);
    }
}
