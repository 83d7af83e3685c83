//! The module `Char`. A character is a Unicode code point. Below 256, its class is that of ISO 8859-1.

use crate::library::builtin::builtins;
use crate::library::params::{Determined, as_char};
use crate::store::{Atom, Value, atom};

/// Unicode counts these three signs as letters, and ISO 8859-1 does not.
fn is_letter(character: char) -> bool {
    character.is_alphabetic() && !matches!(character, 'ª' | 'µ' | 'º')
}

fn is_lower(character: char) -> bool {
    is_letter(character) && character.is_lowercase()
}

fn is_space(character: char) -> bool {
    character.is_whitespace() && character != '\u{85}'
}

fn is_graphic(character: char) -> bool {
    !character.is_control() && !is_space(character)
}

fn is_alphanumeric(character: char) -> bool {
    is_letter(character) || character.is_ascii_digit()
}

fn is_punctuation(character: char) -> bool {
    is_graphic(character) && !is_alphanumeric(character)
}

/// The letter's other case, if that is one character.
fn recased(character: char, mut other: impl ExactSizeIterator<Item = char>) -> char {
    other.next().filter(|_| other.len() == 0 && is_letter(character)).unwrap_or(character)
}

fn to_lower(character: char) -> char {
    if character.is_ascii() {
        character.to_ascii_lowercase()
    } else {
        recased(character, character.to_lowercase())
    }
}

fn to_upper(character: char) -> char {
    if character.is_ascii() {
        character.to_ascii_uppercase()
    } else {
        recased(character, character.to_uppercase())
    }
}

fn class(character: char) -> Value {
    match character {
        _ if is_lower(character) => atom!("lower"),
        _ if character.is_uppercase() => atom!("upper"),
        _ if character.is_ascii_digit() => atom!("digit"),
        _ if is_space(character) => atom!("space"),
        _ if is_punctuation(character) => atom!("punct"),
        _ => atom!("other"),
    }
}

/// Declares the module's built-ins, with these functions of one character, whose values need no heap.
macro_rules! functions {
    ($character:ident; $($name:literal => $value:expr,)*) => {
        builtins! {
            fn "Char.is"(_, value: Determined) -> bool { Ok(as_char(value.0).is_some()) }
            fn "Char.toAtom"(_, character: char) -> Atom {
                Ok(if character == '\0' { Atom::EMPTY } else { Atom::new(character.encode_utf8(&mut [0; 4])) })
            }
            $(fn $name(_, $character: char) -> Value { Ok($value) })*
        }

        /// What such a function gives for each code below 256, so that machine code can look that up.
        #[cfg(native)]
        pub fn latin_1_values(builtin: &str) -> Option<&'static [Value]> {
            use crate::sync::plain::OnceLock;
            match builtin {
                $($name => {
                    static VALUES: OnceLock<Vec<Value>> = OnceLock::new();
                    Some(VALUES.get_or_init(|| ('\0'..='\u{FF}').map(|$character| $value).collect()))
                })*
                _ => None,
            }
        }
    };
}

functions! {
    character;
    "Char.isAlNum" => Value::bool(is_alphanumeric(character)),
    "Char.isAlpha" => Value::bool(is_letter(character)),
    "Char.isCntrl" => Value::bool(character.is_control()),
    "Char.isDigit" => Value::bool(character.is_ascii_digit()),
    "Char.isGraph" => Value::bool(is_graphic(character)),
    "Char.isLower" => Value::bool(is_lower(character)),
    "Char.isPrint" => Value::bool(!character.is_control()),
    "Char.isPunct" => Value::bool(is_punctuation(character)),
    "Char.isSpace" => Value::bool(is_space(character)),
    "Char.isUpper" => Value::bool(character.is_uppercase()),
    "Char.isXDigit" => Value::bool(character.is_ascii_hexdigit()),
    "Char.toLower" => Value::character(to_lower(character)),
    "Char.toUpper" => Value::character(to_upper(character)),
    "Char.type" => class(character),
}
