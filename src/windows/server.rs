//! The listener on loopback, with an OS thread for each connection, and the count of pages that are open.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use ozflow::Desktop;
use tungstenite::handshake::machine::TryParse;
use tungstenite::handshake::server::{Request, create_response, write_response};
use tungstenite::http::{Response, StatusCode};

use super::gate::{Admission, Gate};
use super::session;

/// A reload is over well within this time, even on a busy machine.
const GRACE: Duration = Duration::from_secs(3);
/// A browser that was asked to open the page is given this long before it is asked again.
const LAUNCH_TIME: Duration = Duration::from_secs(30);
/// A request must arrive whole within this time and size.
const REQUEST_TIME: Duration = Duration::from_secs(5);
const MAX_REQUEST_BYTES: usize = 64 << 10;
/// A page needs about six at first, and then one.
const MAX_CONNECTIONS: usize = 64;

const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-store"),
    ("connection", "close"),
];

pub struct Server {
    site: Arc<Site>,
    address: SocketAddr,
}

struct Site {
    gate: Gate,
    desktop: Desktop,
    audience: Mutex<Audience>,
}

#[derive(Default)]
struct Audience {
    pages: usize,
    /// How many pages have ever come.
    arrivals: u64,
    /// When the user was given the address, if no page has come since.
    invited: Option<Instant>,
    is_dismissed: bool,
}

impl Server {
    pub fn start(desktop: Desktop) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let address = listener.local_addr()?;
        let site = Arc::new(Site { gate: Gate::new(address.port())?, desktop, audience: Mutex::default() });
        let own = site.clone();
        thread::Builder::new().name("ozflow windows".into()).spawn(move || accept(&listener, &own))?;
        Ok(Self { site, address })
    }

    /// The address, if no page is open or on its way.
    pub fn invite(&self) -> Option<String> {
        let mut audience = self.site.audience();
        let is_awaited = audience.invited.is_some_and(|time| time.elapsed() < LAUNCH_TIME);
        (audience.pages == 0 && !is_awaited).then(|| {
            audience.invited = Some(Instant::now());
            self.site.gate.address()
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.site.audience().is_dismissed = true;
        // Only a connection wakes the thread that accepts.
        TcpStream::connect_timeout(&self.address, REQUEST_TIME).ok();
    }
}

fn accept(listener: &TcpListener, site: &Arc<Site>) {
    for stream in listener.incoming().take_while(|_| !site.audience().is_dismissed) {
        match stream {
            // Each connection's thread holds the site.
            Ok(stream) if Arc::strong_count(site) < MAX_CONNECTIONS => {
                let site = site.clone();
                thread::Builder::new().name("ozflow page".into()).spawn(move || site.serve(stream)).ok();
            }
            Ok(_) => {}
            // It may be out of descriptors.
            Err(_) => thread::sleep(Duration::from_millis(50)),
        }
    }
}

impl Site {
    fn audience(&self) -> MutexGuard<'_, Audience> {
        self.audience.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn serve(&self, mut stream: TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let Some(request) = read_request(&mut stream)? else {
            return refuse(&mut stream, StatusCode::BAD_REQUEST);
        };
        match (self.gate.admit(&request), create_response(&request)) {
            (Admission::File { media_type, text }, _) => {
                respond(&mut stream, StatusCode::OK, media_type, text)
            }
            (Admission::Refused(status), _) => refuse(&mut stream, status),
            (Admission::Socket, Err(_)) => refuse(&mut stream, StatusCode::BAD_REQUEST),
            (Admission::Socket, Ok(response)) => {
                stream.write_all(&head(&response)?)?;
                self.attend(stream);
                Ok(())
            }
        }
    }

    fn attend(&self, stream: TcpStream) {
        let mut audience = self.audience();
        *audience = Audience {
            pages: audience.pages + 1,
            arrivals: audience.arrivals + 1,
            invited: None,
            ..*audience
        };
        drop(audience);
        let ending = session::run(stream, &self.desktop);
        let mut audience = self.audience();
        audience.pages -= 1;
        let (is_last, arrivals) = (audience.pages == 0, audience.arrivals);
        drop(audience);
        // A connection that was thrown out tells nothing about the user.
        if is_last && ending == session::Ending::Left {
            thread::sleep(GRACE);
            if self.audience().arrivals == arrivals {
                self.desktop.abandon();
            }
        }
    }
}

/// Nothing, if it is malformed, too long, too slow, or no `GET`.
fn read_request(stream: &mut TcpStream) -> io::Result<Option<Request>> {
    let (start, mut bytes, mut piece) = (Instant::now(), Vec::new(), [0; 4096]);
    stream.set_read_timeout(Some(REQUEST_TIME))?;
    while bytes.len() < MAX_REQUEST_BYTES && start.elapsed() < REQUEST_TIME {
        let count = stream.read(&mut piece)?;
        bytes.extend_from_slice(&piece[..count]);
        match Request::try_parse(&bytes) {
            Ok(Some((_, request))) => return Ok(Some(request)),
            Ok(None) if count > 0 => {}
            _ => break,
        }
    }
    Ok(None)
}

fn head(response: &Response<()>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write_response(&mut bytes, response).map_err(io::Error::other)?;
    Ok(bytes)
}

fn refuse(stream: &mut TcpStream, status: StatusCode) -> io::Result<()> {
    respond(stream, status, "text/plain", &format!("{status}. Use the address that ozflow has printed.\n"))
}

fn respond(stream: &mut TcpStream, status: StatusCode, media_type: &str, text: &str) -> io::Result<()> {
    let response = HEADERS
        .into_iter()
        .fold(Response::builder().status(status), |response, (name, value)| response.header(name, value));
    let response = response
        .header("content-type", format!("{media_type}; charset=utf-8"))
        .header("content-length", text.len());
    stream.write_all(&[&head(&response.body(()).map_err(io::Error::other)?)?, text.as_bytes()].concat())
}
