//! The text of values that have no parts to print.

use std::fmt::{Display, Write};

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::diagnostic::visible;
use crate::library::objects::class::Class;
use crate::library::objects::instance::Instance;
use crate::library::patience::SLOW_BITS;
use crate::library::procedures::procedure_arity;
use crate::store::{Domain, Feature, Kind, Value, atom};
use crate::syntax::is_keyword;

const PROCEDURE_NAME: usize = 1;

fn display(text: &mut String, part: impl Display) {
    // Writing to a string cannot fail.
    write!(text, "{part}").ok();
}

/// Numbers are for [`write_number`].
pub fn write(text: &mut String, value: Value) {
    if let Some(atom) = value.as_atom() {
        return write_atom(text, atom.text());
    }
    if let Some(bytes) = value.as_bytes() {
        return display(text, format_args!("<ByteString \"{}\">", bytes.escape_ascii()));
    }
    if let Some(bits) = value.as_bits() {
        let digits: String =
            (0..bits.width).map(|position| if bits.has(position) { '1' } else { '0' }).collect();
        return display(text, format_args!("<BitString \"{digits}\">"));
    }
    if let Some(arity) = procedure_arity(value) {
        let name = slot(value, PROCEDURE_NAME);
        return write_named(text, format_args!("P/{arity}"), " ", name);
    }
    if let Some(class) = Class::of(value) {
        return write_named(text, "C", ": ", class.name());
    }
    if let Some(instance) = Instance::of(value) {
        return write_named(text, "O", ": ", instance.class().name());
    }
    let word = match value.kind() {
        Some(Kind::Cell) => "<Cell>",
        Some(Kind::Array) => "<Array>",
        Some(Kind::Dictionary) => "<Dictionary>",
        Some(Kind::Port) => "<Port>",
        Some(Kind::Lock) => "<Lock>",
        Some(Kind::WeakDictionary) => "<WeakDictionary>",
        Some(Kind::Chunk) if is_bit_array(value) => "<BitArray>",
        Some(Kind::Chunk) => "<Chunk>",
        Some(Kind::Thread) => "<Thread>",
        Some(Kind::Space) => "<Space>",
        _ if value == Value::TRUE => "true",
        _ if value == Value::FALSE => "false",
        _ if value == Value::UNIT => "unit",
        _ if value.is_name() => "<N>",
        _ => "_",
    };
    text.push_str(word);
}

/// Such as `{1 3 4 6#9}`.
pub fn write_domain(text: &mut String, domain: &Domain) {
    let range = |(low, high)| match high - low {
        0 => format!("{low}"),
        1 => format!("{low} {high}"),
        _ => format!("{low}#{high}"),
    };
    display(text, format_args!("{{{}}}", domain.ranges().map(range).collect::<Vec<_>>().join(" ")));
}

/// A bit array is a chunk that the library makes, and is known by its label.
pub fn is_bit_array(value: Value) -> bool {
    let fields = value.as_object(Kind::Chunk).and_then(|chunk| chunk.get(0).as_record());
    fields.is_some_and(|fields| fields.label() == atom!("BitArray"))
}

fn slot(object: Value, index: usize) -> Value {
    object
        .as_any_object()
        .filter(|object| index < object.len())
        .map_or(Value::NONE, |object| object.get(index))
}

fn write_named(text: &mut String, kind: impl Display, separator: &str, name: Value) {
    match name.as_atom().map(|name| name.text()).filter(|name| !name.is_empty()) {
        Some(name) => display(text, format_args!("<{kind}{separator}{name}>")),
        None => display(text, format_args!("<{kind}>")),
    }
}

pub fn write_feature(text: &mut String, feature: Feature) {
    match feature.as_big() {
        Some(number) => text.push_str(&number.to_string().replace('-', "~")),
        None if write_number(text, feature.word(), "~", 0) => {}
        None => write(text, feature.word()),
    }
}

/// Writes an atom, in quotes if it would not read back without them.
pub fn write_atom(text: &mut String, atom: &str) {
    let is_word = atom.chars().all(|character| character.is_alphanumeric() || character == '_');
    if is_word && atom.starts_with(char::is_lowercase) && !is_keyword(atom) {
        return text.push_str(atom);
    }
    text.extend(["'", &visible::literal(atom, '\'', "abtnvfr"), "'"]);
}

/// Writes a list's elements as a string. Returns false unless they read as text.
pub fn write_string(text: &mut String, elements: &[Value]) -> bool {
    let character = |code: &Value| {
        let character = char::from_u32(code.resolve().as_small()?.try_into().ok()?)?;
        (character == '\r' || !visible::is_unprintable(character)).then_some(character)
    };
    // Numbers like 1000 and 2000 are letters too, but no word jumps from one of those alphabets to another.
    let alphabet = |letter: char| ('\u{370}'..'\u{1e00}').contains(&letter).then(|| u32::from(letter) >> 8);
    let jumps = |(one, next)| alphabet(one).zip(alphabet(next)).is_some_and(|(one, next)| one != next);
    let string = elements.iter().map(character).collect::<Option<String>>();
    let string = string.filter(|string| !string.chars().zip(string.chars().skip(1)).any(jumps));
    string.inspect(|string| text.extend(["\"", &visible::literal(string, '"', "tnr"), "\""])).is_some()
}

/// The integer, if working out its digits takes long.
pub fn huge_integer(value: Value) -> Option<IBig> {
    value.is(Kind::BigInt).then(|| value.as_int())?.filter(|number| number.bit_len() >= SLOW_BITS)
}

/// Writes a number with this minus sign, and a float [`rounded`]. Returns false for any other value.
pub fn write_number(text: &mut String, value: Value, minus: &str, float_digits: usize) -> bool {
    let start = text.len();
    if let Some(number) = value.as_small() {
        text.push_str(itoa::Buffer::new().format(number));
    } else if let Some(number) = value.as_float() {
        write_float(text, rounded(number, float_digits));
    } else if let Some(number) = value.as_int() {
        display(text, number);
    } else {
        return false;
    }
    if text[start..].contains('-') {
        let digits = text.split_off(start);
        text.push_str(&digits.replace('-', minus));
    }
    true
}

/// The nearest number with so many significant digits. With 0, the number itself.
fn rounded(number: f64, digits: usize) -> f64 {
    /// This many tell any two floats apart.
    const ALL_DIGITS: usize = 17;
    let text = (1..ALL_DIGITS).contains(&digits).then(|| format!("{number:.0$e}", digits - 1));
    text.and_then(|text| text.parse().ok()).filter(|rounded: &f64| rounded.is_finite()).unwrap_or(number)
}

/// The fewest digits that read back as the same number, always with a point.
pub fn write_float(text: &mut String, number: f64) {
    if number.is_nan() {
        text.push_str("nan");
    } else if number.is_infinite() || number == 0.0 || (1e-4..1e10).contains(&number.abs()) {
        display(text, format_args!("{number:?}"));
    } else {
        let scientific = format!("{number:e}");
        let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
        let point = if digits.contains('.') { "" } else { ".0" };
        let (sign, exponent) = exponent.split_at(usize::from(exponent.starts_with('-')));
        display(text, format_args!("{digits}{point}e{sign}{exponent:0>2}"));
    }
}
