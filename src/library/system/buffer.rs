//! Bytes that were read ahead, and how they become characters.
//!
//! Text is UTF-8. A byte that is no part of a valid sequence stands for its Latin-1 character. In a
//! binary file, every byte does.

#[derive(Default)]
pub struct Buffer {
    bytes: Vec<u8>,
    /// Where the unread bytes start.
    start: usize,
    /// Where the character that was read last starts.
    previous: usize,
    /// Whether the source has no more bytes.
    pub is_complete: bool,
    pub is_binary: bool,
}

/// Each method that takes text returns nothing, and takes none, while it needs more bytes.
impl Buffer {
    pub fn new(is_binary: bool) -> Self {
        Self { is_binary, ..Self::default() }
    }

    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    pub fn append(&mut self, bytes: &[u8]) {
        self.bytes.drain(..self.previous);
        (self.start, self.previous) = (self.start - self.previous, 0);
        self.bytes.extend_from_slice(bytes);
    }

    pub fn is_at_end(&self) -> Option<bool> {
        let is_empty = self.unread().is_empty();
        (self.is_complete || !is_empty).then_some(is_empty)
    }

    /// Up to `most` characters, and fewer than `least` only at the end.
    pub fn take(&mut self, least: usize, most: usize) -> Option<String> {
        if !self.is_complete && self.unread().len() < least {
            return None;
        }
        let (mut text, mut count) = (String::new(), 0);
        let (mut start, mut previous) = (self.start, self.previous);
        while count < most
            && let Some((character, length)) = self.character_at(start)
        {
            text.push(character);
            (start, previous, count) = (start + length, start, count + 1);
        }
        (self.is_complete || count >= least).then(|| {
            (self.start, self.previous) = (start, previous);
            text
        })
    }

    /// A line with its line feed. Only the last may lack one, and after it the text is empty.
    pub fn take_line(&mut self) -> Option<String> {
        if !self.is_complete && !self.unread().contains(&b'\n') {
            return None;
        }
        let mut line = String::new();
        while !line.ends_with('\n')
            && let Some((character, length)) = self.character_at(self.start)
        {
            line.push(character);
            (self.start, self.previous) = (self.start + length, self.start);
        }
        Some(line)
    }

    /// Makes the character that was read last unread again.
    pub fn step_back(&mut self) {
        self.start = self.previous;
    }

    /// The character and its length in bytes.
    fn character_at(&self, start: usize) -> Option<(char, usize)> {
        let first = *self.bytes.get(start)?;
        let length = if self.is_binary { 1 } else { (first.leading_ones() as usize).clamp(1, 4) };
        match std::str::from_utf8(&self.bytes[start..self.bytes.len().min(start + length)]) {
            Ok(text) => text.chars().next().map(|character| (character, length)),
            Err(error) if error.error_len().is_none() && !self.is_complete && !self.is_binary => None,
            Err(_) => Some((char::from(first), 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_that_is_cut_in_two_waits_for_its_rest() {
        let mut buffer = Buffer::default();
        buffer.append(b"a\xE2\x82");
        assert_eq!(buffer.take(1, 9).as_deref(), Some("a"));
        assert_eq!(buffer.take(1, 9), None);
        buffer.append(b"\xAC");
        assert_eq!(buffer.take(1, 9).as_deref(), Some("€"));
        buffer.append(b"!");
        buffer.step_back();
        assert_eq!(buffer.take(2, 2).as_deref(), Some("€!"));
    }

    #[test]
    fn invalid_bytes_read_as_latin_1() {
        let mut buffer = Buffer::default();
        buffer.append(b"\xFF\x80caf\xE9\nd\xE9");
        assert_eq!(buffer.take_line().as_deref(), Some("ÿ\u{80}café\n"));
        assert_eq!(buffer.take_line(), None);
        buffer.is_complete = true;
        assert_eq!(buffer.take_line().as_deref(), Some("dé"));
        assert_eq!(buffer.is_at_end(), Some(true));
    }
}
