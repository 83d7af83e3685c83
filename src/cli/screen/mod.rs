//! A terminal with a *live area* below its output: the browsed lines that may still change, and the prompt.
//!
//! Everything that is written goes through one lock, which erases the area, writes, and draws it again. So
//! output from any thread lands above the area, and never in the line that is being typed.

mod rows;

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;

use anstyle::{AnsiColor, Style};
use crossterm::cursor::{MoveRight, MoveTo, MoveUp};
use crossterm::terminal::{Clear, ClearType};
use parking_lot::Mutex;
pub use rows::{DIM, PLAIN, Row, Rows, width_of};

use super::terminal;

const BROWSED: Style = AnsiColor::Cyan.on_default();
const MAX_ROWS_OF_A_VALUE: usize = 4;

#[derive(Clone, Default)]
pub struct Screen(Arc<Mutex<State>>);

/// What is being typed.
pub struct Prompt {
    pub rows: Vec<Row>,
    /// Its row and its column.
    pub cursor: (usize, usize),
}

#[derive(Default)]
struct State {
    browsed: Vec<String>,
    more_browsed: usize,
    prompt: Option<Prompt>,
    /// The width of the output's last line, if that has no line end yet.
    open_line: usize,
    /// While the area is on show: the widths of its rows up to the cursor.
    drawn: Option<Vec<usize>>,
}

/// Columns and rows.
pub fn size() -> (usize, usize) {
    let size = crossterm::terminal::size().ok().filter(|(columns, rows)| *columns > 0 && *rows > 0);
    size.map_or((80, 24), |(columns, rows)| (columns.into(), rows.into()))
}

impl Screen {
    /// Nothing, unless standard output is a terminal that can move its cursor.
    pub fn open() -> Option<Self> {
        terminal::obeys_escapes(&io::stdout()).then(Self::default)
    }

    /// Sends a runtime's output and its browser here.
    pub fn connect(&self, builder: ozflow::Builder) -> ozflow::Builder {
        let screen = self.clone();
        let viewer = move |lines: &[String], more| {
            screen.change(|state| (state.browsed, state.more_browsed) = (lines.into(), more));
        };
        let output = |is_error| Output { screen: self.clone(), is_error };
        builder.stdout(output(false)).stderr(output(true)).live_browser(viewer)
    }

    pub fn set_prompt(&self, prompt: Option<Prompt>) {
        self.change(|state| state.prompt = prompt);
    }

    /// Takes the prompt out of the area, and adds these rows to the output.
    pub fn leave_prompt(&self, rows: &[Row]) {
        let mut state = self.0.lock();
        state.prompt = None;
        let start = if state.open_line > 0 { "\n" } else { "" };
        let text: String = [start].into_iter().chain(rows.iter().flat_map(|row| [&row.text, "\n"])).collect();
        state.write(text.as_bytes(), false).ok();
    }

    /// Writes whole lines of the command's own to standard error.
    pub fn say(&self, text: &str) {
        let mut state = self.0.lock();
        if state.open_line > 0 {
            state.write(b"\n", false).ok();
        }
        state.write(text.as_bytes(), true).ok();
    }

    /// Keeps the area off the terminal, and all output waiting, while another program has it.
    pub fn lend(&self, meanwhile: impl FnOnce()) {
        let (mut state, mut frame) = (self.0.lock(), Vec::new());
        state.erase(size().0, &mut frame).and_then(|()| put(&frame)).ok();
        meanwhile();
    }

    pub fn clear(&self) {
        let mut state = self.0.lock();
        (state.drawn, state.open_line) = (None, 0);
        terminal::print(&format!("{}{}", MoveTo(0, 0), Clear(ClearType::All)));
        state.write(b"", false).ok();
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.0.lock();
        change(&mut state);
        // The runtime finds out that the terminal is gone when it next writes.
        state.write(b"", false).ok();
    }
}

