//! Sorts of value, the checks that show one, and the following of bound variables.

use cranelift_codegen::ir::condcodes::IntCC::{Equal, NotEqual};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::state::Known;
use super::{Flow, MEMORY, Translator};
use crate::store::encoding::{self, CONS, IMMEDIATE, TAG_MASK, UNBOUND, UNBOUND_MASK, VARIABLE};
use crate::store::{Kind, Shape, Value};
use crate::vm::bytecode::Reg;
use crate::vm::code::Address;
use crate::vm::native::helpers;
use crate::vm::native::profile::Sorts;

#[derive(Clone, Copy)]
pub enum Sort {
    Small,
    /// Neither a pointer nor an integer.
    Literal,
    Cons,
    Record(&'static Shape),
    Object(Kind),
    Closure(Address),
    /// One that this run has made, and so a young one. It may have been bound since.
    Variable,
    /// Neither a variable nor a failed value.
    Determined,
}

impl PartialEq for Sort {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Record(a), Self::Record(b)) => a.is(b),
            (Self::Object(a), Self::Object(b)) => a == b,
            (Self::Closure(a), Self::Closure(b)) => a == b,
            (a, b) => std::mem::discriminant(&a) == std::mem::discriminant(&b),
        }
    }
}

impl Sort {
    pub const FLOAT: Self = Self::Object(Kind::Float);
    pub const CELL: Self = Self::Object(Kind::Cell);

    /// For a constant, which is no variable.
    pub fn of(value: Value) -> Self {
        match (value.as_boxed_record(), value.kind()) {
            (Some((shape, _)), _) => Self::Record(shape),
            (_, Some(Kind::Closure)) => Self::Closure(Address::of_closure(value)),
            (_, Some(kind)) => Self::Object(kind),
            _ if value.is_cons() => Self::Cons,
            _ if value.is_small() => Self::Small,
            _ => Self::Literal,
        }
    }

    pub fn tag(self) -> u8 {
        match self {
            Self::Cons => CONS as u8,
            Self::Variable => VARIABLE as u8,
            _ => 0,
        }
    }

    pub fn implies(self, other: Self) -> bool {
        match (self, other) {
            (Self::Variable | Self::Object(Kind::Failed), Self::Determined) => false,
            (_, Self::Determined) | (Self::Closure(_), Self::Object(Kind::Closure)) => true,
            _ => self == other,
        }
    }

    /// The most that can be said of a value that is of one sort or the other.
    pub fn or(self, other: Self) -> Option<Self> {
        let wider = [self, Self::Object(Kind::Closure), Self::Determined];
        wider.into_iter().find(|sort| self.implies(*sort) && other.implies(*sort))
    }

    fn coarsely(self) -> Option<Sorts> {
        Some(match self {
            Self::Small => Sorts::SMALL,
            Self::Literal => Sorts::LITERAL,
            Self::Cons => Sorts::CONS,
            Self::Record(_) => Sorts::RECORD,
            Self::Object(kind) => Sorts::of_kind(kind),
            Self::Closure(_) => Sorts::CLOSURE,
            Self::Variable | Self::Determined => return None,
        })
    }
}

/// A value that an instruction reads, with the sorts that it is worth trying.
#[derive(Clone, Copy)]
pub struct Operand {
    pub known: Known,
    pub sorts: Sorts,
}

impl Operand {
    pub fn may_be(self, sorts: Sorts) -> bool {
        self.sorts.meets(sorts)
    }
}

impl Translator {
    /// The instruction's operand of this index. Bound variables are followed, if any have been met.
    pub(super) fn operand(&mut self, index: usize, register: Reg) -> Operand {
        self.as_operand(index, self.get(register))
    }

    pub(super) fn as_operand(&mut self, index: usize, known: Known) -> Operand {
        let noted = self.seen.operands.get(index).copied().unwrap_or(Sorts::ALL);
        let known = if noted.meets(Sorts::VARIABLE) { self.resolve(known) } else { known };
        self.unresolved(index, known)
    }

    pub(super) fn unresolved(&self, index: usize, known: Known) -> Operand {
        let noted = self.seen.operands.get(index).copied().unwrap_or(Sorts::ALL);
        Operand { known, sorts: self.path.state.sort(known).and_then(Sort::coarsely).unwrap_or(noted) }
    }

    /// Follows bound variables, to a value or to a variable that was unbound just now.
    pub(super) fn resolve(&mut self, known: Known) -> Known {
        let known = self.path.state.current(known);
        let is_real = matches!(known, Known::Word(_) | Known::Field(..));
        if !is_real || self.path.state.sort(known).is_some_and(|sort| sort != Sort::Variable) {
            return known;
        }
        let (word, done) = (self.word(known), self.new_block());
        let resolved = self.function.dfg.append_block_param(done, I64);
        let is_variable = self.has_tag(word, VARIABLE);
        self.unless_jump(is_variable, done, &[word]);
        let content = self.content(word);
        let is_bound = self.masked(content, UNBOUND_MASK, NotEqual, UNBOUND);
        self.unless_jump(is_bound, done, &[word]);
        let is_alias = self.has_tag(content, VARIABLE);
        self.unless_jump(is_alias, done, &[content]);
        self.function.layout.set_cold(self.path.block);
        let further = self.call_rarely(helpers::resolve as *const (), word);
        self.jump(done, &[further]);
        self.path.block = done;
        self.path.state.shortcuts.insert(Known::Word(word), Known::Word(resolved));
        Known::Word(resolved)
    }

