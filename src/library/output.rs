//! The program's two output streams. Standard output is buffered until the next pause.

use std::io::{self, Write};

pub struct Output {
    stdout: Box<dyn Write + Send>,
    stderr: Box<dyn Write + Send>,
    buffer: Vec<u8>,
}

impl Output {
    pub fn new(stdout: Box<dyn Write + Send>, stderr: Box<dyn Write + Send>) -> Self {
        Self { stdout, stderr, buffer: Vec::new() }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let written = self.stdout.write_all(&self.buffer).and_then(|()| self.stdout.flush());
        self.buffer.clear();
        written
    }

    pub fn report(&mut self, text: &str) {
        // There is nowhere left to complain to.
        self.flush().ok();
        self.stderr.write_all(text.as_bytes()).and_then(|()| self.stderr.flush()).ok();
    }
}
