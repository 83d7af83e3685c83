//! The modules `String` and `VirtualString`.

use dashu_int::{IBig, UBig};

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Param};
use crate::library::text::{self, Bytes, Chars, Style, Text, Word};
use crate::library::{bulk, errors};
use crate::store::{Atom, Value, atom};

/// Whether there is a minus sign, Oz's or the usual one, and what follows it.
fn signed(text: &str) -> (bool, &str) {
    text.strip_prefix(['~', '-']).map_or((false, text), |rest| (true, rest))
}

fn is_digits(text: &str, radix: u32) -> bool {
    text.chars().all(|digit| digit.is_digit(radix))
}

/// The sign, the digits and the radix of an integer as Oz writes it, so a leading `0` means octal.
fn int_parts(text: &str) -> Option<(bool, &str, u32)> {
    let (is_negative, magnitude) = signed(text);
    let (digits, radix) = match magnitude.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&magnitude[2..], 16),
        [b'0', b'b' | b'B', ..] => (&magnitude[2..], 2),
        [b'0', ..] => (magnitude, 8),
        _ => (magnitude, 10),
    };
    (!digits.is_empty() && is_digits(digits, radix)).then_some((is_negative, digits, radix))
}

fn parse_short_int(text: &str) -> Option<i64> {
    let (is_negative, digits, radix) = int_parts(text)?;
    i64::from_str_radix(digits, radix).ok().map(|magnitude| if is_negative { -magnitude } else { magnitude })
}

/// What an integer is read from. A short list of decimal digits needs no text.
enum Numeral {
    Decimal(i64),
    Other(Word),
}

impl Param for Numeral {
    const EXPECTED: &'static str = Word::EXPECTED;
    const MAY_BE_UNFINISHED: bool = Word::MAY_BE_UNFINISHED;

    #[inline]
    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        match short_decimal(value) {
            Some(number) => Ok(Some(Self::Decimal(number))),
            None => Ok(Word::read(call, value)?.map(Self::Other)),
        }
    }
}

/// It has no sign and no leading `0`. A cyclic one overflows.
fn short_decimal(mut digits: Value) -> Option<i64> {
    let mut number = 0_i64;
    while let Some((head, tail)) = digits.as_cons() {
        let digit = u8::try_from(head.as_small()?).ok().filter(u8::is_ascii_digit)? - b'0';
        number = number.checked_mul(10)?.checked_add(digit.into()).filter(|number| *number > 0)?;
        digits = tail.follow();
    }
    (digits == Value::NIL && number > 0).then_some(number)
}

fn parse_int(text: &str) -> Option<IBig> {
    let (is_negative, digits, radix) = int_parts(text)?;
    let magnitude = IBig::from(UBig::from_str_radix(digits, radix).ok()?);
    Some(if is_negative { -magnitude } else { magnitude })
}

/// A float as Oz writes it: digits, a point, maybe more digits, maybe an exponent.
fn parse_float(text: &str) -> Option<f64> {
    let (whole, _) = signed(text).1.split_once('.')?;
    text.parse()
        .or_else(|_| text.replace('~', "-").parse())
        .ok()
        .filter(|_| !whole.is_empty() && is_digits(whole, 10))
}

fn parsed<T>(call: &mut Call, text: &str, number: Option<T>, complaint: Value) -> Result<T, Fault> {
    number.map_or_else(
        || {
            let string = call.string(text);
            errors::raise_kernel(call, &[complaint, string])
        },
        Ok,
    )
}

builtins! {
    #[applies]
    fn "String.is"(call, value: Determined) -> bool { Ok(Chars::read(call, value.0)?.is_some()) }
    fn "String.isAtom"(_, text: Chars) -> bool { Ok(!text.0.contains('\0')) }
    fn "String.isInt"(_, text: Word) -> bool { Ok(int_parts(&text.0).is_some()) }
    fn "String.isFloat"(_, text: Word) -> bool { Ok(parse_float(&text.0).is_some()) }
    fn "String.toAtom"(_, text: Chars) -> Atom { Ok(Atom::new(&text.0)) }
    fn "String.toInt"(call, numeral: Numeral) -> Value {
        let text = match numeral {
            Numeral::Decimal(number) => return Ok(call.int(number)),
            Numeral::Other(text) => text,
        };
        if let Some(number) = parse_short_int(&text.0) {
            return Ok(call.int(number));
        }
        // A digit holds less than four bits.
        let (number, text) = call.compute(4 * text.0.len(), || (parse_int(&text.0), text.0))?;
        let number = parsed(call, &text, number, atom!("stringNoInt"))?;
        Ok(call.big(&number))
    }
    fn "String.toFloat"(call, text: Word) -> f64 {
        parsed(call, &text.0, parse_float(&text.0), atom!("stringNoFloat"))
    }

    #[applies]
    fn "VirtualString.is"(call, value: Determined) -> bool { text::is_text(call, value.0, Value::NIL) }
    fn "VirtualString.length"(_, text: Text) -> usize { Ok(text.0.chars().count()) }
    fn "VirtualString.toAtom"(_, text: Text) -> Atom { Ok(Atom::new(&text.0)) }
    fn "VirtualString.toString"(call, text: Text) -> Value { text::string(call, &text.0) }
    fn "VirtualString.toCompactString"(call, text: Text) -> Value { text::string(call, &text.0) }
    fn "VirtualString.toStringWithTail"(call, text: Text, tail: Value) -> Value { Ok(bulk::string(call, &text.0, tail)?) }
    fn "VirtualString.toByteString"(call, bytes: Bytes) -> Value { Ok(call.bytes(&bytes.0)) }
    fn "VirtualString.changeSign"(call, value: Determined, minus: Text) -> Value {
        let changed = text::flatten(call, value.0, Style { minus: &minus.0, ..Style::STRICT })?;
        text::string(call, &changed.ok_or(Fault::Type(1, Text::EXPECTED))?)
    }
}
