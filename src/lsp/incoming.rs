//! Reads the editor's messages.
//!
//! A buffer may hold bytes that are no UTF-8, or half of a surrogate pair, and editors send those as they are.
//! The reader of `lsp-server` would stop there for good, so the frames are cut here, and such text is mended.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver};

use lsp_server::Message;

/// The messages on standard input, until that ends or is no longer the protocol. One that cannot be read is
/// left out.
pub fn messages() -> io::Result<Receiver<Message>> {
    let (sender, messages) = mpsc::channel();
    std::thread::Builder::new().name("ozflow editor".into()).spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = frame(&mut input) {
            let text = String::from_utf8_lossy(&body);
            match serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_half_pairs(&text))) {
                Ok(message) => drop(sender.send(message)),
                Err(_) => eprintln!("error: a message from the editor is no request, answer or notification"),
            }
        }
    })?;
    Ok(messages)
}

fn frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    for line in input.by_ref().lines() {
        let line = line.ok()?;
        let Some((name, value)) = line.split_once(':') else { break };
        if name.eq_ignore_ascii_case("Content-Length") {
            length = value.trim().parse().ok();
        }
    }
    let mut body = Vec::new();
    (input.take(length?).read_to_end(&mut body).ok()? as u64 == length?).then_some(body)
}

/// JSON in which each escape of a lone surrogate has become U+FFFD, which is as wide.
fn without_half_pairs(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        let escape = &rest[at..];
        let (length, replacement) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, None),
            (Some(0xd800..0xe000), _) => (6, Some("\u{fffd}")),
            _ => (1 + usize::from(escape.starts_with("\\\\")), None),
        };
        mended.extend([&rest[..at], replacement.unwrap_or(&escape[..length])]);
        rest = &escape[length..];
    }
    mended + rest
}
