//! Objects, which stay virtual until some code needs their address, and the fields of real ones.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::sort::Sort;
use super::state::{Known, Object, ObjectId, State};
use super::{MEMORY, Translator};
use crate::store::{Kind, Shape, Value, encoding};
use crate::vm::native::block::Block;
use crate::vm::native::helpers;

/// Where virtual objects will lie, if they are allocated together.
pub struct Layout {
    /// Each with its distance from the start, in bytes.
    pub objects: Vec<(ObjectId, u32)>,
    pub words: usize,
}

impl Layout {
    /// For all that these values lead to.
    pub fn of(state: &State, values: impl IntoIterator<Item = Known>) -> Self {
        let mut words = 0;
        let mut place = |id: ObjectId| {
            let offset = 8 * words as u32;
            words += state.objects[&id].words.len();
            (id, offset)
        };
        Self { objects: state.reachable(values).into_iter().map(&mut place).collect(), words }
    }

    pub fn is_too_large(&self) -> bool {
        self.words > encoding::LARGE_WORDS
    }
}

/// In bytes, for a kind that has its home in a fixed slot.
pub fn home_offset(kind: Kind) -> i32 {
    8 * (1 + kind.home_slot().unwrap_or(0) as i32)
}

impl Translator {
    fn new_object(&mut self, sort: Sort, words: Vec<Known>) -> Known {
        let id = self.objects_made;
        self.objects_made += 1;
        self.path.state.objects.insert(id, Object { sort, words });
        Known::Virtual(id)
    }

    /// An object with a header.
    pub(super) fn new_boxed(&mut self, sort: Sort, kind: Kind, detail: u16, slots: &[Known]) -> Known {
        let header = Known::Constant(encoding::header(kind, detail, slots.len()));
        self.new_object(sort, [&[header], slots].concat())
    }

    pub(super) fn new_float(&mut self, number: ir::Value) -> Known {
        self.new_boxed(Sort::FLOAT, Kind::Float, 0, &[Known::Word(number)])
    }

    pub(super) fn new_variable(&mut self) -> Known {
        self.new_object(Sort::Variable, vec![Known::Constant(encoding::FRESH)])
    }

    pub(super) fn new_cons(&mut self, head: Known, tail: Known) -> Known {
        self.new_object(Sort::Cons, vec![head, tail])
    }

    pub(super) fn new_record(&mut self, shape: &'static Shape, fields: &[Known]) -> Known {
        self.new_object(Sort::Record(shape), [&[Known::Constant(Value::foreign(shape))], fields].concat())
    }

    /// Whether the running thread may change an object of this kind, as far as one comparison tells.
    pub(super) fn plainly_owns(&mut self, object: ir::Value, kind: Kind) -> ir::Value {
        let (noted, home) = (
            ins!(self).load(I64, MEMORY, object, home_offset(kind)),
            self.word(Known::Constant(encoding::HOME)),
        );
        ins!(self).icmp(IntCC::Equal, noted, home)
    }

    /// An immutable word of a structure that is known to have it, and this tag.
    pub(super) fn field(&self, structure: Known, tag: u8, index: usize) -> Known {
        let state = &self.path.state;
        state.current(match state.current(structure) {
            Known::Virtual(id) => state.objects[&id].words[index],
            Known::Word(word) => Known::Field(word, 8 * index as i32 - i32::from(tag)),
            Known::Constant(value) => {
                Known::Constant(encoding::immutable_word(value, index).unwrap_or(Value::NONE))
            }
            other => unreachable!("the check of its sort has loaded {other:?}"),
        })
    }

    /// The number in a value that is known to be a float.
    pub(super) fn float_of(&mut self, float: Known) -> ir::Value {
        if let Known::Constant(value) = self.path.state.current(float) {
            return ins!(self).f64const(value.as_float().unwrap_or_default());
        }
        match self.field(float, 0, 1) {
            Known::Word(number) => number,
            content => self.load(content, F64),
        }
    }

