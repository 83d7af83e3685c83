//! The server for Mozart's editors: `ozengine x-oz://system/OPI.ozf`.
//!
//! The editor learns of two `ports` from standard output, sends `queries` to the first, and gets a `reply` to
//! each. The programs write to standard output and standard error.

mod ports;
mod queries;
mod reply;

use std::io::{self, BufReader, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;

use ozflow::{Builder, EditorSession, Error, ErrorKind, Source, frames};

use super::{memory, terminal};
use ports::Port;
use queries::{Incoming, Queries};

/// An editor connects at once. A port that nobody wants must not stay open for ever.
const CONNECTION_PATIENCE: Duration = Duration::from_secs(300);

enum Event {
    Editor(Incoming),
    RuntimeStopped,
}

/// Serves one editor, until it has gone or a query ends the program.
pub fn serve(builder: Builder, insert_path: Option<Vec<PathBuf>>) -> Result<ExitCode, Error> {
    terminal::say(&frames::banner("Engine"));
    let session = Arc::new(EditorSession::start(builder, insert_path)?);
    let outcome = meet_editor().and_then(|editor| converse(&session, &editor));
    let ending = session.end();
    if let Err(error) = outcome {
        terminal::say(&frames::notice("editor server error", &error.to_string()));
        return Ok(ExitCode::FAILURE);
    }
    let Err(error) = ending else { return Ok(ExitCode::SUCCESS) };
    terminal::say(&error.framed());
    Ok(if let ErrorKind::Exit(_) = error.kind() { terminal::status_of(error.kind()) } else { 1 }.into())
}

fn meet_editor() -> io::Result<TcpStream> {
    let (queries, silent) = (Port::open()?, Port::open()?);
    // VS Code looks only at the first piece that it reads.
    let announcement = format!("'oz-socket {} {}'\n", queries.number(), silent.number());
    io::stdout().write_all(announcement.as_bytes()).and_then(|()| io::stdout().flush())?;
    // Emacs connects to the second port and never uses it. Whatever comes from there is dropped.
    spawn(move || {
        _ = silent.accept(CONNECTION_PATIENCE).and_then(|mut peer| io::copy(&mut peer, &mut io::sink()))
    });
    queries.accept(CONNECTION_PATIENCE)
}

fn converse(session: &Arc<EditorSession>, mut editor: &TcpStream) -> io::Result<()> {
    let events = events(session.clone(), editor.try_clone()?);
    // If the editor has gone, reading will tell.
    let mut send = |text: &str| _ = editor.write_all(text.as_bytes());
    send(&frames::banner("Compiler"));
    if let Some(path) = start_up_file() {
        send(&frames::feeding_file(&path.display().to_string()));
        match Source::open(path) {
            Ok(source) => session.feed(source, |answer| send(&reply::findings(&answer))),
            Err(error) => send(&reply::refusal(&error.summary())),
        }
    }
    for event in events {
        match event {
            Event::Editor(Incoming::Query(bytes)) => {
                session.feed(Source::new("top level", bytes), |answer| {
                    send(&(reply::echo(&answer) + &reply::findings(&answer)));
                })
            }
            Event::Editor(Incoming::TooLong) => {
                send(&reply::refusal(&format!("a query may have up to {} MB", queries::MAX_BYTES >> 20)));
            }
            Event::Editor(Incoming::FromTheWeb) => {
                return Err(io::Error::other("what connected sent a web request, so none of it was run"));
            }
            Event::Editor(Incoming::End) | Event::RuntimeStopped => break,
        }
    }
    Ok(())
}

/// The channel holds nothing, so an editor that is far ahead waits instead of filling memory.
fn events(session: Arc<EditorSession>, editor: TcpStream) -> Receiver<Event> {
    let (sender, events) = mpsc::sync_channel(0);
    let incoming: SyncSender<Event> = sender.clone();
    spawn(move || {
        let mut queries = Queries::new(BufReader::new(editor));
        while incoming.send(Event::Editor(queries.read())).is_ok() {}
    });
    spawn(move || {
        session.tend();
        sender.send(Event::RuntimeStopped).ok();
    });
    events
}

fn spawn(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .name("ozflow editor".into())
        .spawn(work)
        .unwrap_or_else(|_| memory::give_up());
}

fn start_up_file() -> Option<PathBuf> {
    let names = [&format!(".oz/{}/ozrc", frames::VERSION), ".oz/ozrc", ".ozrc"];
    let at_home = std::env::home_dir().into_iter().flat_map(|home| names.map(|name| home.join(name)));
    std::env::var_os("OZRC").map(PathBuf::from).into_iter().chain(at_home).find(|path| path.is_file())
}
