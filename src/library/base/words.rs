//! What Mozart's add-on library has in `String`: padding, trimming, splitting and replacing.

use crate::library::builtin::builtins;
use crate::library::bulk;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Items, Param, part};
use crate::library::text::{self, Text};
use crate::store::{CONS_WORDS, Value};

/// A virtual string, or `unit` for white space.
struct Pattern(Option<String>);

impl Param for Pattern {
    const EXPECTED: &'static str = "VirtualString or unit";
    const MAY_BE_UNFINISHED: bool = true;

    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        if value == Value::UNIT {
            return Ok(Some(Self(None)));
        }
        Ok(Text::read(call, value)?.map(|text| Self(Some(text.0))))
    }
}

impl Pattern {
    fn has(&self, character: char) -> bool {
        self.0.as_ref().map_or(character.is_whitespace(), |characters| characters.contains(character))
    }
}

/// Ends the program unless a string of this length fits its memory.
fn reserve(call: &Call, characters: usize) -> Result<(), Fault> {
    Ok(call.reserve(characters.saturating_mul(CONS_WORDS))?)
}

/// `before` says how many of the missing blanks come first.
fn pad(call: &mut Call, text: &str, width: i64, before: fn(usize) -> usize) -> Result<Value, Fault> {
    let missing = usize::try_from(width).unwrap_or(0).saturating_sub(text.chars().count());
    reserve(call, missing)?;
    text::string(call, &[&" ".repeat(before(missing)), text, &" ".repeat(missing - before(missing))].concat())
}

/// The first piece and the rest, if the separator occurs. An empty one lies between any two characters.
fn split_once<'a>(text: &'a str, separator: &Pattern) -> Option<(&'a str, &'a str)> {
    match separator.0.as_deref() {
        None => text.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start())),
        Some("") => text.char_indices().nth(1).map(|(second, _)| text.split_at(second)),
        Some(separator) => text.split_once(separator),
    }
}

fn split(call: &mut Call, text: &str, separator: &Pattern, most_cuts: usize) -> Result<Value, Fault> {
    reserve(call, 2 * text.len())?;
    let (mut pieces, mut rest) = (Vec::new(), if separator.0.is_none() { text.trim_start() } else { text });
    while pieces.len() < most_cuts
        && let Some((piece, after)) = split_once(rest, separator)
    {
        pieces.push(piece);
        rest = after;
    }
    // Only a separator that was written out makes empty pieces.
    pieces.extend(Some(rest).filter(|rest| !rest.is_empty() || (separator.0.is_some() && !text.is_empty())));
    let pieces: Vec<Value> =
        pieces.into_iter().map(|piece| text::string(call, piece)).collect::<Result<_, _>>()?;
    Ok(bulk::list(call, pieces.into_iter(), 0, |_, piece| piece, Value::NIL)?)
}

fn replace(call: &mut Call, text: &str, old: &str, new: &str, most: usize) -> Result<Value, Fault> {
    reserve(call, text.matches(old).take(most).count().saturating_mul(new.len()))?;
    text::string(call, &text.replacen(old, new, most))
}

builtins! {
    fn "String.make"(call, text: Text) -> Value { text::string(call, &text.0) }
    fn "String.lower"(call, text: Text) -> Value { text::string(call, &text.0.to_lowercase()) }
    fn "String.upper"(call, text: Text) -> Value { text::string(call, &text.0.to_uppercase()) }
    fn "String.capitalize"(call, text: Text) -> Value {
        let mut characters = text.0.chars();
        let first = characters.next().into_iter().flat_map(char::to_uppercase);
        text::string(call, &first.chain(characters).collect::<String>())
    }

    fn "String.ljust"(call, text: Text, width: i64) -> Value { pad(call, &text.0, width, |_| 0) }
    fn "String.rjust"(call, text: Text, width: i64) -> Value { pad(call, &text.0, width, |missing| missing) }
    fn "String.center"(call, text: Text, width: i64) -> Value { pad(call, &text.0, width, |missing| missing / 2) }
    fn "String.expandtabs"(call, text: Text, size: usize) -> Value {
        reserve(call, text.0.matches('\t').count().saturating_mul(size))?;
        let (mut expanded, mut column) = (String::new(), 0usize);
        for character in text.0.chars() {
            let count = if character == '\t' { size - column.checked_rem(size).unwrap_or(0) } else { 1 };
            expanded.extend(std::iter::repeat_n(if character == '\t' { ' ' } else { character }, count));
            column = if matches!(character, '\n' | '\r') { 0 } else { column + count };
        }
        text::string(call, &expanded)
    }

    fn "String.strip"(call, text: Text, unwanted: Pattern) -> Value {
        text::string(call, text.0.trim_matches(|character| unwanted.has(character)))
    }
    fn "String.lstrip"(call, text: Text, unwanted: Pattern) -> Value {
        text::string(call, text.0.trim_start_matches(|character| unwanted.has(character)))
    }
    fn "String.rstrip"(call, text: Text, unwanted: Pattern) -> Value {
        text::string(call, text.0.trim_end_matches(|character| unwanted.has(character)))
    }

    fn "String.split"(call, text: Text, separator: Pattern) -> Value { split(call, &text.0, &separator, usize::MAX) }
    fn "String.splitAtMost"(call, text: Text, separator: Pattern, most: usize) -> Value {
        split(call, &text.0, &separator, most)
    }
    fn "String.join"(call, pieces: Items, separator: Text) -> Value {
        let mut joined = String::new();
        for (index, piece) in pieces.0.into_iter().enumerate() {
            joined.extend([if index == 0 { "" } else { &separator.0 }, &part::<Text>(call, piece, 1)?.0]);
            reserve(call, joined.len())?;
        }
        text::string(call, &joined)
    }
    fn "String.replace"(call, text: Text, old: Text, new: Text) -> Value {
        replace(call, &text.0, &old.0, &new.0, usize::MAX)
    }
    fn "String.replaceAtMost"(call, text: Text, old: Text, new: Text, most: usize) -> Value {
        replace(call, &text.0, &old.0, &new.0, most)
    }
}
