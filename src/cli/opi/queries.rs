//! Cuts what an editor sends into queries. Each ends with a line that is only the byte 4.

use std::io::{BufRead, Read};

/// Far more than anyone feeds. The rest of a longer query is read and dropped.
pub const MAX_BYTES: usize = 16 << 20;
/// A longer line is read in pieces.
const PIECE_BYTES: u64 = 64 << 10;

pub enum Incoming {
    Query(Vec<u8>),
    TooLong,
    /// Any web page can make a browser send a request to a port of this machine, with a query in its body.
    FromTheWeb,
    End,
}

pub struct Queries<R> {
    input: R,
    /// Whether a line that is not blank has come, and was no web request.
    is_trusted: bool,
}

impl<R: BufRead> Queries<R> {
    pub fn new(input: R) -> Self {
        Self { input, is_trusted: false }
    }

    pub fn read(&mut self) -> Incoming {
        let (mut query, mut piece, mut starts_line) = (Some(Vec::new()), Vec::new(), true);
        loop {
            piece.clear();
            if let Ok(0) | Err(_) = (&mut self.input).take(PIECE_BYTES).read_until(b'\n', &mut piece) {
                return Incoming::End;
            }
            if !self.is_trusted && !piece.trim_ascii().is_empty() {
                if is_from_the_web(piece.trim_ascii()) {
                    return Incoming::FromTheWeb;
                }
                self.is_trusted = true;
            }
            if starts_line && matches!(&piece[..], b"\x04\n" | b"\x04\r\n") {
                return query.map_or(Incoming::TooLong, Incoming::Query);
            }
            starts_line = piece.ends_with(b"\n");
            query.take_if(|query| query.len() + piece.len() > MAX_BYTES);
            query.iter_mut().for_each(|query| query.extend(&piece));
        }
    }
}

/// Whether a first line, or its beginning, is that of an HTTP request or of a TLS handshake.
fn is_from_the_web(line: &[u8]) -> bool {
    let mut words = line.split(|byte| *byte == b' ');
    let [method, target, version] = [(); 3].map(|()| words.next().unwrap_or_default());
    // The end of a very long line has not been seen, so its start must do.
    let starts_so =
        method.len() >= "GET".len() && method.iter().all(u8::is_ascii_uppercase) && target.starts_with(b"/");
    let ends_so = method.first().is_some_and(u8::is_ascii_alphabetic) && version.starts_with(b"HTTP/");
    starts_so || ends_so || line.starts_with(b"\x16\x03")
}
