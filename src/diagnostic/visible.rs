//! Making control characters visible, so that a user's text stays text wherever it is written.
//!
//! Each kind of place has its notation. All go through `replace`.

use std::borrow::Cow;

/// For messages: `␛` for an escape. Tabs and line ends stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    replace(text, is_unprintable, |character, text| text.push(picture(character)))
}

/// Whether a character of a message could drive a terminal or reorder a line.
pub fn is_unprintable(character: char) -> bool {
    match character {
        '\n' | '\t' => false,
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | NO_CHARACTER => true,
        _ => character.is_control(),
    }
}

/// Never in [`printable`] text, so that it can serve as a mark in it.
pub(super) const NO_CHARACTER: char = '\u{ffff}';

/// One character of [`printable`] text.
pub(super) fn picture(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        _ if !is_unprintable(character) => character,
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('?'),
        _ => char::REPLACEMENT_CHARACTER,
    }
}

/// For text that must stay on its row: `�` for each control character.
pub fn marked(text: &str) -> Cow<'_, str> {
    replace(text, char::is_control, |character, text| text.push(mark(character)))
}

/// One character of [`marked`] text.
pub fn mark(character: char) -> char {
    if character.is_control() { char::REPLACEMENT_CHARACTER } else { character }
}

/// For lines that are compared, where no two characters may look alike: `\u{1b}`. Tabs stay.
pub fn escaped(line: &str) -> Cow<'_, str> {
    let is_hidden = |character: char| character.is_control() && character != '\t';
    replace(line, is_hidden, |character, text| text.extend(character.escape_default()))
}

/// For JSON on one line, which escapes only the first 32 control characters though a terminal obeys the others
/// too: `\u009b`. What `also` picks must occur only within strings.
pub fn json(json: &str, also: impl Fn(char) -> bool) -> Cow<'_, str> {
    let escape = |character: char, text: &mut String| {
        text.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
    };
    replace(json, |character| character.is_control() || also(character), escape)
}

/// For what stands between Oz's quotes: `\033`, or one of these `letters` if that names the character, as in `\n`.
pub fn literal<'a>(content: &'a str, quote: char, letters: &str) -> Cow<'a, str> {
    let is_special = |character: char| character == quote || character == '\\';
    let escape = |character: char, text: &mut String| {
        let letter = ('\x07'..='\r').zip("abtnvfr".chars()).find(|(named, _)| *named == character);
        match letter {
            Some((_, letter)) if letters.contains(letter) => text.extend(['\\', letter]),
            _ if is_special(character) => text.extend(['\\', character]),
            _ => *text += &format!("\\{:03o}", u32::from(character)),
        }
    };
    replace(content, |character| character.is_control() || is_special(character), escape)
}

fn replace(text: &str, picks: impl Fn(char) -> bool, write: impl Fn(char, &mut String)) -> Cow<'_, str> {
    let Some(first) = text.find(&picks) else { return Cow::Borrowed(text) };
    let mut result = String::from(&text[..first]);
    for character in text[first..].chars() {
        if picks(character) { write(character, &mut result) } else { result.push(character) }
    }
    Cow::Owned(result)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_notation_spells_the_same_text_its_own_way() {
        let text = "é\t\r\n\x1b\u{9b}\u{202e}'\\";
        assert_eq!(printable(text), "é\t␍\n␛��'\\");
        assert_eq!(marked(text), "é�����\u{202e}'\\");
        assert_eq!(escaped(text), "é\t\\r\\n\\u{1b}\\u{9b}\u{202e}'\\");
        assert_eq!(literal(text, '\'', "nt"), "é\\t\\015\\n\\033\\233\u{202e}\\'\\\\");
        assert_eq!(literal(text, '"', "r"), "é\\011\\r\\012\\033\\233\u{202e}'\\\\");
        assert_eq!(json("\"\x7f<😀\"", |character| character > '~'), "\"\\u007f<\\ud83d\\ude00\"");
    }
}
