//! What the translation knows at one point of one path.
//!
//! No collection happens while native code runs, so whatever has been learnt about a word stays true.

use cranelift_codegen::ir;
use rustc_hash::FxHashMap;

use super::sort::Sort;
use crate::store::Value;
use crate::vm::bytecode::Reg;
use crate::vm::code::Address;

/// A value, as far as the code has had to compute it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Known {
    Constant(Value),
    /// In a machine register. As the content of a float, it is in a floating-point one.
    Word(ir::Value),
    /// An immutable word that has not been loaded, so many bytes from a pointer.
    Field(ir::Value, i32),
    /// The boolean for the outcome of a comparison.
    Truth(ir::Value),
    /// An object that has not been allocated.
    Virtual(ObjectId),
    /// In a structure that this run has allocated, and so a young one.
    Hole {
        structure: ir::Value,
        tag: u8,
        word: u8,
    },
    /// A hole as the interpreter has it.
    AnyHole(ir::Value),
}

impl Known {
    pub const NONE: Self = Self::Constant(Value::NONE);

    pub fn is_hole(self) -> bool {
        matches!(self, Self::Hole { .. } | Self::AnyHole(_))
    }

    pub fn is_private(self) -> bool {
        self == Self::NONE || self.is_hole()
    }
}

pub type ObjectId = u32;

#[derive(Clone)]
pub struct Object {
    pub sort: Sort,
    /// As they would lie in memory.
    pub words: Vec<Known>,
}

#[derive(Clone)]
pub struct FrameState {
    pub entry: Address,
    /// Where it goes on, while it is in a call.
    pub resume: Option<Address>,
    pub closure: Known,
    /// What this run has delivered to the frame's result slot.
    pub result: Known,
    pub registers: Vec<Option<Known>>,
}

impl FrameState {
    pub fn keep_only(&mut self, live: &[Reg]) {
        let mut kept = vec![None; self.registers.len()];
        live.iter().for_each(|register| kept[*register as usize] = self.registers[*register as usize]);
        self.registers = kept;
    }

    pub fn held(&self) -> impl Iterator<Item = (Reg, Known)> {
        (0..).zip(&self.registers).filter_map(|(register, known)| Some((register, (*known)?)))
    }
}

#[derive(Clone, Default)]
pub struct State {
    /// Oldest first: the routine's own, and then those of inlined calls.
    pub frames: Vec<FrameState>,
    pub objects: FxHashMap<ObjectId, Object>,
    /// The objects that have been allocated, and the virtual variables that have been bound.
    pub successors: FxHashMap<ObjectId, Known>,
    /// Fields that have been loaded, and variables that have been followed.
    pub shortcuts: FxHashMap<Known, Known>,
    pub sorts: FxHashMap<ir::Value, Sort>,
    pub unpaid_calls: u32,
    pub has_checked_stack: bool,
}

/// Somewhere that a state keeps a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Register(usize, Reg),
    Result(usize),
    Closure(usize),
    Inside(ObjectId, usize),
}

impl State {
    pub fn top(&self) -> &FrameState {
        self.frames.last().expect("a path has a frame")
    }

    pub fn top_mut(&mut self) -> &mut FrameState {
        self.frames.last_mut().expect("a path has a frame")
    }

    pub fn get(&self, register: Reg) -> Known {
        self.current(self.top().registers[register as usize].unwrap_or(Known::NONE))
    }

    /// What stands for it, if it was virtual and is no longer.
    pub fn successor(&self, mut known: Known) -> Known {
        while let Known::Virtual(id) = known
            && let Some(next) = self.successors.get(&id)
        {
            known = *next;
        }
        known
    }

    /// The best form that it has been brought into.
    pub fn current(&self, mut known: Known) -> Known {
        loop {
            known = self.successor(known);
            match self.shortcuts.get(&known) {
                Some(next) => known = *next,
                None => return known,
            }
        }
    }

    pub fn sort(&self, known: Known) -> Option<Sort> {
        match self.current(known) {
            Known::Constant(value) => Some(Sort::of(value)),
            Known::Word(word) => self.sorts.get(&word).copied(),
            Known::Truth(_) => Some(Sort::Literal),
            Known::Virtual(id) => Some(self.objects[&id].sort),
            Known::Field(..) | Known::Hole { .. } | Known::AnyHole(_) => None,
        }
    }

    /// The places in the frames.
    pub fn roots(&self) -> Vec<Place> {
        let of_frame = |(depth, frame): (usize, &FrameState)| {
            let registers = frame.held().map(|(register, _)| Place::Register(depth, register));
            [Place::Result(depth), Place::Closure(depth)].into_iter().chain(registers).collect::<Vec<_>>()
        };
        self.frames.iter().enumerate().flat_map(of_frame).collect()
    }

    pub fn at(&self, place: Place) -> Option<Known> {
        let known = match place {
            Place::Register(depth, register) => self.frames[depth].registers[register as usize]?,
            Place::Result(depth) => self.frames[depth].result,
            Place::Closure(depth) => self.frames[depth].closure,
            Place::Inside(id, index) => self.objects.get(&id)?.words[index],
        };
        Some(self.successor(known))
    }

    pub fn put(&mut self, place: Place, known: Known) {
        match place {
            Place::Register(depth, register) => self.frames[depth].registers[register as usize] = Some(known),
            Place::Result(depth) => self.frames[depth].result = known,
            Place::Closure(depth) => self.frames[depth].closure = known,
            Place::Inside(id, index) => {
                _ = self.objects.entry(id).and_modify(|object| object.words[index] = known)
            }
        }
    }

    /// The virtual objects that these values lead to, each once.
    pub fn reachable(&self, from: impl IntoIterator<Item = Known>) -> Vec<ObjectId> {
        let (mut found, mut pending): (Vec<ObjectId>, Vec<Known>) = (Vec::new(), from.into_iter().collect());
        while let Some(known) = pending.pop() {
            if let Known::Virtual(id) = self.current(known)
                && !found.contains(&id)
            {
                found.push(id);
                pending.extend(&self.objects[&id].words);
            }
        }
        found
    }

    pub fn all_reachable(&self) -> Vec<ObjectId> {
        self.reachable(self.roots().into_iter().filter_map(|place| self.at(place)))
    }

    /// Replaces each object that is no longer virtual, wherever it is held.
    pub fn settle(&mut self) {
        let inside =
            |id: ObjectId| (0..self.objects[&id].words.len()).map(move |index| Place::Inside(id, index));
        let places: Vec<Place> =
            self.all_reachable().into_iter().flat_map(inside).chain(self.roots()).collect();
        for place in places {
            self.at(place).into_iter().for_each(|known| self.put(place, known));
        }
    }

    pub fn is_virtual(&self, known: Known, sort: Sort) -> Option<ObjectId> {
        let Known::Virtual(id) = self.current(known) else { return None };
        self.objects[&id].sort.implies(sort).then_some(id)
    }
}
