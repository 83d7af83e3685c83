//! What the source around an exception gives away.

use crate::library::catalogue;
use crate::report::places::{callee_in, first_word};

/// Where an exception was raised, as far as its explanation depends on that.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    /// The source of the program's phrase that was being run.
    pub phrase: &'a str,
    /// The source up to there.
    pub before: &'a str,
    /// Whether it was raised in Oz code of the library that this phrase called.
    pub is_in_library: bool,
}

impl Scene<'_> {
    /// Whether the phrase is the list in `for X in List`, given that a match failed there.
    pub fn is_list_of_loop(&self) -> bool {
        self.before.split_whitespace().next_back() == Some("in")
            && !self.phrase.starts_with("case")
            && !self.phrase.starts_with("if")
    }

    /// Whether the phrase has a pattern like Prolog's `[H|T]`.
    pub fn has_bar_in_brackets(&self) -> bool {
        let mut insides = self.phrase.split('[').skip(1).filter_map(|rest| Some(rest.split_once(']')?.0));
        insides.any(|inside| inside.contains('|'))
    }

    /// Whether the phrase has a pattern for the empty list, and one for a head and a tail.
    pub fn matches_lists(&self) -> bool {
        let words: Vec<&str> = self.phrase.split_whitespace().collect();
        let patterns = || words.windows(2).filter(|pair| matches!(pair[0], "of" | "[]")).map(|pair| pair[1]);
        patterns().any(|pattern| pattern == "nil") && self.phrase.contains('|')
    }

    /// The `O` of a phrase like `O.field`.
    pub fn selected_from(&self) -> Option<&str> {
        Some(first_word(self.phrase).rsplit_once('.')?.0).filter(|name| !name.is_empty())
    }

    /// The `x` of a phrase like `x = Value`.
    pub fn bound_word(&self) -> Option<&str> {
        let word = first_word(self.phrase);
        self.phrase[word.len()..].trim_start().starts_with('=').then_some(word)
    }

    /// The library's name that the phrase calls, if it is a call of one such as `Map` or `List.map`.
    pub fn callee(&self) -> Option<&str> {
        let name = callee_in(self.phrase)?;
        let is_library = match name.split_once('.') {
            Some((module, field)) => catalogue::arity(module, field).is_some(),
            None => catalogue::alias(name).is_some(),
        };
        is_library.then_some(name)
    }
}