    fn load(&mut self, field: Known, kind: ir::Type) -> ir::Value {
        let Known::Field(pointer, offset) = field else { unreachable!("only fields are loaded") };
        let loaded = ins!(self).load(kind, MEMORY, pointer, offset);
        self.path.state.shortcuts.insert(field, Known::Word(loaded));
        loaded
    }

    /// The value as the interpreter would have it.
    pub(super) fn word(&mut self, known: Known) -> ir::Value {
        match self.path.state.current(known) {
            Known::Word(word) | Known::AnyHole(word) => word,
            Known::Constant(stand_in @ (encoding::FRESH | encoding::HOME)) => {
                let (shared, offset) = (self.shared(), 8 * i32::from(stand_in == encoding::HOME));
                ins!(self).load(I64, MEMORY, shared, Block::SITUATION + offset)
            }
            Known::Constant(value) => self.constant(value),
            field @ Known::Field(..) => self.load(field, I64),
            Known::Truth(holds) => {
                let [yes, no] = [Value::TRUE, Value::FALSE].map(|truth| self.constant(truth));
                ins!(self).select(holds, yes, no)
            }
            Known::Hole { structure, word, .. } => {
                let shifted = ins!(self).ishl_imm_u(structure, encoding::HOLE_SHIFTS.1);
                ins!(self).bor_imm_u(shifted, encoding::hole(0, word) as i64)
            }
            Known::Virtual(_) => {
                self.allocate(&[known]);
                self.word(known)
            }
        }
    }

    /// With one allocation for all.
    pub(super) fn words(&mut self, values: &[Known]) -> Vec<ir::Value> {
        self.allocate(values);
        values.iter().map(|known| self.word(*known)).collect()
    }

    /// Makes real every virtual object that these values lead to, and says whether there was any.
    pub(super) fn allocate(&mut self, values: &[Known]) -> bool {
        let layout = Layout::of(&self.path.state, values.iter().copied());
        if layout.objects.is_empty() {
            return false;
        }
        self.is_refused |= layout.is_too_large();
        self.misses.can_share = false;
        let start = self.take_words(layout.words);
        // The addresses come first, since objects can hold each other.
        let mut placed = Vec::new();
        for (id, offset) in layout.objects {
            let Some(object) = self.path.state.objects.remove(&id) else { continue };
            let pointer = ins!(self).iadd_imm_s(start, i64::from(offset + u32::from(object.sort.tag())));
            self.path.state.successors.insert(id, Known::Word(pointer));
            self.path.state.sorts.insert(pointer, object.sort);
            placed.push((object, offset, pointer));
        }
        for (object, offset, pointer) in placed {
            for (index, known) in (0..).zip(object.words) {
                let word = self.word(known);
                ins!(self).store(MEMORY, word, start, offset as i32 + 8 * index);
                if object.sort != Sort::Variable && object.sort != Sort::CELL && known != Known::NONE {
                    let (field, content) =
                        (8 * index - i32::from(object.sort.tag()), self.path.state.current(known));
                    self.path.state.shortcuts.insert(Known::Field(pointer, field), content);
                }
            }
        }
        true
    }

    /// Gives the address of so many new words.
    fn take_words(&mut self, words: usize) -> ir::Value {
        let (shared, done, bytes) = (self.shared(), self.new_block(), 8 * words as i64);
        let start = self.function.dfg.append_block_param(done, I64);
        let free = ins!(self).load(I64, MEMORY, shared, Block::FREE_START);
        let end = ins!(self).load(I64, MEMORY, shared, Block::FREE_END);
        let wanted = ins!(self).iadd_imm_s(free, bytes);
        let is_full = ins!(self).icmp(IntCC::UnsignedGreaterThan, wanted, end);
        self.unless_jump(is_full, done, &[free]);
        self.function.layout.set_cold(self.path.block);
        let count = self.number(words as u64);
        let elsewhere = self.call_rarely(helpers::take_block as *const (), count);
        self.jump(done, &[elsewhere]);
        self.path.block = done;
        let (shared, rest) = (self.shared(), ins!(self).iadd_imm_s(start, bytes));
        ins!(self).store(MEMORY, rest, shared, Block::FREE_START);
        start
    }
}
