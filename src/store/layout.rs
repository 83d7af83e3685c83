//! How values lie in memory: the only code besides the collector that follows a value's address.
//!
//! Every read here is sound by the store's one rule: a pointer value points at a whole object of its
//! tag's kind until the next safepoint.
#![allow(unsafe_code)]

use super::value::{Header, Unbound};
use super::{Mutator, Shape, Value};
use crate::sync::{self, AtomicU64, Backoff, Ordering};

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        /// What an [`Object`] is. Its owner decides what the slots mean.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[repr(u8)]
        pub enum Kind {
            $($(#[$doc])* $kind,)*
        }

        const KINDS: &[Kind] = &[$(Kind::$kind,)*];
    };
}

kinds! {
    Float,
    BigInt,
    ByteString,
    BitString,
    /// Slots: the engine's code, the name, the home, then what it captured. The detail holds the arity.
    Closure,
    /// Slots: the index in the table of built-ins, and the name. The detail holds the arity.
    Builtin,
    /// A failed value. Its one slot is the exception.
    Failed,
    Cell,
    Array,
    Dictionary,
    WeakDictionary,
    Port,
    Lock,
    Chunk,
    Class,
    Instance,
    Thread,
    Space,
    /// Storage inside another object, which no program sees.
    Table,
    /// See [`Weak`](super::Weak). No program sees one either.
    Weak,
    Task,
    /// A saved call below a task's newest one.
    Frame,
    /// The abstract machine's.
    Environment,
    Ticket,
    TicketWaiter,
    ViewWaiter,
    BrakeWaiter,
    Annotation,
    Link,
    Propagator,
    /// The constants of a propagator.
    Numbers,
    /// The stored form of a large [`Domain`](super::Domain). No program sees one.
    Domain,
}

impl Kind {
    /// Whether the words after the header are bits instead of values.
    #[inline(always)]
    pub(super) const fn is_raw(self) -> bool {
        matches!(
            self,
            Self::Float | Self::BigInt | Self::ByteString | Self::BitString | Self::Numbers | Self::Domain
        )
    }
}

impl Value {
    /// Head and tail, if this is a list cell.
    #[inline(always)]
    pub fn as_cons(self) -> Option<(Self, Self)> {
        // SAFETY: a list cell is two immutable values.
        self.is_cons().then(|| unsafe { self.cons_address().cast::<[Self; 2]>().read() }.into())
    }

    #[inline(always)]
    fn first_word(self) -> Option<Self> {
        // SAFETY: a boxed value starts with an immutable header or shape.
        if self.is_boxed() { Some(unsafe { self.word(0) }) } else { None }
    }

    /// # Safety
    /// The value is boxed, and this word of it is immutable.
    #[inline(always)]
    unsafe fn word(self, index: usize) -> Self {
        // SAFETY: as the caller promises.
        unsafe { self.boxed_address().add(index).cast::<Self>().read() }
    }

