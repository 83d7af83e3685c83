//! What each key does to the entry that is being typed.
//!
//! The text and its motions are rustyline's, and so is the history. Its reading loop is not used, because
//! that owns the screen, and here the browser's lines change above the prompt while the user types.

mod completion;
mod history;
mod indentation;
mod view;

use crossterm::event::{Event, KeyCode, KeyEvent};
use ozflow::Runtime;
use rustyline::line_buffer::{ChangeListener, DeleteListener, Direction, LineBuffer};
use rustyline::{At, Movement, Word};

use super::keyboard::control_and_alt;
use super::session;
use history::{History, Search};

/// The buffer cannot grow. Only what is used of it takes memory.
const MAX_ENTRY_BYTES: usize = 64 << 20;
const MAX_UNDO: usize = 200;

pub enum Outcome {
    Edited,
    Entered,
    Cancelled,
    ClearScreen,
    Suspended,
    Left,
}

pub struct Editor {
    buffer: LineBuffer,
    history: History,
    search: Option<Search>,
    /// What the last Tab could not choose between.
    candidates: Vec<String>,
    /// What Ctrl-Y brings back.
    killed: String,
    /// Earlier texts, each with its cursor.
    undo: Vec<(String, usize)>,
    /// Whether a line of the entry was ended by a key, so that it was not just pasted or recalled.
    is_typed: bool,
}

/// Collects what an edit deletes.
#[derive(Default)]
struct Deleted(String);

impl DeleteListener for Deleted {
    fn delete(&mut self, _: usize, text: &str, _: Direction) {
        self.0 += text;
    }
}

impl ChangeListener for Deleted {
    fn insert_char(&mut self, _: usize, _: char) {}
    fn insert_str(&mut self, _: usize, _: &str) {}
    fn replace(&mut self, _: usize, _: &str, _: &str) {}
}

impl Editor {
    pub fn new() -> Self {
        Self {
            buffer: LineBuffer::with_capacity(MAX_ENTRY_BYTES),
            history: History::load(),
            search: None,
            candidates: Vec::new(),
            killed: String::new(),
            undo: Vec::new(),
            is_typed: false,
        }
    }

    /// Empties the editor for the next entry.
    pub fn take(&mut self) -> String {
        let text = self.buffer.as_str().to_owned();
        self.is_typed = false;
        self.set("", 0);
        self.undo.clear();
        self.history.rewind();
        text
    }

    pub fn handle(&mut self, event: Event, runtime: &Runtime) -> Outcome {
        match event {
            Event::Key(key) if !key.is_release() => {
                self.candidates.clear();
                if !self.handle_in_search(key) {
                    return self.handle_key(key, runtime);
                }
            }
            Event::Paste(text) if text == "\t" => self.paste_tab(runtime),
            Event::Paste(text) => {
                self.search = None;
                self.remember();
                self.insert(&text.replace("\r\n", "\n").replace('\r', "\n"));
            }
            _ => {}
        }
        Outcome::Edited
    }

    fn handle_key(&mut self, key: KeyEvent, runtime: &Runtime) -> Outcome {
        use KeyCode::{Backspace, Char, Delete, Down, End, Enter, Home, Left, Right, Tab, Up};
        let (control, alt) = control_and_alt(key);
        match (key.code, control, alt) {
            (Enter, _, true) => self.break_line(),
            (Enter, ..) | (Char('j'), true, false) => return self.enter(),
            (Tab, ..) => self.complete(runtime),
            (Char('c'), true, false) => return Outcome::Cancelled,
            (Char('l'), true, false) => return Outcome::ClearScreen,
            // On Windows it is the end of input.
            (Char('z'), true, false) if !cfg!(windows) => return Outcome::Suspended,
            (Char('d' | 'z'), true, false) if self.buffer.is_empty() => return Outcome::Left,

            (Left, false, false) | (Char('b'), true, false) => _ = self.buffer.move_backward(1),
            (Right, false, false) | (Char('f'), true, false) => _ = self.buffer.move_forward(1),
            (Left, ..) | (Char('b'), false, true) => _ = self.buffer.move_to_prev_word(Word::Emacs, 1),
            (Right, ..) | (Char('f'), false, true) => {
                _ = self.buffer.move_to_next_word(At::AfterEnd, Word::Emacs, 1)
            }
            (Home, ..) | (Char('a'), true, false) => _ = self.buffer.move_home(),
            (End, ..) | (Char('e'), true, false) => _ = self.buffer.move_end(),
            (Up, ..) | (Char('p'), true, false) => self.move_up(),
            (Down, ..) | (Char('n'), true, false) => self.move_down(),
            (Char('r'), true, false) => self.search = Some(Search::default()),

            (Backspace, _, true) => self.kill(&Movement::BackwardWord(1, Word::Emacs)),
            (Backspace, ..) | (Char('h'), true, false) => {
                _ = self.buffer.backspace(1, &mut Deleted::default())
            }
            (Delete, ..) | (Char('d'), true, false) => _ = self.buffer.delete(1, &mut Deleted::default()),
            (Char('w'), true, false) => self.kill(&Movement::BackwardWord(1, Word::Big)),
            (Char('d'), false, true) => self.kill(&Movement::ForwardWord(1, At::AfterEnd, Word::Emacs)),
            (Char('k'), true, false) => self.kill(&Movement::EndOfLine),
            (Char('u'), true, false) => self.kill(&Movement::BeginningOfLine),
            (Char('t'), true, false) => _ = self.buffer.transpose_chars(&mut Deleted::default()),
            (Char('y'), true, false) => {
                self.remember();
                self.insert(&self.killed.clone());
            }
            // Most terminals send Ctrl-_ as they do Ctrl-7.
            (Char('_' | '7'), true, false) => {
                self.undo.pop().map_or((), |(text, cursor)| self.set(&text, cursor))
            }
            (Char(character), false, false) => self.type_character(character),
            _ => {}
        }
        Outcome::Edited
    }

