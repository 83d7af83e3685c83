//! A value is one tagged word. All tagging is in this file, but for what `encoding` lends to the native tier.
//!
//! | low bits    | the word is |
//! | ----------- | --- |
//! | `.... ...1` | a 63-bit integer; as an object's first word, the address of a record's shape |
//! | `.... .000` | the address of an object that starts with a header or a shape |
//! | `.... .010` | the address of a list cell: head and tail, no header |
//! | `.... .100` | the address of a variable: one word, no header |
//! | `0... .110` | an atom, a name, a marker, a hole, a header or a forwarding address |
//! | `1nra s110` | an unbound variable's state: needed, read-only, annotated, shadowed, and its first waiter above |
//!
//! No two of these can be confused, so the collector scans memory word by word without parsing it.

#[cfg(not(target_pointer_width = "64"))]
compile_error!("ozflow needs a 64-bit target");

use super::Atom;
use crate::sync::plain::{AtomicU64, Ordering};

/// An Oz value or variable. `==` on it is identity, not Oz's equality.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Value(u64);

pub const TAG_MASK: u64 = 0b111;
const OBJECT: u64 = 0b000;
pub const CONS: u64 = 0b010;
pub const VARIABLE: u64 = 0b100;
pub const IMMEDIATE: u64 = 0b110;

const PAYLOAD_SHIFT: u32 = 8;
const ATOM: u64 = 0x06;
const NAME: u64 = 0x0E;
const BIG_FEATURE: u64 = 0x16;
const MARKER: u64 = 0x1E;
const HEADER: u64 = 0x26;
const RAW_HEADER: u64 = 0x2E;
const FORWARD: u64 = 0x36;
const HOLE: u64 = 0x3E;
/// A hole has its field's word from the first of these bits on, and its structure from the second.
pub const HOLE_SHIFTS: (i64, i64) = (PAYLOAD_SHIFT as i64, PAYLOAD_SHIFT as i64 + 8);
pub const UNBOUND: u64 = 0x86;
pub const UNBOUND_MASK: u64 = 0x87;
pub const NEEDED: u64 = 0x40;
const READ_ONLY: u64 = 0x20;
/// See [`annotation`](super::annotation).
pub const ANNOTATED: u64 = 0x10;
/// Some space has, or has had, a proxy for it.
pub const SHADOWED: u64 = 0x08;

impl Value {
    pub const FALSE: Self = Self::immediate(NAME, 0);
    pub const TRUE: Self = Self::immediate(NAME, 1);
    pub const UNIT: Self = Self::immediate(NAME, 2);
    pub const NIL: Self = Self::atom(Atom::NIL);
    /// No Oz value: an empty slot, the end of a chain, or a result that is still to come.
    pub const NONE: Self = Self::immediate(HOLE, 0);
    /// No Oz value: a slot whose content was taken.
    pub const TAKEN: Self = Self::marker(1);

    pub const MIN_SMALL: i64 = i64::MIN >> 1;
    pub const MAX_SMALL: i64 = i64::MAX >> 1;

    pub(super) const fn marker(number: u64) -> Self {
        Self::immediate(MARKER, number)
    }

    const fn immediate(tag: u64, payload: u64) -> Self {
        Self(payload << PAYLOAD_SHIFT | tag)
    }

    fn payload(self, tag: u64) -> Option<u64> {
        (self.0 & 0xFF == tag).then_some(self.0 >> PAYLOAD_SHIFT)
    }

    /// An integer that is known to fit 63 bits. `Mutator::int` takes any.
    #[inline(always)]
    pub const fn small(number: i64) -> Self {
        debug_assert!(Self::MIN_SMALL <= number && number <= Self::MAX_SMALL);
        Self((number << 1 | 1) as u64)
    }

    #[inline(always)]
    pub fn checked_small(number: i64) -> Option<Self> {
        number.checked_mul(2).map(|doubled| Self(doubled as u64 | 1))
    }

