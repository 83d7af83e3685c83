//! The warning for a copy that changes bytes: one above 127 was read as a character, and is written as UTF-8.
//!
//! Text cannot be told from data by looking, so this remembers a little of what such reads gave, and looks
//! for it in what is written.

use std::collections::VecDeque;

use super::buffer::Taken;
use crate::diagnostic::Diagnostic;

const SAMPLE_CHARACTERS: usize = 16;
const MAX_SAMPLES: usize = 16;

#[derive(Default)]
pub struct Recoding {
    /// The latest, each with the name of its file. A sample starts with a character that was a single byte.
    samples: VecDeque<(String, String)>,
    has_warned: bool,
}

impl Recoding {
    pub fn note_read(&mut self, source: &str, taken: &Taken) {
        let Some(start) = taken.first_high_byte.filter(|_| !self.has_warned) else { return };
        self.samples.truncate(MAX_SAMPLES - 1);
        self.samples
            .push_front((source.into(), taken.text[start..].chars().take(SAMPLE_CHARACTERS).collect()));
    }

    /// What to say before these bytes are written.
    pub fn warning(&self, target: &str, bytes: &[u8]) -> Option<Diagnostic> {
        let is_written = |sample: &[u8]| {
            // The write may end within the sample, but not within its first character.
            let mut rests = (0..bytes.len().saturating_sub(1)).map(|start| &bytes[start..]);
            rests.any(|rest| rest.iter().zip(sample).all(|(written, read)| written == read))
        };
        let (source, _) = self.samples.iter().find(|(_, sample)| is_written(sample.as_bytes()))?;
        let warning =
            Diagnostic::warning(format!("bytes of `{source}` change as they are written to `{target}`"));
        Some(
            warning
                .note("a file holds UTF-8 text, in which a code above 127 takes two bytes")
                .hint("To copy bytes as they are, add `binary` to the flags of both files."),
        )
    }

    pub fn note_warned(&mut self) {
        *self = Self { samples: VecDeque::new(), has_warned: true };
    }
}