    /// A variable's word. Like every atomic operation of Cranelift, the load is SeqCst.
    pub(super) fn content(&mut self, variable: ir::Value) -> ir::Value {
        let address = ins!(self).iadd_imm_s(variable, -(VARIABLE as i64));
        ins!(self).atomic_load(I64, MEMORY, address)
    }

    pub(super) fn masked(
        &mut self,
        word: ir::Value,
        mask: u64,
        test: ir::condcodes::IntCC,
        bits: u64,
    ) -> ir::Value {
        let masked = ins!(self).band_imm_s(word, mask as i64);
        ins!(self).icmp_imm_s(test, masked, bits as i64)
    }

    pub(super) fn has_tag(&mut self, word: ir::Value, tag: u64) -> ir::Value {
        // The difference is also the address, which the code usually goes on to need.
        let untagged = if tag == 0 { word } else { ins!(self).iadd_imm_s(word, -(tag as i64)) };
        self.masked(untagged, TAG_MASK, Equal, 0)
    }

    pub(super) fn is_word(&mut self, word: ir::Value, value: Value) -> ir::Value {
        ins!(self).icmp_imm_s(Equal, word, value.bits() as i64)
    }

    /// Whether a boxed value is an object of this kind.
    fn has_kind(&mut self, word: ir::Value, test: ir::condcodes::IntCC, kind: Kind) -> ir::Value {
        let start = ins!(self).uload16(I64, MEMORY, word, 0);
        ins!(self).icmp_imm_s(test, start, i64::from(encoding::header(kind, 0, 0).bits() as u16))
    }

    /// Goes on where the value is of this sort, and misses elsewhere.
    pub(super) fn expect(&mut self, known: Known, sort: Sort) -> Flow<Known> {
        let (known, held) = (self.path.state.current(known), self.path.state.sort(known));
        match held {
            Some(held) if held.implies(sort) => return Ok(known),
            Some(held) if !sort.implies(held) => return self.miss(),
            _ => {}
        }
        let word = self.word(known);
        let holds = match sort {
            Sort::Small => self.masked(word, 1, NotEqual, 0),
            Sort::Literal => self.has_tag(word, IMMEDIATE),
            Sort::Cons => self.has_tag(word, CONS),
            Sort::Variable => {
                let is_variable = self.has_tag(word, VARIABLE);
                self.check(is_variable);
                self.is_young(word)
            }
            Sort::Record(shape) => {
                self.check_boxed(word);
                let first = ins!(self).load(I64, MEMORY, word, 0);
                self.is_word(first, Value::foreign(shape))
            }
            Sort::Object(kind) => {
                self.check_boxed(word);
                self.has_kind(word, Equal, kind)
            }
            Sort::Closure(entry) => {
                self.expect(known, Sort::Object(Kind::Closure))?;
                let routine = self.word(self.field(known, 0, 1));
                self.is_word(routine, entry.word())
            }
            Sort::Determined => return Ok(self.check_determined(word)),
        };
        self.check(holds);
        self.path.state.sorts.insert(word, sort);
        Ok(Known::Word(word))
    }

    pub(super) fn check_boxed(&mut self, word: ir::Value) {
        let is_boxed = self.has_tag(word, 0);
        self.check(is_boxed);
    }

    fn check_determined(&mut self, word: ir::Value) -> Known {
        let done = self.new_block();
        // Of all tags, only those of objects and variables have both low bits clear.
        let is_suspect = self.masked(word, 0b11, Equal, 0);
        self.unless_jump(is_suspect, done, &[]);
        self.check_boxed(word);
        let has_not_failed = self.has_kind(word, NotEqual, Kind::Failed);
        self.check(has_not_failed);
        self.jump(done, &[]);
        self.path.block = done;
        self.path.state.sorts.insert(word, Sort::Determined);
        Known::Word(word)
    }

    /// Shows that an operand is determined, by the cheapest check that its notes allow.
    pub(super) fn expect_determined(&mut self, operand: Operand) -> Flow<Known> {
        let is_shown = self.path.state.sort(operand.known).is_some();
        let is_only = |sorts| !is_shown && operand.may_be(sorts) && operand.sorts.is_within(sorts);
        match () {
            () if is_only(Sorts::SMALL) => self.expect(operand.known, Sort::Small),
            () if is_only(Sorts::LITERAL) => self.expect(operand.known, Sort::Literal),
            () => self.expect(operand.known, Sort::Determined),
        }
    }

    pub(super) fn is_young(&mut self, pointer: ir::Value) -> ir::Value {
        let block = ins!(self).band_imm_s(pointer, -(encoding::BLOCK_BYTES as i64));
        let space = ins!(self).load(I64, MEMORY, block, 0);
        ins!(self).icmp_imm_s(Equal, space, encoding::YOUNG as i64)
    }
}