    #[inline(always)]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<i64> {
        self.is_small().then_some(self.0 as i64 >> 1)
    }

    /// The same small integer, in a form that lets the optimiser drop the test of its tag.
    #[inline(always)]
    pub fn known_small(self) -> Self {
        Self(self.0 | 1)
    }

    /// Two numbers that compare as the two values do, if both are small integers.
    #[inline(always)]
    pub fn small_order(self, other: Self) -> Option<(i64, i64)> {
        (self.0 & other.0 & 1 == 1).then_some((self.0 as i64, other.0 as i64))
    }

    /// The sum, if both operands and the result are small integers.
    #[inline(always)]
    pub fn small_add(self, other: Self) -> Option<Self> {
        let (a, b) = self.small_order(other)?;
        (a - 1).checked_add(b).map(|sum| Self(sum as u64))
    }

    #[inline(always)]
    pub fn small_sub(self, other: Self) -> Option<Self> {
        let (a, b) = self.small_order(other)?;
        a.checked_sub(b - 1).map(|difference| Self(difference as u64))
    }

    #[inline(always)]
    pub fn small_mul(self, other: Self) -> Option<Self> {
        let (a, b) = self.small_order(other)?;
        (a - 1).checked_mul(b >> 1).map(|product| Self(product as u64 | 1))
    }

    pub const fn atom(atom: Atom) -> Self {
        Self::immediate(ATOM, atom.index() as u64)
    }

    pub fn as_atom(self) -> Option<Atom> {
        self.payload(ATOM).map(|index| Atom::from_index(index as u32))
    }

    /// A name of the top level. A thread that may be in a space asks [`Mutator::new_name`](super::Mutator::new_name).
    pub fn new_name() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(3);
        // Relaxed: only uniqueness matters.
        Self::immediate(NAME, NEXT.fetch_add(1, Ordering::Relaxed))
    }

    /// True for `true`, `false` and `unit` too.
    pub fn is_name(self) -> bool {
        self.0 & 0xFF == NAME
    }

    #[inline(always)]
    pub const fn character(character: char) -> Self {
        Self::small(character as i64)
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Self {
        Self::immediate(NAME, truth as u64)
    }

    pub fn as_bool(self) -> Option<bool> {
        match self {
            Self::TRUE => Some(true),
            Self::FALSE => Some(false),
            _ => None,
        }
    }

    /// An atom or a name.
    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & 0xFF & !(ATOM ^ NAME) == ATOM
    }

    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        !self.is_small() && self.0 & TAG_MASK != IMMEDIATE
    }

    #[inline(always)]
    pub fn is_cons(self) -> bool {
        self.0 & TAG_MASK == CONS
    }

    /// Whether this is a variable, bound or not. After `resolve`, whether it is unbound.
    #[inline(always)]
    pub fn is_variable(self) -> bool {
        self.0 & TAG_MASK == VARIABLE
    }

    #[inline(always)]
    pub fn is_boxed(self) -> bool {
        self.0 & TAG_MASK == OBJECT
    }

    /// Whether this stands for a result that no other thread can see: [`Value::NONE`] or a hole.
    #[inline(always)]
    pub fn is_private(self) -> bool {
        self.0 & 0xFF == HOLE
    }

    /// The word itself, for hashing and for telling values apart between two safepoints.
    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// An aligned address outside the heap, disguised as an integer so that the collector skips it.
    #[inline(always)]
    pub fn foreign<T>(address: *const T) -> Self {
        Self(address as u64 | 1)
    }

    #[inline(always)]
    pub fn foreign_address<T>(self) -> *const T {
        (self.0 - 1) as *const T
    }
}

/// The words that only the store sees.
impl Value {
    #[inline(always)]
    pub(super) const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline(always)]
    pub(super) fn boxed_at(address: *mut u64) -> Self {
        Self(address as u64 | OBJECT)
    }

    #[inline(always)]
    pub(super) fn cons_at(address: *mut u64) -> Self {
        Self(address as u64 | CONS)
    }

    #[inline(always)]
    pub(super) fn variable_at(address: *mut u64) -> Self {
        Self(address as u64 | VARIABLE)
    }

    #[inline(always)]
    pub(super) fn address(self) -> *mut u64 {
        (self.0 & !TAG_MASK) as *mut u64
    }

    // Subtracting a known tag folds into the load's offset, which masking does not.

    #[inline(always)]
    pub(super) fn boxed_address(self) -> *mut u64 {
        self.0 as *mut u64
    }

    #[inline(always)]
    pub(super) fn cons_address(self) -> *mut u64 {
        (self.0 - CONS) as *mut u64
    }

    #[inline(always)]
    pub(super) fn variable_address(self) -> *mut u64 {
        (self.0 - VARIABLE) as *mut u64
    }

    /// The same kind of pointer to another address.
    #[inline(always)]
    pub(super) fn moved_to(self, address: *mut u64) -> Self {
        Self(address as u64 | self.0 & TAG_MASK)
    }

    pub(super) fn big_feature(index: usize) -> Self {
        Self::immediate(BIG_FEATURE, index as u64)
    }

    pub(super) fn as_big_feature(self) -> Option<usize> {
        self.payload(BIG_FEATURE).map(|index| index as usize)
    }

    /// Addresses have at most 48 bits, which leaves a byte for the field.
    #[inline(always)]
    pub(super) fn hole(structure: Self, word: u8) -> Self {
        Self(structure.0 << HOLE_SHIFTS.1 | u64::from(word) << HOLE_SHIFTS.0 | HOLE)
    }

    #[inline(always)]
    pub(super) fn as_hole(self) -> Option<(Self, u8)> {
        (self.is_private() && self != Self::NONE)
            .then_some((Self(self.0 >> HOLE_SHIFTS.1), (self.0 >> HOLE_SHIFTS.0) as u8))
    }

    /// What the collector leaves in the first word of something that it moved.
    #[inline(always)]
    pub(super) fn forward(to: Self) -> Self {
        Self::immediate(FORWARD, to.0)
    }

    #[inline(always)]
    pub(super) fn as_forward(self) -> Option<Self> {
        self.payload(FORWARD).map(Self)
    }
}

