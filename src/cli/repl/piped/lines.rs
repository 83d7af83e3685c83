//! Standard input as lines, with a way to ask only for those that have arrived.

use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;

use ozflow::LineDecoder;

use crate::cli::terminal::Input;

/// A writer that is silent for so long is taken to wait for an answer. It is not waited for again.
const PAUSE: Duration = Duration::from_millis(500);
/// One who writes so much at once is copying a file, and may only have found the pipe full.
const BULK_BYTES: usize = 4096;

pub struct Lines {
    /// Whole lines, as many as came at once.
    chunks: Receiver<String>,
    arrived: VecDeque<String>,
    /// All of a file has arrived, however slow its disk is.
    is_file: bool,
    patience: Duration,
    has_ended: bool,
}

impl Lines {
    pub fn new() -> Self {
        let (sender, chunks) = mpsc::sync_channel(1);
        let reader = std::thread::Builder::new().name("ozflow input".into());
        reader.spawn(move || read_chunks(&sender)).unwrap_or_else(|_| crate::cli::memory::give_up());
        let is_file = Input::kind() == Input::File;
        Self { chunks, arrived: VecDeque::new(), is_file, patience: PAUSE, has_ended: false }
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended && self.arrived.is_empty()
    }

    /// The line that comes after `skipped` others. Unless it `is_needed`, only if it has arrived.
    pub fn peek(&mut self, skipped: usize, is_needed: bool) -> Option<&str> {
        while self.arrived.len() <= skipped {
            match self.chunks.recv_timeout(if is_needed || self.is_file {
                Duration::MAX
            } else {
                self.patience
            }) {
                Ok(chunk) => {
                    self.patience = if chunk.len() >= BULK_BYTES { PAUSE } else { self.patience };
                    self.arrived
                        .extend(chunk.trim_start_matches('\u{feff}').split_inclusive('\n').map(String::from));
                }
                Err(error) => {
                    (self.patience, self.has_ended) =
                        (Duration::ZERO, error == RecvTimeoutError::Disconnected);
                    return None;
                }
            }
        }
        Some(&self.arrived[skipped])
    }

    pub fn next(&mut self, is_needed: bool) -> Option<String> {
        self.peek(0, is_needed)?;
        self.arrived.pop_front()
    }

    pub fn put_back(&mut self, text: &str) {
        text.split_inclusive('\n').rev().for_each(|line| self.arrived.push_front(line.into()));
    }
}

fn read_chunks(sender: &SyncSender<String>) -> Option<()> {
    let (mut input, mut decoder) = (io::stdin().lock(), LineDecoder::default());
    loop {
        let bytes = match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok([]) | Err(_) => return sender.send(decoder.finish()).ok(),
            Ok(bytes) => bytes,
        };
        let (length, lines) = (bytes.len(), decoder.push(bytes));
        if !lines.is_empty() {
            sender.send(lines).ok()?;
        }
        input.consume(length);
    }
}
