//! The numbers, texts and constants that a pickle's body is made of, and the tags of its instructions.

use std::sync::Arc;

use dashu_int::{IBig, Sign, UBig};
use rustc_hash::FxHashMap;

use super::defect::{Defect, require};
use crate::kernel::Constant;

/// These numbers are the stored format: none is ever changed or given another meaning.
pub mod tag {
    pub const INT: u8 = 1;
    pub const BIG_INT: u8 = 2;
    pub const FLOAT: u8 = 3;
    pub const ATOM: u8 = 4;
    pub const FALSE: u8 = 5;
    pub const TRUE: u8 = 6;
    pub const UNIT: u8 = 7;

    pub const NAME: u8 = 16;
    pub const BYTES: u8 = 17;
    pub const LIBRARY: u8 = 18;
    pub const AGAIN: u8 = 19;
    pub const LATER: u8 = 20;
    pub const FILL: u8 = 21;
    pub const LIST: u8 = 22;
    pub const TUPLE: u8 = 23;
    pub const ARITY: u8 = 24;
    pub const RECORD: u8 = 25;
    pub const CHUNK: u8 = 26;
    pub const CODE: u8 = 27;
    pub const PROCEDURE: u8 = 28;
    pub const CLASS: u8 = 29;
    pub const BITS: u8 = 30;

    /// The properties of a class.
    pub const LOCKING: u8 = 1;
    pub const FINAL: u8 = 2;
}

#[derive(Default)]
pub struct Writer {
    pub bytes: Vec<u8>,
    texts: FxHashMap<Box<str>, usize>,
}

impl Writer {
    pub fn byte(&mut self, byte: u8) {
        self.bytes.push(byte);
    }

    pub fn number(&mut self, mut number: usize) {
        while number >= 0x80 {
            self.byte(number as u8 | 0x80);
            number >>= 7;
        }
        self.byte(number as u8);
    }

    pub fn tagged(&mut self, tag: u8, number: usize) {
        self.byte(tag);
        self.number(number);
    }

    pub fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as usize);
    }

    pub fn blob(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.bytes.extend(bytes);
    }

    /// Each text is spelt out once, and has a number from then on.
    pub fn text(&mut self, text: &str) {
        if let Some(&number) = self.texts.get(text) {
            return self.number(number);
        }
        self.texts.insert(text.into(), self.texts.len() + 1);
        self.number(0);
        self.blob(text.as_bytes());
    }

    pub fn int(&mut self, number: i64) {
        self.byte(tag::INT);
        self.signed(number);
    }

    pub fn big_int(&mut self, number: IBig) {
        let (sign, magnitude) = number.into_parts();
        self.bytes.extend([tag::BIG_INT, u8::from(sign == Sign::Negative)]);
        self.blob(&magnitude.to_le_bytes());
    }

    pub fn atom(&mut self, text: &str) {
        self.byte(tag::ATOM);
        self.text(text);
    }

    pub fn constant(&mut self, constant: &Constant) {
        match constant {
            Constant::Int(number) => match i64::try_from(number) {
                Ok(number) => self.int(number),
                Err(_) => self.big_int(number.clone()),
            },
            Constant::Float(number) => {
                self.byte(tag::FLOAT);
                self.bytes.extend(number.to_le_bytes());
            }
            Constant::Atom(text) => self.atom(text),
            Constant::Bool(truth) => self.byte(if *truth { tag::TRUE } else { tag::FALSE }),
            Constant::Unit => self.byte(tag::UNIT),
        }
    }
}

/// Roughly, what a text takes beside its characters, here and as an atom.
const TEXT_BYTES: usize = 160;

pub struct Reader<'a> {
    rest: &'a [u8],
    texts: Vec<Arc<str>>,
    /// How many more bytes of memory loading may take.
    budget: usize,
}

impl<'a> Reader<'a> {
    pub fn new(body: &'a [u8], budget: usize) -> Self {
        Self { rest: body, texts: Vec::new(), budget }
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// To be called before memory is taken for what was read.
    pub fn spend(&mut self, bytes: usize) -> Result<(), Defect> {
        self.budget = self.budget.checked_sub(bytes).ok_or(Defect::TooLarge)?;
        Ok(())
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], Defect> {
        self.rest.split_off(..count).ok_or(Defect::Damaged("it ends inside a value"))
    }

    pub fn array<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], Defect> {
        self.take(COUNT).map(|bytes| std::array::from_fn(|index| bytes[index]))
    }

    pub fn byte(&mut self) -> Result<u8, Defect> {
        Ok(self.take(1)?[0])
    }

    pub fn flag(&mut self) -> Result<bool, Defect> {
        let byte = self.byte()?;
        require(byte <= 1, "a flag is neither set nor clear").map(|()| byte == 1)
    }

    pub fn number(&mut self) -> Result<usize, Defect> {
        let mut number = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let byte = self.byte()?;
            let bits = usize::from(byte & 0x7F);
            require(bits << shift >> shift == bits, "a number is too large")?;
            number |= bits << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Defect::Damaged("a number is too large"))
    }

    pub fn signed(&mut self) -> Result<i64, Defect> {
        self.number().map(|bits| (bits >> 1) as i64 ^ -((bits & 1) as i64))
    }

    pub fn blob(&mut self) -> Result<&'a [u8], Defect> {
        let length = self.number()?;
        let bytes = self.take(length)?;
        self.spend(length).map(|()| bytes)
    }

    /// The text, and its place among the texts so far.
    pub fn numbered_text(&mut self) -> Result<(usize, &Arc<str>), Defect> {
        let index = match self.number()?.checked_sub(1) {
            Some(index) => index,
            None => {
                let text = str::from_utf8(self.blob()?).or(Err(Defect::Damaged("a text is not UTF-8")))?;
                self.spend(TEXT_BYTES)?;
                self.texts.push(text.into());
                self.texts.len() - 1
            }
        };
        Ok((index, self.texts.get(index).ok_or(Defect::Damaged("it refers to a text that it lacks"))?))
    }

    /// Each use is paid for, since whoever gets the text may copy or hash it.
    pub fn text(&mut self) -> Result<Arc<str>, Defect> {
        let text = self.numbered_text()?.1.clone();
        self.spend(text.len()).map(|()| text)
    }

    pub fn constant(&mut self, tag: u8) -> Result<Constant, Defect> {
        Ok(match tag {
            tag::INT => Constant::Int(self.signed()?.into()),
            tag::BIG_INT => {
                Constant::Int(IBig::from_parts(Sign::from(self.flag()?), UBig::from_le_bytes(self.blob()?)))
            }
            tag::FLOAT => Constant::Float(f64::from_le_bytes(self.array()?)),
            tag::ATOM => Constant::Atom(self.text()?),
            tag::FALSE | tag::TRUE => Constant::Bool(tag == tag::TRUE),
            tag::UNIT => Constant::Unit,
            _ => return Err(Defect::Damaged("it has an unknown kind of value")),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_at_the_edges() {
        let numbers = [0, 1, -1, 63, 64, -64, -65, i64::MAX, i64::MIN];
        let mut writer = Writer::default();
        numbers.iter().for_each(|number| writer.signed(*number));
        let mut reader = Reader::new(&writer.bytes, 0);
        assert_eq!(numbers.map(|_| reader.signed().unwrap()), numbers);
        assert!(Reader::new(&[0xFF; 11], 0).number().is_err());
        assert!(Reader::new(&[[0x80; 9].as_slice(), &[2]].concat(), 0).number().is_err());
    }
}