    /// Shape and fields, if this is a record other than a list cell or a literal.
    #[inline(always)]
    pub fn as_boxed_record<'a>(self) -> Option<(&'static Shape, &'a [Self])> {
        let first = self.first_word().filter(|first| first.is_small())?;
        // SAFETY: an odd first word is the address of an interned shape, which is never freed.
        let shape = unsafe { &*first.foreign_address::<Shape>() };
        // SAFETY: as many immutable fields follow as the shape is wide.
        Some((shape, unsafe {
            std::slice::from_raw_parts(self.boxed_address().add(1).cast(), shape.width())
        }))
    }

    /// The fields, if this is a boxed record of exactly this shape.
    #[inline(always)]
    pub fn fields_if<'a>(self, shape: &'static Shape) -> Option<&'a [Self]> {
        // SAFETY: as many immutable fields follow as the shape is wide.
        (self.first_word()? == Self::foreign(shape))
            .then(|| unsafe { std::slice::from_raw_parts(self.boxed_address().add(1).cast(), shape.width()) })
    }

    #[inline(always)]
    pub fn cons_fields<'a>(self) -> Option<&'a [Self]> {
        // SAFETY: a list cell is two immutable values.
        self.is_cons().then(|| unsafe { std::slice::from_raw_parts(self.cons_address().cast(), 2) })
    }

    /// The kind, if this is an object with a header.
    #[inline(always)]
    pub fn kind(self) -> Option<Kind> {
        KINDS.get(usize::from(Header::of(self.first_word()?)?.kind())).copied()
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        // SAFETY: a boxed value starts with an immutable header or shape.
        self.is_boxed() && Header::has_kind(unsafe { self.word(0) }, kind as u8, kind.is_raw())
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        // SAFETY: a float's bits follow its header.
        if self.is(Kind::Float) { Some(f64::from_bits(unsafe { self.word(1) }.bits())) } else { None }
    }

    #[inline(always)]
    pub fn as_object(self, kind: Kind) -> Option<Object> {
        (!kind.is_raw() && self.is(kind)).then_some(Object(self))
    }

    /// The object of any kind whose slots hold values.
    pub fn as_any_object(self) -> Option<Object> {
        self.as_object(self.kind()?)
    }

    /// The detail and the words of an object of a raw kind.
    #[inline(always)]
    pub(super) fn as_raw<'a>(self, kind: Kind) -> Option<(u16, &'a [u64])> {
        let header = Header::of(self.first_word().filter(|_| kind.is_raw() && self.is(kind))?)?;
        // SAFETY: the header counts the immutable words that follow it.
        let words = unsafe { std::slice::from_raw_parts(self.boxed_address().add(1), header.length()) };
        Some((header.detail(), words))
    }

    pub fn as_bytes<'a>(self) -> Option<&'a [u8]> {
        let (padding, words) = self.as_raw(Kind::ByteString)?;
        // SAFETY: the bytes lie within the words, and any bits are valid bytes.
        Some(unsafe {
            std::slice::from_raw_parts(words.as_ptr().cast(), words.len() * 8 - usize::from(padding))
        })
    }

    #[inline(always)]
    pub(super) fn as_numbers<'a>(self) -> Option<&'a [i64]> {
        let (_, words) = self.as_raw(Kind::Numbers)?;
        // SAFETY: the two types have one size and alignment, and any bits are valid for both.
        Some(unsafe { std::slice::from_raw_parts(words.as_ptr().cast(), words.len()) })
    }

    /// The word that holds a variable's state.
    #[inline(always)]
    pub(super) fn state_word<'a>(self) -> Option<&'a AtomicU64> {
        // SAFETY: a variable is one word, set by `init_word`.
        self.is_variable().then(|| unsafe { sync::word_at(self.variable_address()) })
    }
}

/// A heap object whose slots hold values. Each access to a slot is atomic.
///
/// [`get`](Self::get), [`assign`](Self::assign) and [`swap`](Self::swap) are SeqCst, as the accesses to a
/// variable are. So all of them take place in one order, which is the interleaving that a program sees.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Object(Value);

