//! What the entry that is being typed looks like.

use anstyle::{AnsiColor, Style};
use ozflow::editing::{TokenClass, highlight};

use super::Editor;
use crate::cli::repl::session;
use crate::cli::screen::{self, DIM, PLAIN, Prompt, Row, Rows, width_of};
use crate::cli::terminal;

const PROMPT: Style = AnsiColor::Green.on_default().bold();
const MAX_CANDIDATE_ROWS: usize = 8;

fn style_of(class: TokenClass) -> Style {
    match class {
        TokenClass::Keyword => AnsiColor::Magenta.on_default().bold(),
        TokenClass::Variable => AnsiColor::Blue.on_default(),
        TokenClass::Number => AnsiColor::Yellow.on_default(),
        TokenClass::String => AnsiColor::Green.on_default(),
        TokenClass::Comment | TokenClass::Directive => DIM,
        TokenClass::Invalid => AnsiColor::Red.on_default(),
        _ => PLAIN,
    }
}

impl Editor {
    /// The entry, and below it the search or the candidates.
    pub fn prompt(&self) -> Prompt {
        let (mut rows, cursor) = self.entry();
        if let Some(search) = &self.search {
            rows.break_row();
            rows.push(if search.has_failed { "not found: " } else { "search: " }, DIM);
            rows.push(&search.term, PLAIN);
        }
        list(&self.candidates, &mut rows);
        Prompt { rows: rows.rows, cursor }
    }

    /// The entry as it stays in the window, with a mark for the key that ended it.
    pub fn transcript(&self, mark: &str) -> Vec<Row> {
        let mut rows = self.entry().0;
        rows.push(mark, DIM);
        rows.rows
    }

    fn entry(&self) -> (Rows, (usize, usize)) {
        let (text, cursor) = (self.buffer.as_str(), self.buffer.pos());
        let mut rows = Rows::new(screen::size().0, terminal::wants_colour());
        let tokens = if session::command(text).is_some() { Vec::new() } else { highlight(text) };
        // Where each style starts. The cursor gets a piece of its own, so that its position can be noted.
        let mut starts: Vec<(usize, Style)> = vec![(0, PLAIN)];
        starts.extend(
            tokens
                .into_iter()
                .flat_map(|(range, class)| [(range.start, style_of(class)), (range.end, PLAIN)]),
        );
        let at = starts.partition_point(|(start, _)| *start <= cursor);
        starts.insert(at, (cursor, starts[at - 1].1));
        starts.push((text.len(), PLAIN));

        rows.push("oz> ", PROMPT);
        let mut position = (0, 0);
        for (index, pair) in starts.windows(2).enumerate() {
            if index == at {
                position = rows.position();
            }
            for (line, piece) in text.get(pair[0].0..pair[1].0).unwrap_or_default().split('\n').enumerate() {
                if line > 0 {
                    rows.break_row();
                    rows.push("... ", DIM);
                }
                rows.push(piece, pair[0].1);
            }
        }
        // At the end of a full row, the character under the cursor is on the next.
        let has_wrapped = position.1 == rows.columns() && text[cursor..].starts_with(|next| next != '\n');
        (rows, if has_wrapped { (position.0 + 1, 0) } else { position })
    }
}

/// In columns.
fn list(candidates: &[String], rows: &mut Rows) {
    let Some(widest) = candidates.iter().map(|candidate| width_of(candidate)).max() else { return };
    let in_a_row = ((rows.columns() + 2) / (widest + 2)).max(1);
    for chunk in candidates.chunks(in_a_row).take(MAX_CANDIDATE_ROWS) {
        rows.break_row();
        let padded =
            chunk.iter().map(|candidate| candidate.clone() + &" ".repeat(widest + 2 - width_of(candidate)));
        rows.push(padded.collect::<String>().trim_end(), PLAIN);
    }
    if let Some(more) = candidates.len().checked_sub(in_a_row * MAX_CANDIDATE_ROWS).filter(|more| *more > 0) {
        rows.break_row();
        rows.push(&format!("and {more} more"), DIM);
    }
}
