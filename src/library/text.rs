//! Reading strings and virtual strings, which may be cyclic or still growing.

use smallvec::SmallVec;

use super::bulk;
use super::call::Call;
use super::fault::{Fault, Follow, Unfinished};
use super::params::{Param, as_char};
use super::patience::SLOW_BITS;
use super::print::{self, Limits};
use super::stop::Stop;
use crate::scheduler::Halt;
use crate::store::{Atom, Spine, Value};

/// The text of a list of characters.
pub struct Chars(pub String);

/// The text of a virtual string.
pub struct Text(pub String);

/// The text of a virtual string in which a part of a `#` tuple may be any value, shown as `Show` would.
pub struct Message(pub String);

/// The bytes of a virtual string. A piece is in Latin-1 if it can be, so that codes below 256 stay
/// bytes, and else in UTF-8.
pub struct Bytes(pub Vec<u8>);

/// A virtual string in UTF-8, but for its byte strings, which stay as they are.
pub struct Utf8(pub Vec<u8>);

/// The bytes of a virtual byte string: a byte string, a list of codes below 256, or a `#` tuple of these.
pub struct OnlyBytes(pub Vec<u8>);

/// The text that a number is read from. That is any virtual string but a number, since Mozart 2 gives atoms
/// where 1.4 gives strings.
pub struct Word(pub String);

macro_rules! text_params {
    ($($type:ty, $expected:literal, |$call:ident, $value:ident| $read:expr;)*) => {$(
        impl Param for $type {
            const EXPECTED: &'static str = $expected;
            const MAY_BE_UNFINISHED: bool = true;

            fn read($call: &mut Call, $value: Value) -> Result<Option<Self>, Fault> {
                Ok($read?.map(Self))
            }
        }
    )*};
}

text_params! {
    Chars, "String", |call, value| characters(call, value);
    Text, "VirtualString", |call, value| flatten(call, value, Style::STRICT);
    Message, "VirtualString", |call, value| flatten(call, value, Style { shows_values: true, ..Style::STRICT });
    Bytes, "VirtualString", |call, value| encode(call, value, Style::STRICT, true);
    Utf8, "VirtualString", |call, value| encode(call, value, Style::STRICT, false);
    OnlyBytes, "VirtualByteString", |call, value| encode(call, value, Style { is_bytes: true, ..Style::STRICT }, true);
    Word, "String", |call, value| if is_number(value) { Ok(None) } else { flatten(call, value, Style::STRICT) };
}

#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub minus: &'a str,
    pub shows_values: bool,
    /// Whether only a virtual byte string counts.
    pub is_bytes: bool,
}

impl Style<'_> {
    pub const STRICT: Self = Self { minus: "-", shows_values: false, is_bytes: false };
}

enum Piece<'a> {
    Text(&'a str),
    Bytes(&'a [u8]),
}

/// Most texts fit this, and so are allocated once.
const USUAL_BYTES: usize = 64;

/// The text, or nothing if the value is no string.
fn characters(call: &mut Call, value: Value) -> Result<Option<String>, Fault> {
    let mut text = String::with_capacity(USUAL_BYTES);
    Ok(Reader::new(Style::STRICT).chars(call, value, &mut text)?.then_some(text))
}

/// The text, or nothing if the value is no virtual string.
pub fn flatten(call: &mut Call, value: Value, style: Style) -> Result<Option<String>, Fault> {
    if value.is_cons() && !style.is_bytes {
        return characters(call, value);
    }
    let mut text = String::with_capacity(USUAL_BYTES);
    let is_text = Reader::new(style).pieces(call, value, &mut |piece| match piece {
        Piece::Text(piece) => text.push_str(piece),
        Piece::Bytes(bytes) => bytes.utf8_chunks().for_each(|chunk| {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().copied().map(char::from));
        }),
    })?;
    Ok(is_text.then_some(text))
}

fn is_number(value: Value) -> bool {
    value.is_int() || value.as_float().is_some()
}

fn encode(
    call: &mut Call,
    value: Value,
    style: Style,
    tries_latin_1: bool,
) -> Result<Option<Vec<u8>>, Fault> {
    let mut bytes = Vec::new();
    let is_text = Reader::new(style).pieces(call, value, &mut |piece| match piece {
        Piece::Text(text)
            if tries_latin_1 && text.chars().all(|character| u8::try_from(character).is_ok()) =>
        {
            bytes.extend(text.chars().map(|character| character as u8));
        }
        Piece::Text(text) => bytes.extend(text.as_bytes()),
        Piece::Bytes(piece) => bytes.extend(piece),
    })?;
    Ok(is_text.then_some(bytes))
}

/// Whether the value is a virtual string. A place that this stops at goes on with the list `later`.
pub fn is_text(call: &mut Call, value: Value, later: Value) -> Result<bool, Fault> {
    Reader { later, ..Reader::new(Style::STRICT) }.pieces(call, value, &mut |_| ())
}

/// A value's printed form. One that is too long for the memory limit ends the program.
pub fn printed(call: &Call, value: Value, limits: Limits) -> Result<String, Stop> {
    let bytes = call.shared().options().limit_bytes / 2;
    print::text_while(value, Limits { bytes, ..limits }, &|| call.heed().is_ok())
        .map_err(|_| call.halt(Halt::Memory))
}

