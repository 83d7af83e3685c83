//! What a request may have. Any page that the user visits can send requests to loopback, and so can other
//! users of the machine. The token proves the user, `Host` defeats a rebound name, and `Origin` a foreign page.

use std::io;

use tungstenite::handshake::server::Request;
use tungstenite::http::StatusCode;
use tungstenite::http::header::{HOST, HeaderName, ORIGIN};

macro_rules! files {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

/// All that is served. No request reaches the file system.
const FILES: &[(&str, &str)] = files!(
    "index.html" "page.css" "main.js" "model.js" "style.js" "layout.js" "widget.js" "windows.js" "buttons.js"
    "fields.js" "containers.js" "canvas.js" "input.js" "dialog.js" "browser.js"
);

pub enum Admission {
    File { media_type: &'static str, text: &'static str },
    Socket,
    Refused(StatusCode),
}

pub struct Gate {
    port: u16,
    token: String,
}

impl Gate {
    pub fn new(port: u16) -> io::Result<Self> {
        let mut secret = [0; 16];
        getrandom::fill(&mut secret).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Self { port, token: format!("{:032x}", u128::from_le_bytes(secret)) })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// It takes the same time wherever the two differ.
    fn is_token(&self, word: &str) -> bool {
        let difference =
            word.bytes().zip(self.token.bytes()).fold(0, |difference, (a, b)| difference | (a ^ b));
        word.len() == self.token.len() && std::hint::black_box(difference) == 0
    }

    pub fn admit(&self, request: &Request) -> Admission {
        let header =
            |name: HeaderName| request.headers().get(name).map(|value| value.to_str().unwrap_or("?"));
        let is_own = |host: &&str| {
            ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}:{}", self.port))
        };
        let place = request.uri().path().strip_prefix('/').and_then(|path| path.split_once('/'));
        let (Some(host), Some((_, name))) =
            (header(HOST).filter(is_own), place.filter(|place| self.is_token(place.0)))
        else {
            return Admission::Refused(StatusCode::FORBIDDEN);
        };
        match (name, header(ORIGIN).map(|origin| origin.strip_prefix("http://") == Some(host))) {
            ("socket", Some(true)) => Admission::Socket,
            ("socket", None) | (_, Some(false)) => Admission::Refused(StatusCode::FORBIDDEN),
            _ => file(if name.is_empty() { "index.html" } else { name }),
        }
    }
}

fn file(name: &str) -> Admission {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html",
        Some("css") => "text/css",
        _ => "text/javascript",
    };
    match FILES.iter().find(|file| file.0 == name) {
        Some((_, text)) => Admission::File { media_type, text },
        None => Admission::Refused(StatusCode::NOT_FOUND),
    }
}
