//! What there is to say about an exception.

pub(super) const LISTS: &str = "A list is `nil`, or `Head|Tail` with a list as its tail, as in `[1 2 3]`.";
/// For a value that is met on the way down a list.
pub(super) const NO_LIST: &str = "A list is needed here. If this value is the end of one, that list lacks its final `nil`:\n\
    `1|2|3` has to be `1|2|3|nil`, or `[1 2 3]`.";

/// An exception in plain words.
#[derive(Default)]
pub(super) struct Cause {
    pub title: String,
    /// What to say at the place.
    pub label: String,
    pub notes: Vec<String>,
    pub hint: Option<String>,
}

impl Cause {
    pub fn new(title: impl Into<String>, label: impl Into<String>) -> Self {
        Self { title: title.into(), label: label.into(), ..Self::default() }
    }

    pub fn note(mut self, text: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(text);
        self
    }

    pub fn hint(self, text: impl Into<String>) -> Self {
        Self { hint: Some(text.into()), ..self }
    }

    pub fn hint_if(self, text: Option<impl Into<String>>) -> Self {
        Self { hint: text.map(Into::into).or(self.hint), ..self }
    }
}