impl State {
    fn write(&mut self, bytes: &[u8], is_error: bool) -> io::Result<()> {
        if is_error && !io::stderr().is_terminal() {
            return io::stderr().write_all(bytes);
        }
        let ((columns, height), mut frame) = (size(), Vec::new());
        self.erase(columns, &mut frame)?;
        let text = String::from_utf8_lossy(bytes);
        // A console of Windows takes only text.
        let bytes = if cfg!(windows) { text.as_bytes() } else { bytes };
        // The editor's raw mode does not return the carriage by itself.
        let lines = match crossterm::terminal::is_raw_mode_enabled() {
            Ok(true) => bytes.split(|byte| *byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]),
            _ => bytes.into(),
        };
        if is_error {
            put(&std::mem::take(&mut frame))?;
            io::stderr().write_all(&lines)?;
        } else {
            frame.extend(lines);
        }
        self.open_line = match text.rsplit_once(['\n', '\r']) {
            Some((_, last)) => width_of(last),
            None => self.open_line + width_of(&text),
        };
        self.draw(columns, height, &mut frame)?;
        put(&frame)
    }

    fn erase(&mut self, columns: usize, frame: &mut Vec<u8>) -> io::Result<()> {
        let Some(widths) = self.drawn.take() else { return Ok(()) };
        // A window that has become narrower has wrapped the rows anew.
        let rows: usize = widths.iter().map(|width| width.div_ceil(columns).max(1)).sum();
        move_cursor(frame, rows.saturating_sub(1), 0)?;
        // Not from the first column: some terminals take clearing a whole window for a reason to scroll.
        write!(frame, "\r {}\r{}", Clear(ClearType::FromCursorDown), Clear(ClearType::UntilNewLine))?;
        match self.open_line % columns {
            0 => Ok(()),
            column => move_cursor(frame, 1, column),
        }
    }

    fn draw(&mut self, columns: usize, height: usize, frame: &mut Vec<u8>) -> io::Result<()> {
        if self.browsed.is_empty() && self.prompt.is_none() {
            return Ok(());
        }
        // The cursor cannot return to a row that has scrolled out of the window.
        let height = height.saturating_sub(usize::from(self.open_line > 0)).max(1);
        let blank = Prompt { rows: vec![Row::default()], cursor: (0, 0) };
        let Prompt { rows: typed, cursor: (row, column) } = self.prompt.as_ref().unwrap_or(&blank);
        let first = (row + 1).saturating_sub(height);
        let typed = &typed[first..typed.len().min(first + height)];
        let room = if self.prompt.is_some() { height / 2 } else { height }.min(height - typed.len());
        let browsed = self.browsed_rows(columns, room);

        let rows: Vec<&str> = browsed.iter().chain(typed).map(|row| row.text.as_str()).collect();
        write!(frame, "{}{}\r", if self.open_line > 0 { "\r\n" } else { "" }, rows.join("\r\n"))?;
        move_cursor(frame, typed.len() - 1 - (row - first), *column)?;
        let above = browsed.iter().chain(&typed[..row - first]).map(|row| row.width);
        self.drawn = Some(above.chain([column + 1]).collect());
        self.open_line %= columns;
        Ok(())
    }

    /// The newest browsed lines that fit so many rows.
    fn browsed_rows(&self, columns: usize, room: usize) -> Vec<Row> {
        if room == 0 || self.browsed.is_empty() {
            return Vec::new();
        }
        let is_crowded = self.more_browsed > 0 || self.browsed.len() > room;
        let shown = self.browsed.len().min(room - usize::from(is_crowded));
        let mut rows = Rows::new(columns, terminal::wants_colour());
        if is_crowded {
            let more = self.more_browsed + self.browsed.len() - shown;
            rows.push_shortened(&format!("({more} more browsed)"), DIM, 1);
            rows.break_row();
        }
        let height = ((room - usize::from(is_crowded)) / shown.max(1)).min(MAX_ROWS_OF_A_VALUE);
        for line in &self.browsed[self.browsed.len() - shown..] {
            rows.push_shortened(line, BROWSED, height);
            rows.break_row();
        }
        rows.rows.pop();
        rows.rows
    }
}

fn move_cursor(frame: &mut Vec<u8>, up: usize, right: usize) -> io::Result<()> {
    // A terminal takes a distance of 0 for 1.
    let distance = |cells: usize| (cells > 0).then(|| u16::try_from(cells).unwrap_or(u16::MAX));
    distance(up).map_or(Ok(()), |rows| write!(frame, "{}", MoveUp(rows)))?;
    distance(right).map_or(Ok(()), |columns| write!(frame, "{}", MoveRight(columns)))
}

fn put(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes)?;
    stdout.flush()
}

struct Output {
    screen: Screen,
    is_error: bool,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.screen.0.lock().write(bytes, self.is_error).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
