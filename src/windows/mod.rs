//! Shows a program's windows in the user's web browser. Nothing here starts before the first window opens.
//!
//! `server` accepts connections, `gate` decides what a request may have, `session` keeps one page up to date,
//! and `launch` opens the browser. The page itself is in `page/`.

mod gate;
mod launch;
mod server;
mod session;

use std::io;
use std::sync::Mutex;

pub use launch::has_screen;
use ozflow::{Desktop, Display};
use server::Server;

#[derive(Default)]
pub struct WebPage(Mutex<Option<Server>>);

impl Display for WebPage {
    fn attend(&self, desktop: &Desktop) -> io::Result<Option<String>> {
        let mut slot = self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let server = match &mut *slot {
            Some(server) => server,
            empty => empty.insert(Server::start(desktop.clone())?),
        };
        Ok(server.invite().map(|address| {
            launch::open(&address);
            format!("The program's windows are at {address}\n")
        }))
    }
}