impl Object {
    /// The most slots that an object, or fields that a record, can have.
    pub const MAX_SLOTS: usize = Header::MAX_LENGTH;

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline(always)]
    fn header(self) -> Header {
        // SAFETY: an object starts with an immutable header, which is even.
        unsafe { Header::of(self.0.boxed_address().cast::<Value>().read()).unwrap_unchecked() }
    }

    /// Sixteen bits that the object was made with.
    #[inline(always)]
    pub fn detail(self) -> u16 {
        self.header().detail()
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.header().length()
    }

    #[inline(always)]
    fn slot<'a>(self, index: usize) -> &'a AtomicU64 {
        assert!(index < self.len());
        // SAFETY: the slot lies within the object and was set by `init_word`.
        unsafe { sync::word_at(self.slot_address(index)) }
    }

    #[inline(always)]
    fn slot_address(self, index: usize) -> *mut u64 {
        self.0.boxed_address().wrapping_add(1 + index)
    }

    /// The slots from `start` on, which nobody may ever write.
    #[inline(always)]
    pub fn constant_slots<'a>(self, start: usize) -> &'a [Value] {
        let count = self.len().saturating_sub(start);
        // SAFETY: the slots lie within the object, and their owner never writes them.
        unsafe { std::slice::from_raw_parts(self.slot_address(start).cast(), count) }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        // It also acquires what any of the writes below has released: what the value points at.
        Value::from_bits(self.slot(index).load(Ordering::SeqCst))
    }

    /// A write that other threads can observe. No later read of this thread passes it.
    #[inline(always)]
    pub fn assign(self, heap: &mut Mutator, index: usize, value: Value) {
        self.write(heap, index, value, Ordering::SeqCst);
    }

    /// A write whose moment no program can tell: the slot is private, under a lock, or a hint.
    #[inline(always)]
    pub fn set(self, heap: &mut Mutator, index: usize, value: Value) {
        // Release pairs with the acquire in `get` and `swap`.
        self.write(heap, index, value, Ordering::Release);
    }

    #[inline(always)]
    fn write(self, heap: &mut Mutator, index: usize, value: Value, ordering: Ordering) {
        let slot = self.slot(index);
        // Relaxed: the old content is only a hint that the slot is remembered already.
        let old = Value::from_bits(slot.load(Ordering::Relaxed));
        slot.store(value.bits(), ordering);
        heap.record_write(self.0, self.slot_address(index), old, value);
    }

    /// A write without the barrier, to an object that no other worker can reach. The object is new, the value is
    /// no pointer, or the slot is restored before the next safepoint.
    #[inline(always)]
    pub(super) fn overwrite(self, index: usize, value: Value) {
        // Relaxed: whatever hands the object on releases it.
        self.slot(index).store(value.bits(), Ordering::Relaxed);
    }

    /// A `get` and an `assign` in one.
    #[inline(always)]
    pub fn swap(self, heap: &mut Mutator, index: usize, value: Value) -> Value {
        let old = Value::from_bits(self.slot(index).swap(value.bits(), Ordering::SeqCst));
        heap.record_write(self.0, self.slot_address(index), old, value);
        old
    }

    /// An `assign` that happens only if the slot holds `expected`. Says whether it did.
    #[inline(always)]
    pub fn replace(self, heap: &mut Mutator, index: usize, expected: Value, value: Value) -> bool {
        let (slot, order) = (self.slot(index), Ordering::SeqCst);
        let is_replaced = slot.compare_exchange(expected.bits(), value.bits(), order, order).is_ok();
        if is_replaced {
            heap.record_write(self.0, self.slot_address(index), expected, value);
        }
        is_replaced
    }

    /// Holds the spin lock in a slot that started as `NONE`. Do not reach a safepoint with it.
    #[inline]
    pub fn lock(self, index: usize) -> SlotGuard {
        let backoff = Backoff::new();
        let (free, taken) = (Value::NONE.bits(), Value::TAKEN.bits());
        // It acquires what the last guard released, and is SeqCst because a program sees what is read under it.
        while self.slot(index).compare_exchange(free, taken, Ordering::SeqCst, Ordering::Relaxed).is_err() {
            backoff.snooze();
        }
        SlotGuard(self, index)
    }

    /// The same object after the collector has moved it.
    pub(super) fn moved(self, value: Value) -> Self {
        Self(value)
    }
}

/// An object that is known to have so many slots, so that using one needs no check.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Fixed<const SLOTS: usize>(Object);

impl<const SLOTS: usize> Fixed<SLOTS> {
    /// For an object of this kind that has no detail.
    #[inline(always)]
    pub fn of(value: Value, kind: Kind) -> Option<Self> {
        let header = Header::new(kind as u8, false, 0, SLOTS).word();
        (value.first_word()? == header).then_some(Self(Object(value)))
    }

    #[inline(always)]
    pub fn object(self) -> Object {
        // SAFETY: `of` has seen the header, which never changes.
        unsafe { std::hint::assert_unchecked(self.0.len() == SLOTS) };
        self.0
    }
}

#[must_use]
pub struct SlotGuard(Object, usize);

impl Drop for SlotGuard {
    #[inline]
    fn drop(&mut self) {
        // Release pairs with the acquire in `Object::lock`.
        self.0.slot(self.1).store(Value::NONE.bits(), Ordering::Release);
    }
}

/// What some constructors take of a worker's block.
pub const VARIABLE_WORDS: usize = 1;
pub const FLOAT_WORDS: usize = 2;
pub const CONS_WORDS: usize = 2;
pub const OPEN_CONS_WORDS: usize = CONS_WORDS + VARIABLE_WORDS;

