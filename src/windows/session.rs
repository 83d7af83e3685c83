//! One page's WebSocket. The page gets a batch of changes, says `ready` when it has shown them, and only then
//! gets the next. So a slow or stalled page skips frames, and nothing piles up for it.

use std::io::ErrorKind;
use std::net::TcpStream;
use std::time::Duration;

use ozflow::{Desktop, View};
use tungstenite::protocol::{Role, WebSocketConfig};
use tungstenite::{Error, Message, WebSocket};

/// How long it listens before it looks for changes again: under a frame at 60 a second.
const INTERVAL: Duration = Duration::from_millis(8);
/// The page cuts a long pasted text into pieces that are well below this.
const MAX_MESSAGE_BYTES: usize = 1 << 20;

#[derive(PartialEq, Eq)]
pub enum Ending {
    Left,
    /// It sent what no page of ours would.
    ThrownOut,
    ProgramEnded,
}

pub fn run(stream: TcpStream, desktop: &Desktop) -> Ending {
    if stream.set_read_timeout(Some(INTERVAL)).is_err() {
        return Ending::Left;
    }
    let limit = Some(MAX_MESSAGE_BYTES);
    let config = WebSocketConfig::default().max_message_size(limit).max_frame_size(limit);
    let mut socket = WebSocket::from_raw_socket(stream, Role::Server, Some(config));
    match converse(&mut socket, desktop) {
        Ok(ending) => {
            socket.close(None).ok();
            ending
        }
        Err(Error::Protocol(tungstenite::error::ProtocolError::ResetWithoutClosingHandshake)) => Ending::Left,
        Err(Error::Io(_) | Error::ConnectionClosed | Error::AlreadyClosed) => Ending::Left,
        Err(_) => Ending::ThrownOut,
    }
}

fn converse(socket: &mut WebSocket<TcpStream>, desktop: &Desktop) -> Result<Ending, Error> {
    let (mut view, mut is_ready, mut heard) = (View::default(), true, 0_u64);
    while !desktop.has_ended() {
        if is_ready && let Some(mut changes) = desktop.changes(&mut view) {
            // By this the page knows which of its user's edits the batch already holds.
            changes.tree["heard"] = heard.into();
            if !changes.pixels.is_empty() {
                socket.write(Message::binary(changes.pixels))?;
            }
            socket.send(Message::text(changes.tree.to_string()))?;
            is_ready = false;
        }
        match socket.read() {
            Ok(Message::Text(text)) if text == "ready" => is_ready = true,
            Ok(Message::Text(text))
                if serde_json::from_str(&text).is_ok_and(|json| desktop.receive(&json)) =>
            {
                heard += 1
            }
            Ok(Message::Ping(_) | Message::Pong(_)) => {}
            Ok(Message::Close(_)) => return Ok(Ending::Left),
            Ok(_) => return Ok(Ending::ThrownOut),
            Err(Error::Io(error))
                if matches!(
                    error.kind(),
                    ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                ) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(Ending::ProgramEnded)
}
