//! The registers that are live at one point of a backward walk, and those that were live at each label.
//!
//! A copy of the set for each label would take quadratic time in a long routine with many variables. So
//! a large set is remembered as its differences from the present one, which are found in a log.

use rustc_hash::FxHashMap;

use crate::vm::bytecode::{Reg, Target};

/// Up to this size a copy is faster than reading the log.
const MAX_COPIED: usize = 128;

pub struct LiveSet {
    /// The live registers, each with the end of its open segment.
    ends: FxHashMap<Reg, u32>,
    /// Each register that came or went, and whether it was live before.
    log: Vec<(Reg, bool)>,
    labels: Vec<AtLabel>,
}

#[derive(Clone)]
enum AtLabel {
    Copied(Vec<Reg>),
    /// How the label's set differed from the present one when the log had this length.
    Logged {
        length: usize,
        was_live: FxHashMap<Reg, bool>,
    },
}

impl LiveSet {
    pub fn new(labels: u32) -> Self {
        Self {
            ends: FxHashMap::default(),
            log: Vec::new(),
            labels: vec![AtLabel::Copied(Vec::new()); labels as usize],
        }
    }

    pub fn contains(&self, register: Reg) -> bool {
        self.ends.contains_key(&register)
    }

    /// Opens a segment with this end, unless the register has one.
    pub fn insert(&mut self, register: Reg, end: u32) {
        self.ends.entry(register).or_insert_with(|| {
            self.log.push((register, false));
            end
        });
    }

    /// The end of the segment that this closes.
    pub fn remove(&mut self, register: Reg) -> Option<u32> {
        self.ends.remove(&register).inspect(|_| self.log.push((register, true)))
    }

    /// Removes the registers that may be dead at the label, or all if there is none. Gives each with its end.
    pub fn remove_for(&mut self, label: Option<Target>) -> Vec<(Reg, u32)> {
        let dead = label.and_then(|label| self.differences(label, false));
        let dead = dead.unwrap_or_else(|| self.ends.keys().copied().collect());
        dead.into_iter().filter_map(|register| Some((register, self.remove(register)?))).collect()
    }

    pub fn remember_at(&mut self, label: Target) {
        self.labels[label as usize] = match self.ends.len() {
            ..=MAX_COPIED => AtLabel::Copied(self.ends.keys().copied().collect()),
            _ => AtLabel::Logged { length: self.log.len(), was_live: FxHashMap::default() },
        };
    }

    /// Adds to `registers` at least those that are live at the label and not now.
    pub fn needed_at(&mut self, label: Target, registers: &mut Vec<Reg>) {
        match &self.labels[label as usize] {
            AtLabel::Copied(live) => registers.extend(live),
            AtLabel::Logged { .. } => registers.extend(self.differences(label, true).unwrap_or_default()),
        }
    }

    /// For a logged label: the registers that are live only there, or else those that are live only now.
    fn differences(&mut self, label: Target, live_there: bool) -> Option<Vec<Reg>> {
        let AtLabel::Logged { length, was_live } = &mut self.labels[label as usize] else { return None };
        for &(register, before) in &self.log[std::mem::replace(length, self.log.len())..] {
            was_live.entry(register).or_insert(before);
        }
        was_live.retain(|register, there| *there != self.ends.contains_key(register));
        Some(
            was_live
                .iter()
                .filter(|(_, there)| **there == live_there)
                .map(|(register, _)| *register)
                .collect(),
        )
    }
}