/// The first word of an object that is no record: its kind, 16 bits for the kind's own use, and how
/// many words follow. After a raw header, those words are no values.
#[derive(Clone, Copy)]
pub(super) struct Header(u64);

impl Header {
    pub const MAX_LENGTH: usize = u32::MAX as usize;

    #[inline(always)]
    pub const fn new(kind: u8, raw: bool, detail: u16, length: usize) -> Self {
        let tag = if raw { RAW_HEADER } else { HEADER };
        Self(tag | (kind as u64) << 8 | (detail as u64) << 16 | (length as u64) << 32)
    }

    #[inline(always)]
    pub fn of(first_word: Value) -> Option<Self> {
        (!first_word.is_small()).then_some(Self(first_word.0))
    }

    /// How many words a scan must skip after `word`.
    #[inline(always)]
    pub fn raw_length(word: Value) -> usize {
        if word.0 & 0xFF == RAW_HEADER { Self(word.0).length() } else { 0 }
    }

    /// Whether `first_word` is a header of this kind. A shape's address is odd, so it is none.
    #[inline(always)]
    pub fn has_kind(first_word: Value, kind: u8, raw: bool) -> bool {
        first_word.0 as u16 == Self::new(kind, raw, 0, 0).0 as u16
    }

    #[inline(always)]
    pub const fn word(self) -> Value {
        Value(self.0)
    }

    #[inline(always)]
    pub fn kind(self) -> u8 {
        (self.0 >> 8) as u8
    }

    #[inline(always)]
    pub fn detail(self) -> u16 {
        (self.0 >> 16) as u16
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// The word of a variable that is not bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Unbound(u64);

impl Unbound {
    pub const FREE: Self = Self(UNBOUND);

    #[inline(always)]
    pub fn of(word: Value) -> Option<Self> {
        (word.0 & UNBOUND_MASK == UNBOUND).then_some(Self(word.0))
    }

    #[inline(always)]
    pub fn word(self) -> Value {
        Value(self.0)
    }

    #[inline(always)]
    pub fn is_needed(self) -> bool {
        self.0 & NEEDED != 0
    }

    #[inline(always)]
    pub fn is_read_only(self) -> bool {
        self.0 & READ_ONLY != 0
    }

    #[inline(always)]
    pub fn needed(self) -> Self {
        Self(self.0 | NEEDED)
    }

    #[inline(always)]
    pub fn read_only(self) -> Self {
        Self(self.0 | READ_ONLY)
    }

    #[inline(always)]
    pub fn is_annotated(self) -> bool {
        self.0 & ANNOTATED != 0
    }

    /// Whether unification may do more than swap it.
    #[inline(always)]
    pub fn needs_care(self) -> bool {
        self.0 & (READ_ONLY | ANNOTATED) != 0
    }

    #[inline(always)]
    pub fn annotated_by(self, head: Value) -> Self {
        Self(self.0 & 0xFF | ANNOTATED | head.0 << PAYLOAD_SHIFT)
    }

    #[inline(always)]
    pub fn plain(self) -> Self {
        Self(self.0 & 0xFF & !ANNOTATED)
    }

    #[inline(always)]
    pub fn is_shadowed(self) -> bool {
        self.0 & SHADOWED != 0
    }

    pub fn shadowed(self) -> Self {
        Self(self.0 | SHADOWED)
    }

    /// The newest waiter, or [`Value::NONE`].
    #[inline(always)]
    pub fn waiters(self) -> Value {
        match self.0 >> PAYLOAD_SHIFT {
            0 => Value::NONE,
            address => Value(address),
        }
    }

    #[inline(always)]
    pub fn with_waiters(self, first: Value) -> Self {
        let address = if first.is_boxed() { first.0 } else { 0 };
        Self(self.0 & 0xFF | address << PAYLOAD_SHIFT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_arithmetic_stops_at_the_edges() {
        let (max, min, one) =
            (Value::small(Value::MAX_SMALL), Value::small(Value::MIN_SMALL), Value::small(1));
        assert_eq!(max.small_add(one), None);
        assert_eq!(min.small_sub(one), None);
        assert_eq!(min.small_mul(Value::small(-1)), None);
        assert_eq!(max.small_add(min), Some(Value::small(-1)));
        assert_eq!(max.small_mul(Value::small(-1)), Some(Value::small(-Value::MAX_SMALL)));
        assert_eq!(Value::checked_small(Value::MAX_SMALL + 1), None);
        assert_eq!(one.small_add(Value::NIL), None);
    }
}
