//! Makes changes in the bytes of a file, so that its encoding and its line ends stay whatever they are.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::Change;
use crate::diagnostic::{decode, encoding_of};

/// The changes are those of the file's text, in which every line ends in `\n`.
pub fn rewrite(bytes: &[u8], changes: &[Change]) -> Vec<u8> {
    let space: &[u8] = match encoding_of(bytes).0 {
        encoding if encoding == UTF_16LE => b" \0",
        encoding if encoding == UTF_16BE => b"\0 ",
        _ => b" ",
    };
    let places = places(bytes);
    let place = |offset: usize| places.get(offset).copied().unwrap_or(bytes.len());
    let (mut rewritten, mut copied) = (Vec::with_capacity(bytes.len()), 0);
    for Change { blanks, spaces } in changes {
        rewritten.extend(&bytes[copied..place(blanks.start)]);
        rewritten.extend(space.repeat(*spaces));
        copied = place(blanks.end);
    }
    rewritten.extend(&bytes[copied..]);
    rewritten
}

/// For each byte of the text, where its character starts in the file.
fn places(bytes: &[u8]) -> Vec<usize> {
    let (encoding, mut place) = encoding_of(bytes);
    let text = decode(bytes);
    let (mut places, mut last) = (Vec::with_capacity(text.len()), None);
    for character in text.chars() {
        if (last.replace(character), character) != (Some('\r'), '\n') {
            places.extend(std::iter::repeat_n(place.min(bytes.len()), character.len_utf8()));
        }
        place += match encoding == UTF_8 {
            true if bytes[place..].starts_with(character.encode_utf8(&mut [0; 4]).as_bytes()) => {
                character.len_utf8()
            }
            // A byte of Windows-1252.
            true => 1,
            false => 2 * character.len_utf16(),
        };
    }
    places
}
