//! Cuts the input into commands and whole phrases, and looks ahead at those of the same unit.

use std::collections::VecDeque;

use ozflow::editing::{TokenClass, outline};
use rustc_hash::FxHashSet;

use super::lines::Lines;
use crate::cli::phrases::{is_infix, tokens};
use crate::cli::repl::session;
use crate::cli::terminal;

/// Only a line that is not indented can end a longer phrase.
const LONG_PHRASE_BYTES: usize = 8 << 10;
/// How many pieces, or lines without a token, are read ahead.
const MAX_AHEAD: usize = 1000;
const DECLARE: &str = "declare ";

/// A command, or the phrases up to the end of a line.
#[derive(Default)]
pub struct Piece {
    pub text: String,
    /// What it introduces, if it stands in a declaration part.
    pub names: Vec<String>,
    /// Every name in it.
    pub mentions: FxHashSet<String>,
    pub has_declare: bool,
    /// Whether it is nothing but names, after a `declare` if it has one.
    pub is_names: bool,
    /// Whether it has the `in` that ends a declaration part, or stood before it.
    pub ends_declarations: bool,
    pub is_application: bool,
}

impl Piece {
    pub fn is_command(&self) -> bool {
        session::command(&self.text).is_some()
    }
}

pub struct Pieces {
    lines: Lines,
    has_typist: bool,
    ahead: VecDeque<Piece>,
    /// The lines of a phrase whose end has not arrived.
    unfinished: String,
    /// Whether a `declare` has been read, and no `in` for it.
    is_declaring: bool,
}

impl Pieces {
    pub fn new(has_typist: bool) -> Self {
        Self {
            lines: Lines::new(),
            has_typist,
            ahead: VecDeque::new(),
            unfinished: String::new(),
            is_declaring: false,
        }
    }

    pub fn next(&mut self) -> Option<Piece> {
        self.ahead.pop_front().or_else(|| self.read(true))
    }

    /// The pieces that have arrived, up to the next `declare` or command.
    pub fn rest_of_unit(&mut self) -> &[Piece] {
        let is_beyond = |piece: &Piece| piece.has_declare || piece.is_command();
        while !self.has_typist
            && self.ahead.len() < MAX_AHEAD
            && !self.ahead.back().is_some_and(is_beyond)
            && let Some(piece) = self.read(false)
        {
            self.ahead.push_back(piece);
        }
        let count = self.ahead.len() - usize::from(self.ahead.back().is_some_and(is_beyond));
        &self.ahead.make_contiguous()[..count]
    }

    /// Whether it is known that no more pieces come.
    pub fn has_ended(&mut self) -> bool {
        self.rest_of_unit();
        self.ahead.is_empty() && self.lines.has_ended()
    }

    fn read(&mut self, is_needed: bool) -> Option<Piece> {
        loop {
            if self.has_typist {
                terminal::say(if self.unfinished.is_empty() { "oz> " } else { "... " });
            }
            let is_whole = match self.lines.next(is_needed) {
                Some(line) => self.add(&line),
                None if self.lines.has_ended() && !self.unfinished.is_empty() => true,
                None => return None,
            };
            if is_whole {
                let text = std::mem::take(&mut self.unfinished);
                return Some(self.piece(text));
            }
        }
    }

    /// Says whether the line ends a piece.
    fn add(&mut self, line: &str) -> bool {
        match tokens(line).next() {
            // An `in` that comes after its declarations have run only separates.
            Some((start, "in", _)) if self.unfinished.is_empty() => {
                self.unfinished = format!("{}  {}", &line[..start], &line[start + 2..]);
            }
            _ => self.unfinished += line,
        }
        let text = &self.unfinished;
        // Asking at each line of a long phrase would take quadratic time.
        if text.len() > LONG_PHRASE_BYTES && line.starts_with(char::is_whitespace) {
            return false;
        }
        if session::command(text).is_some() {
            return !session::is_incomplete(text);
        }
        if tokens(text).next().is_none() {
            if !session::is_incomplete(text) {
                self.unfinished.clear();
            }
            return false;
        }
        let prefix = if self.is_declaring && !starts_with_declare(text) { DECLARE } else { "" };
        if session::is_incomplete(&format!("{prefix}{text}")) || is_conditional(text) {
            return false;
        }
        match self.has_typist {
            true => !session::takes_more_declarations(text.strip_suffix('\n').unwrap_or(text)),
            false => !self.is_continued(),
        }
    }

    /// Whether the next token has arrived, and can only go on with the phrase before it.
    fn is_continued(&mut self) -> bool {
        let mut following = String::new();
        for skipped in 0..MAX_AHEAD {
            let Some(line) = self.lines.peek(skipped, false) else { break };
            following += line;
            if let Some((_, token, _)) = tokens(&following).next() {
                return is_infix(token);
            }
        }
        false
    }

    fn piece(&mut self, mut text: String) -> Piece {
        if session::command(&text).is_some() {
            return Piece { text, ..Piece::default() };
        }
        let prefix = if starts_with_declare(&text) { "" } else { DECLARE };
        let outline = outline(&format!("{prefix}{text}")).unwrap_or_default();
        let (ends_declarations, mut is_application) = (outline.separator.is_some(), outline.is_application);
        if let Some(separator) = outline.separator.filter(|_| self.is_declaring && !prefix.is_empty()) {
            // Without its `declare`, the text cannot be fed with the `in`.
            let (start, end) = (separator.start - prefix.len(), separator.end - prefix.len());
            self.lines.put_back(&text[end..]);
            text.replace_range(start.., "\n");
            is_application = false;
        }
        let has_declare = tokens(&text).any(|(_, token, _)| token == "declare");
        self.is_declaring = (self.is_declaring || has_declare) && !ends_declarations;
        let names = tokens(&text).filter(|(.., class)| *class == TokenClass::Variable);
        let mentions = names.map(|(_, name, _)| name.into()).collect();
        let is_names =
            tokens(&text).all(|(_, token, class)| class == TokenClass::Variable || token == "declare");
        Piece {
            text,
            names: outline.names,
            mentions,
            has_declare,
            is_names,
            ends_declarations,
            is_application,
        }
    }
}

fn starts_with_declare(text: &str) -> bool {
    matches!(tokens(text).next(), Some((_, "declare", _)))
}

/// Whether the text stops between an `\ifdef` and its `\endif`.
fn is_conditional(text: &str) -> bool {
    let count = |name| {
        tokens(text)
            .filter(|(_, token, class)| *class == TokenClass::Directive && token.starts_with(name))
            .count()
    };
    count("\\if") > count("\\endif")
}
