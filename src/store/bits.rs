//! Strings of bits as values. The spare bits of the last word are zero, so equal strings have equal words.

use super::{Kind, Mutator, Value};

const WORD_BITS: usize = u64::BITS as usize;

#[derive(Clone, Copy)]
pub struct Bits<'a> {
    pub width: usize,
    pub words: &'a [u64],
}

impl Bits<'_> {
    pub fn words_for(width: usize) -> usize {
        width.div_ceil(WORD_BITS)
    }

    /// The word that holds a position, and the position's mask there.
    pub fn place(position: usize) -> (usize, u64) {
        (position / WORD_BITS, 1 << (position % WORD_BITS))
    }

    pub fn has(self, position: usize) -> bool {
        let (word, mask) = Self::place(position);
        self.words.get(word).is_some_and(|word| word & mask != 0)
    }
}

impl Value {
    pub fn as_bits<'a>(self) -> Option<Bits<'a>> {
        let (spare, words) = self.as_raw(Kind::BitString)?;
        Some(Bits { width: words.len() * WORD_BITS - usize::from(spare), words })
    }
}

impl Mutator {
    /// The first `width` bits of the words. Those that they lack are zero.
    pub fn bits(&mut self, width: usize, mut words: Vec<u64>) -> Value {
        words.resize(Bits::words_for(width), 0);
        let spare = words.len() * WORD_BITS - width;
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> spare;
        }
        self.raw(Kind::BitString, spare as u16, &words)
    }
}