/// The text of a number with this minus sign.
pub fn of_number(call: &mut Call, value: Value, minus: &str) -> Result<String, Stop> {
    if let Some(number) = print::huge_integer(value) {
        return Ok(call.compute(SLOW_BITS, move || number.to_string())?.replace('-', minus));
    }
    let mut text = String::new();
    print::write_number(&mut text, value, minus, call.services.console.limits().float_digits);
    Ok(text)
}

/// The list of a text's characters, which is sixteen times its size.
pub fn string(call: &mut Call, text: &str) -> Result<Value, Fault> {
    Ok(bulk::string(call, text, Value::NIL)?)
}

struct Reader<'a> {
    style: Style<'a>,
    /// The `#` tuples around the current part, each with the fields that are left.
    path: SmallVec<[(Value, &'a [Value]); 8]>,
    later: Value,
    steps: usize,
}

impl<'a> Reader<'a> {
    fn new(style: Style<'a>) -> Self {
        Self { style, path: SmallVec::new(), later: Value::NIL, steps: 0 }
    }

    /// Waits for `part`, which lies at the start of what is `unread` of the current part.
    #[inline]
    fn determined(&self, call: &mut Call, part: Value, unread: Value) -> Result<Value, Fault> {
        call.determined(part).map_err(|stop| match stop {
            Stop::Wait(variable) => self.blocked(call, variable, unread),
            other => other.into(),
        })
    }

    fn blocked(&self, call: &mut Call, variable: Value, unread: Value) -> Fault {
        Unfinished::after(self.steps, variable, Follow::Text, || {
            let tuples = self.path.iter();
            let later =
                tuples.fold(self.later, |later, (_, left)| call.list_onto(left.iter().copied(), later));
            call.cons(unread, later)
        })
    }

    /// Appends a list's characters to `text`, and says whether it is a string.
    fn chars(&mut self, call: &mut Call, list: Value, text: &mut String) -> Result<bool, Fault> {
        let mut spine = Spine::new(list);
        loop {
            let unread = spine.rest();
            let Some(head) = spine.next() else {
                // What was unbound just now may be a list cell already, so do not look again.
                if unread.is_variable() {
                    return Err(self.blocked(call, unread, unread));
                }
                return Ok(call.determined(unread)? == Value::NIL);
            };
            let code = if head.is_small() { head } else { self.determined(call, head, unread)? };
            let Some(character) = as_char(code) else { return Ok(false) };
            text.push(character);
            self.steps += 1;
        }
    }

    /// Passes on the pieces from left to right, and says whether the value is a virtual string.
    fn pieces(&mut self, call: &mut Call, value: Value, emit: &mut impl FnMut(Piece)) -> Result<bool, Fault> {
        let (mut next, mut bytes, mut scratch) = (Some(value), 0, String::new());
        while let Some(part) = next {
            let part = self.determined(call, part, part)?;
            self.steps += 1;
            match part.as_boxed_record() {
                Some((shape, fields)) if shape.is_tuple() && shape.label() == Value::atom(Atom::PAIR) => {
                    if self.is_going_round(part) {
                        return Ok(false);
                    }
                    self.path.push((part, fields));
                }
                _ => match self.piece(call, part, &mut scratch, emit)? {
                    Some(length) => bytes += length,
                    None => return Ok(false),
                },
            }
            // Sharing lets a small value stand for more text than there is memory or time for.
            call.reserve(bytes / 4)?;
            call.heed()?;
            next = self.next_part();
        }
        Ok(true)
    }

    /// Brent's method: inside a cycle the path repeats, and meets its entry at the last power of two.
    fn is_going_round(&self, tuple: Value) -> bool {
        self.path.len().checked_ilog2().is_some_and(|power| self.path[(1 << power) - 1].0 == tuple)
    }

    fn next_part(&mut self) -> Option<Value> {
        loop {
            if let Some(part) = self.path.last_mut()?.1.split_off_first() {
                return Some(*part);
            }
            self.path.pop();
        }
    }

    /// Passes on a part that is no `#` tuple and gives its length, unless it is no text.
    fn piece(
        &mut self,
        call: &mut Call,
        part: Value,
        scratch: &mut String,
        emit: &mut impl FnMut(Piece),
    ) -> Result<Option<usize>, Fault> {
        if let Some(bytes) = part.as_bytes() {
            emit(Piece::Bytes(bytes));
            return Ok(Some(bytes.len()));
        }
        let mut digits = itoa::Buffer::new();
        let text = match (part.as_atom(), part.as_small()) {
            (Some(Atom::NIL | Atom::PAIR), _) => "",
            _ if self.style.is_bytes && !part.is_cons() => return Ok(None),
            (Some(atom), _) => atom.text(),
            (_, Some(number @ 0..)) => digits.format(number),
            _ if self.spell_out(call, part, scratch)? => scratch,
            _ => return Ok(None),
        };
        emit(Piece::Text(text));
        Ok(Some(text.len()))
    }

    /// Replaces `text` by that of a number, a string or a value that may be shown. Says whether it is one.
    fn spell_out(&mut self, call: &mut Call, part: Value, text: &mut String) -> Result<bool, Fault> {
        if is_number(part) {
            *text = of_number(call, part, self.style.minus)?;
            return Ok(true);
        }
        text.clear();
        text.reserve(USUAL_BYTES);
        if self.chars(call, part, text)? {
            return Ok(!self.style.is_bytes || text.chars().all(|code| code <= '\u{FF}'));
        }
        let is_shown = self.style.shows_values && !self.path.is_empty();
        if is_shown {
            *text = printed(call, part, call.services.console.limits())?;
        }
        Ok(is_shown)
    }
}