    fn set(&mut self, text: &str, cursor: usize) {
        self.buffer.update(text, cursor, &mut Deleted::default());
    }

    fn insert(&mut self, text: &str) {
        self.buffer.yank(text, 1, &mut Deleted::default());
    }

    /// Makes the text as it is now a point that undoing returns to.
    fn remember(&mut self) {
        self.undo.drain(..self.undo.len().saturating_sub(MAX_UNDO));
        self.undo.push((self.buffer.as_str().into(), self.buffer.pos()));
    }

    fn kill(&mut self, movement: &Movement) {
        self.remember();
        let mut deleted = Deleted::default();
        if self.buffer.kill(movement, &mut deleted) {
            self.killed = deleted.0;
        }
    }

    fn type_character(&mut self, character: char) {
        if self.buffer.is_empty() || character == ' ' {
            self.remember();
        }
        let was_closer = indentation::starts_with_closer(self.line_before_cursor());
        self.insert(character.encode_utf8(&mut [0; 4]));
        if was_closer != indentation::starts_with_closer(self.line_before_cursor()) {
            self.indent();
        }
    }

    fn enter(&mut self) -> Outcome {
        let text = self.buffer.as_str();
        if session::is_incomplete(text) || (self.is_typed && session::takes_more_declarations(text)) {
            self.break_line();
            return Outcome::Edited;
        }
        self.history.add(self.buffer.as_str());
        Outcome::Entered
    }

    fn break_line(&mut self) {
        self.is_typed = true;
        self.insert("\n");
        self.indent();
    }

    /// Gives the cursor's line the indentation that the lines above call for.
    fn indent(&mut self) {
        let (text, start) = (self.buffer.as_str(), self.line_start());
        let Some(wanted) = indentation::of_line(text, start) else { return };
        let old = text[start..].len() - text[start..].trim_start_matches([' ', '\t']).len();
        let cursor = self.buffer.pos().max(start + old) - old + wanted;
        self.set(&[&text[..start], &" ".repeat(wanted), &text[start + old..]].concat(), cursor);
    }

    fn line_start(&self) -> usize {
        self.buffer[..self.buffer.pos()].rfind('\n').map_or(0, |at| at + 1)
    }

    fn line_before_cursor(&self) -> &str {
        &self.buffer[self.line_start()..self.buffer.pos()]
    }

    /// Puts the cursor in its present column of the line that starts here.
    fn move_to_line(&mut self, start: usize) {
        let line = self.buffer[start..].split('\n').next().unwrap_or_default();
        let offset = line
            .char_indices()
            .nth(self.line_before_cursor().chars().count())
            .map_or(line.len(), |(at, _)| at);
        self.buffer.set_pos(start + offset);
    }

    fn move_up(&mut self) {
        match self.line_start().checked_sub(1) {
            Some(end) => self.move_to_line(self.buffer[..end].rfind('\n').map_or(0, |at| at + 1)),
            None => self.history.older(self.buffer.as_str()).map_or((), |text| self.set(&text, text.len())),
        }
    }

    fn move_down(&mut self) {
        match self.buffer[self.buffer.pos()..].find('\n') {
            Some(offset) => self.move_to_line(self.buffer.pos() + offset + 1),
            None => self.history.newer().map_or((), |text| self.set(&text, text.len())),
        }
    }

    /// Says whether the search took the key. Any that it does not take ends it, and keeps what was found.
    fn handle_in_search(&mut self, key: KeyEvent) -> bool {
        let Some(mut search) = self.search.take() else { return false };
        let mut goes_further = false;
        let (control, _) = control_and_alt(key);
        match (key.code, control) {
            (KeyCode::Char('r'), true) => goes_further = true,
            (KeyCode::Char(character), false) => search.term.push(character),
            (KeyCode::Backspace, _) => search = Search::shortened(search),
            _ => return false,
        }
        if let Some((text, cursor)) = self.history.find(&mut search, goes_further) {
            self.set(&text, cursor);
        }
        self.search = Some(search);
        true
    }
}
