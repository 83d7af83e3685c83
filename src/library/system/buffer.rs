//! Bytes that were read ahead, and how they become characters.
//!
//! Text is UTF-8, in which a stray byte stands for its Latin-1 character. A [tidy](Tidying::All) reader
//! also understands a file as other editors save it. The bytes stay as they came, so positions are the file's.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, WINDOWS_1252};

use crate::diagnostic::encoding_of;

const BYTE_ORDER_MARKS: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];

#[derive(Clone, Copy)]
pub struct Reading {
    /// Whether each element is a byte. Those of UTF-16 text are the bytes of its UTF-8.
    pub is_bytes: bool,
    pub tidying: Tidying,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tidying {
    None,
    /// Makes CRLF a line feed.
    Crlf,
    /// Skips a byte-order mark, notices UTF-16, and makes each line end a line feed. In text, a stray
    /// byte is then one of Windows-1252, as it is in source.
    All,
}

/// Where an element starts.
#[derive(Clone, Copy, Default)]
struct Place {
    byte: usize,
    /// How many elements the character there has given already.
    part: usize,
}

impl Place {
    fn at(byte: usize) -> Self {
        Self { byte, part: 0 }
    }
}

#[derive(Default)]
pub struct Taken {
    pub text: String,
    /// Where in the text the first character beyond ASCII lies that was a single byte.
    pub first_high_byte: Option<usize>,
}

#[derive(Default)]
pub struct Buffer {
    bytes: Vec<u8>,
    /// Of the first unread element.
    start: Place,
    /// Of the element that was read last.
    previous: Place,
    /// Nothing while the source is at its beginning.
    encoding: Option<&'static Encoding>,
    /// Whether the source has no more bytes.
    pub is_complete: bool,
}

/// Each method that takes text returns nothing, and takes none, while it needs more bytes.
impl Buffer {
    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.start.byte..]
    }

    pub fn append(&mut self, bytes: &[u8]) {
        self.bytes.drain(..self.previous.byte);
        self.start.byte -= std::mem::take(&mut self.previous.byte);
        self.bytes.extend_from_slice(bytes);
    }

    /// Forgets what was read ahead, since the source has moved.
    pub fn clear(&mut self, is_at_beginning: bool) {
        let encoding = (!is_at_beginning).then(|| self.encoding.unwrap_or(UTF_8));
        *self = Self { encoding, ..Self::default() };
    }

    pub fn is_at_end(&mut self, reading: Reading) -> Option<bool> {
        self.notice_encoding(reading)?;
        let is_empty = self.unread().is_empty();
        (self.is_complete || !is_empty).then_some(is_empty)
    }

    /// Up to `most` elements, and fewer than `least` only at the end.
    pub fn take(&mut self, reading: Reading, least: usize, most: usize) -> Option<Taken> {
        if !self.is_complete && self.unread().len() < least {
            return None;
        }
        self.take_until(reading, |_, count| count >= most, |_, count| count >= least)
    }

    /// A line with its line feed. Only the last may lack one, and after it the text is empty.
    pub fn take_line(&mut self, reading: Reading) -> Option<String> {
        let is_whole = |line: &str, _| line.ends_with('\n');
        self.take_until(reading, is_whole, is_whole).map(|taken| taken.text)
    }

    /// Makes the element that was read last unread again.
    pub fn step_back(&mut self) {
        self.start = self.previous;
    }

    /// Both tests get the text so far, and its number of elements.
    fn take_until(
        &mut self,
        reading: Reading,
        is_all: impl Fn(&str, usize) -> bool,
        is_enough: impl Fn(&str, usize) -> bool,
    ) -> Option<Taken> {
        self.notice_encoding(reading)?;
        let (mut taken, mut count) = (Taken::default(), 0);
        let (mut start, mut previous) = (self.start, self.previous);
        while !is_all(&taken.text, count)
            && let Some((element, next)) = self.element_at(start, reading)
        {
            if !element.is_ascii() && next.byte == start.byte + 1 {
                taken.first_high_byte.get_or_insert(taken.text.len());
            }
            taken.text.push(element);
            (start, previous, count) = (next, start, count + 1);
        }
        if !self.is_complete && !is_enough(&taken.text, count) {
            return None;
        }
        (self.start, self.previous) = (start, previous);
        self.encoding = self.encoding.or((count > 0).then_some(UTF_8));
        Some(taken)
    }

    fn notice_encoding(&mut self, reading: Reading) -> Option<()> {
        let bytes = self.unread();
        if reading.tidying != Tidying::All || self.encoding.is_some() || bytes.is_empty() {
            return Some(());
        }
        let may_begin = |mark: &&[u8]| mark.len() > bytes.len() && mark.starts_with(bytes);
        if !self.is_complete && BYTE_ORDER_MARKS.iter().any(may_begin) {
            return None;
        }
        let (encoding, mark_length) = encoding_of(bytes);
        self.start = Place::at(self.start.byte + mark_length);
        (self.previous, self.encoding) = (self.start, Some(encoding));
        Some(())
    }

    fn is_wide(&self) -> bool {
        self.encoding.is_some_and(|encoding| encoding != UTF_8)
    }

    /// The element, and the place of the next.
    fn element_at(&self, place: Place, reading: Reading) -> Option<(char, Place)> {
        let (character, end) = self.character_at(place.byte, reading)?;
        if reading.tidying != Tidying::None && character == '\r' {
            return match self.character_at(end, reading) {
                Some(('\n', end)) => Some(('\n', Place::at(end))),
                None if !self.is_complete => None,
                _ => Some((if reading.tidying == Tidying::All { '\n' } else { '\r' }, Place::at(end))),
            };
        }
        if !(reading.is_bytes && self.is_wide()) {
            return Some((character, Place::at(end)));
        }
        let mut room = [0; 4];
        let (bytes, part) = (character.encode_utf8(&mut room).as_bytes(), place.part + 1);
        let next = if part < bytes.len() { Place { part, ..place } } else { Place::at(end) };
        Some((char::from(bytes[place.part]), next))
    }

    /// The character, and where it ends.
    fn character_at(&self, start: usize, reading: Reading) -> Option<(char, usize)> {
        let bytes = &self.bytes[start..];
        let first = *bytes.first()?;
        let (character, length) = if self.is_wide() {
            self.wide_character(bytes)?
        } else if reading.is_bytes || first.is_ascii() {
            (char::from(first), 1)
        } else {
            let length = (first.leading_ones() as usize).min(4);
            match std::str::from_utf8(&bytes[..length.min(bytes.len())]) {
                Ok(text) => (text.chars().next()?, length),
                Err(error) if error.error_len().is_none() && !self.is_complete => return None,
                Err(_) if reading.tidying == Tidying::All => {
                    (WINDOWS_1252.decode_without_bom_handling(&[first]).0.chars().next()?, 1)
                }
                Err(_) => (char::from(first), 1),
            }
        };
        Some((character, start + length))
    }

    /// The first character of some UTF-16, and its length in bytes.
    fn wide_character(&self, bytes: &[u8]) -> Option<(char, usize)> {
        let unit = if self.encoding == Some(UTF_16BE) { u16::from_be_bytes } else { u16::from_le_bytes };
        match char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))).next() {
            Some(Ok(character)) => Some((character, 2 * character.len_utf16())),
            _ if bytes.len() < 4 && !self.is_complete => None,
            _ => Some((char::REPLACEMENT_CHARACTER, bytes.len().min(2))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: Reading = Reading { is_bytes: false, tidying: Tidying::None };

    fn take(buffer: &mut Buffer, least: usize, most: usize) -> Option<String> {
        buffer.take(PLAIN, least, most).map(|taken| taken.text)
    }

    #[test]
    fn a_character_that_is_cut_in_two_waits_for_its_rest() {
        let mut buffer = Buffer::default();
        buffer.append(b"a\xE2\x82");
        assert_eq!(take(&mut buffer, 1, 9).as_deref(), Some("a"));
        assert_eq!(take(&mut buffer, 1, 9), None);
        buffer.append(b"\xAC");
        assert_eq!(take(&mut buffer, 1, 9).as_deref(), Some("€"));
        buffer.append(b"!");
        buffer.step_back();
        assert_eq!(take(&mut buffer, 2, 2).as_deref(), Some("€!"));
    }

    #[test]
    fn crlf_is_one_line_feed_even_if_it_is_cut_in_two() {
        let (mut buffer, reading) = (Buffer::default(), Reading { tidying: Tidying::Crlf, ..PLAIN });
        buffer.append(b"a\rb\r");
        assert!(buffer.take(reading, 4, 4).is_none());
        buffer.append(b"\n\r\r\n\r");
        buffer.is_complete = true;
        assert_eq!(buffer.take(reading, 9, 9).unwrap().text, "a\rb\n\r\n\r");
    }

    #[test]
    fn invalid_bytes_read_as_latin_1() {
        let mut buffer = Buffer::default();
        buffer.append(b"\xFF\x80caf\xE9\nd\xE9");
        assert_eq!(buffer.take_line(PLAIN).as_deref(), Some("ÿ\u{80}café\n"));
        assert_eq!(buffer.take_line(PLAIN), None);
        buffer.is_complete = true;
        assert_eq!(buffer.take_line(PLAIN).as_deref(), Some("dé"));
        assert_eq!(buffer.is_at_end(PLAIN), Some(true));
    }

    #[test]
    fn a_tidy_reader_gets_the_same_lines_however_they_were_saved_and_arrive() {
        let marked = "\u{FEFF}é 🙂\r\n\rlast\r";
        let wide = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        for saved in [marked.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
            for is_bytes in [false, true] {
                let (mut buffer, mut lines) = (Buffer::default(), Vec::new());
                let reading = Reading { is_bytes, tidying: Tidying::All };
                for byte in &saved {
                    buffer.append(&[*byte]);
                    lines.extend(buffer.take_line(reading));
                }
                buffer.is_complete = true;
                lines.extend(buffer.take_line(reading));
                let as_read =
                    |line: &str| if is_bytes { line.bytes().map(char::from).collect() } else { line.into() };
                assert_eq!(lines, ["é 🙂\n", "\n", "last\n"].map::<_, String>(as_read));
                assert_eq!(buffer.is_at_end(reading), Some(true));
            }
        }
    }
}