/// Constructors. Each fills all its words before the value can be seen.
impl Mutator {
    #[inline(always)]
    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        let address = self.allocate(CONS_WORDS);
        // SAFETY: the two words are new.
        unsafe { address.cast::<[Value; 2]>().write([head, tail]) };
        Value::cons_at(address)
    }

    /// `Head|Tail` and its new variable `Tail`, in one allocation.
    #[inline(always)]
    pub fn open_cons(&mut self, head: Value) -> (Value, Value) {
        let address = self.allocate(OPEN_CONS_WORDS);
        self.prefetch();
        let tail = Value::variable_at(address.wrapping_add(2));
        // SAFETY: the three words are new.
        unsafe {
            address.cast::<[Value; 2]>().write([head, tail]);
            sync::init_word(address.add(2), self.fresh.word().bits());
        }
        (Value::cons_at(address), tail)
    }

    #[inline(always)]
    pub(super) fn variable_in(&mut self, state: Unbound) -> Value {
        let address = self.allocate(VARIABLE_WORDS);
        self.prefetch();
        // SAFETY: the word is new.
        unsafe { sync::init_word(address, state.word().bits()) };
        Value::variable_at(address)
    }

    /// A record whose shape has fields and is not that of a list cell.
    #[inline(always)]
    pub fn boxed_record(&mut self, shape: &'static Shape, mut field: impl FnMut(usize) -> Value) -> Value {
        let width = shape.width();
        let address = self.allocate(1 + width).cast::<Value>();
        // SAFETY: the shape's word and one for each field are new.
        unsafe {
            address.write(Value::foreign(shape));
            (0..width).for_each(|index| address.add(1 + index).write(field(index)));
        }
        Value::boxed_at(address.cast())
    }

    #[inline(always)]
    pub fn object(&mut self, kind: Kind, slots: &[Value]) -> Object {
        self.object_with(kind, 0, slots.len(), |index| slots[index])
    }

    #[inline(always)]
    pub fn object_with(
        &mut self,
        kind: Kind,
        detail: u16,
        length: usize,
        mut slot: impl FnMut(usize) -> Value,
    ) -> Object {
        assert!(!kind.is_raw() && length <= Object::MAX_SLOTS);
        let address = self.allocate(1 + length);
        // SAFETY: the header's word and one for each slot are new.
        unsafe {
            address.write(Header::new(kind as u8, false, detail, length).word().bits());
            (0..length).for_each(|index| sync::init_word(address.add(1 + index), slot(index).bits()));
        }
        Object(Value::boxed_at(address))
    }

    /// An object with the same header and slots as one that no other worker can reach.
    #[inline(always)]
    pub(super) fn duplicate(&mut self, object: Object) -> Object {
        let slots = object.constant_slots(0);
        let address = self.allocate(1 + slots.len());
        // SAFETY: the header's word and one for each slot are new.
        unsafe {
            address.write(object.header().word().bits());
            (1..).zip(slots).for_each(|(index, slot)| sync::init_word(address.add(index), slot.bits()));
        }
        Object(Value::boxed_at(address))
    }

    /// An object whose slots are the `first` values and then the `rest`.
    #[inline(always)]
    pub fn object_from<const COUNT: usize>(
        &mut self,
        kind: Kind,
        detail: u16,
        first: [Value; COUNT],
        mut rest: impl ExactSizeIterator<Item = Value>,
    ) -> Object {
        let length = COUNT + rest.len();
        assert!(!kind.is_raw() && length <= Object::MAX_SLOTS);
        let address = self.allocate(1 + length);
        // SAFETY: the header's word and one for each slot are new.
        unsafe {
            address.write(Header::new(kind as u8, false, detail, length).word().bits());
            (0..COUNT).for_each(|index| sync::init_word(address.add(1 + index), first[index].bits()));
            for index in COUNT..length {
                sync::init_word(address.add(1 + index), rest.next().unwrap_or(Value::NONE).bits());
            }
        }
        Object(Value::boxed_at(address))
    }

    #[inline(always)]
    pub(super) fn raw(&mut self, kind: Kind, detail: u16, words: &[u64]) -> Value {
        assert!(kind.is_raw() && words.len() <= Object::MAX_SLOTS);
        let address = self.allocate(1 + words.len());
        // SAFETY: the header's word and the others are new, so they overlap nothing.
        unsafe {
            address.write(Header::new(kind as u8, true, detail, words.len()).word().bits());
            address.add(1).copy_from_nonoverlapping(words.as_ptr(), words.len());
        }
        Value::boxed_at(address)
    }

    pub(super) fn numbers(&mut self, numbers: &[i64]) -> Value {
        self.raw(Kind::Numbers, 0, &numbers.iter().map(|number| *number as u64).collect::<Vec<_>>())
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Value {
        let word =
            |chunk: &[u8]| u64::from_ne_bytes(std::array::from_fn(|at| chunk.get(at).copied().unwrap_or(0)));
        let words: Vec<u64> = bytes.chunks(8).map(word).collect();
        self.raw(Kind::ByteString, (words.len() * 8 - bytes.len()) as u16, &words)
    }
}
