//! Cutting text into the rows of a window.

use anstyle::Style;
use unicode_width::UnicodeWidthChar;

pub const PLAIN: Style = Style::new();
pub const DIM: Style = Style::new().dimmed();

/// One row of the window, with its escapes.
#[derive(Default)]
pub struct Row {
    pub text: String,
    pub width: usize,
}

/// Fills rows from left to right. The last column stays empty, since terminals differ on what follows it.
pub struct Rows {
    pub rows: Vec<Row>,
    columns: usize,
    has_colour: bool,
}

/// A tab has no width of its own, so it is shown as a space.
fn visible(character: char) -> char {
    if character == '\t' { ' ' } else { ozflow::visible::mark(character) }
}

pub fn width_of(text: &str) -> usize {
    text.chars().map(|character| visible(character).width().unwrap_or(0)).sum()
}

impl Rows {
    pub fn new(columns: usize, has_colour: bool) -> Self {
        Self { rows: vec![Row::default()], columns: columns.max(4) - 1, has_colour }
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The row and the column where the next character goes, if it fits.
    pub fn position(&self) -> (usize, usize) {
        (self.rows.len() - 1, self.rows.last().map_or(0, |row| row.width))
    }

    pub fn break_row(&mut self) {
        self.rows.push(Row::default());
    }

    pub fn push(&mut self, mut text: &str, style: Style) {
        while let Some(row) = self.rows.last_mut().filter(|_| !text.is_empty()) {
            let overflows = |(_, character): &(usize, char)| {
                let width = row.width + visible(*character).width().unwrap_or(0);
                row.width = if width <= self.columns { width } else { row.width };
                width > self.columns
            };
            let (fitting, rest) =
                text.split_at(text.char_indices().find(overflows).map_or(text.len(), |(at, _)| at));
            let fitting: String = fitting.chars().map(visible).collect();
            let style = if self.has_colour { style } else { PLAIN };
            row.text += &format!("{style}{fitting}{style:#}");
            text = rest;
            if !rest.is_empty() {
                self.break_row();
            }
        }
    }

    /// Pushes a line on at most `height` rows. A longer one loses its middle, since a stream grows at its end.
    pub fn push_shortened(&mut self, text: &str, style: Style, height: usize) {
        // A wide character may leave a column empty in each row.
        let room = (self.columns - 1) * height;
        if width_of(text) <= room {
            return self.push(text, style);
        }
        let within = |room: usize| {
            let mut used = 0;
            move |(_, character): &(usize, char)| {
                used += visible(*character).width().unwrap_or(0);
                used <= room
            }
        };
        let head = text
            .char_indices()
            .take_while(within(room / 3))
            .last()
            .map_or(0, |(at, last)| at + last.len_utf8());
        let tail = text
            .char_indices()
            .rev()
            .take_while(within(room - room / 3 - 1))
            .last()
            .map_or(text.len(), |(at, _)| at);
        self.push(&text[..head], style);
        self.push("…", DIM);
        self.push(&text[tail..], style);
    }
}
