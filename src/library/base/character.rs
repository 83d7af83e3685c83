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

builtins! {
    fn "Char.is"(_, value: Determined) -> bool { Ok(as_char(value.0).is_some()) }
    fn "Char.isAlNum"(_, character: char) -> bool { Ok(is_alphanumeric(character)) }
    fn "Char.isAlpha"(_, character: char) -> bool { Ok(is_letter(character)) }
    fn "Char.isCntrl"(_, character: char) -> bool { Ok(character.is_control()) }
    fn "Char.isDigit"(_, character: char) -> bool { Ok(character.is_ascii_digit()) }
    fn "Char.isGraph"(_, character: char) -> bool { Ok(is_graphic(character)) }
    fn "Char.isLower"(_, character: char) -> bool { Ok(is_lower(character)) }
    fn "Char.isPrint"(_, character: char) -> bool { Ok(!character.is_control()) }
    fn "Char.isPunct"(_, character: char) -> bool { Ok(is_punctuation(character)) }
    fn "Char.isSpace"(_, character: char) -> bool { Ok(is_space(character)) }
    fn "Char.isUpper"(_, character: char) -> bool { Ok(character.is_uppercase()) }
    fn "Char.isXDigit"(_, character: char) -> bool { Ok(character.is_ascii_hexdigit()) }
    fn "Char.toLower"(_, character: char) -> char {
        Ok(if character.is_ascii() { character.to_ascii_lowercase() } else { recased(character, character.to_lowercase()) })
    }
    fn "Char.toUpper"(_, character: char) -> char {
        Ok(if character.is_ascii() { character.to_ascii_uppercase() } else { recased(character, character.to_uppercase()) })
    }
    fn "Char.toAtom"(_, character: char) -> Atom {
        Ok(if character == '\0' { Atom::EMPTY } else { Atom::new(character.encode_utf8(&mut [0; 4])) })
    }
    fn "Char.type"(_, character: char) -> Value {
        Ok(match character {
            _ if is_lower(character) => atom!("lower"),
            _ if character.is_uppercase() => atom!("upper"),
            _ if character.is_ascii_digit() => atom!("digit"),
            _ if is_space(character) => atom!("space"),
            _ if is_punctuation(character) => atom!("punct"),
            _ => atom!("other"),
        })
    }
}
