//! A source text, with the doubts that decoding it has left.

use std::borrow::Cow;

use encoding_rs::Encoding;
use rustc_hash::FxHashSet;

use super::decode;

/// Bytes that are unassigned or all but unused in Windows-1252, and start common letters in Shift JIS.
const RARE_BYTES: [u8; 6] = [0x81, 0x83, 0x8d, 0x8f, 0x90, 0x9d];

#[derive(Clone, Debug)]
pub struct SourceText {
    pub(super) text: Cow<'static, str>,
    pub(super) garbled: Garbled,
}

/// The runs of characters beyond ASCII that were read as Windows-1252 and do not look like it.
#[derive(Clone, Debug, Default)]
pub struct Garbled(Option<FxHashSet<String>>);

impl SourceText {
    pub fn decode(bytes: &[u8]) -> Self {
        let text = decode(bytes);
        let is_wide = Encoding::for_bom(bytes).is_some() || bytes.iter().take(2).any(|&byte| byte == 0);
        // A Western language has few accents in a row, while other scripts have nothing else.
        let is_foreign = |run: &&[u8]| {
            (run.len() > 3 || run.iter().any(|byte| RARE_BYTES.contains(byte)))
                && str::from_utf8(run).is_err()
        };
        let runs = (!is_wide && !bytes.is_ascii())
            .then(|| bytes.split(u8::is_ascii).filter(is_foreign).map(decode).collect());
        Self { text: text.into(), garbled: Garbled(runs) }
    }

    /// A text that was cut from this one, with the same doubts.
    pub fn part(&self, text: String) -> Self {
        Self { text: text.into(), garbled: self.garbled.clone() }
    }
}

impl<T: Into<Cow<'static, str>>> From<T> for SourceText {
    fn from(text: T) -> Self {
        Self { text: text.into(), garbled: Garbled::NONE }
    }
}

impl Garbled {
    pub(super) const NONE: Self = Self(None);

    /// Whether a part of the text holds such a run.
    pub fn is_in(&self, part: &str) -> bool {
        self.0.as_ref().is_some_and(|runs| part.split(|c: char| c.is_ascii()).any(|run| runs.contains(run)))
    }
}
