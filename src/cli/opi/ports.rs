//! A port on this machine alone, for one connection.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

/// How many numbers the system may offer that are taken on the other loopback address.
const MAX_TRIES: usize = 32;

pub struct Port {
    number: u16,
    listeners: Vec<TcpListener>,
}

impl Port {
    /// An editor connects to `localhost`, which may mean either loopback address. So the port is ours on both,
    /// unless the machine has no IPv6.
    pub fn open() -> io::Result<Self> {
        for _ in 0..MAX_TRIES {
            let first = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
            let number = first.local_addr()?.port();
            match TcpListener::bind((Ipv6Addr::LOCALHOST, number)) {
                Err(error) if error.kind() == ErrorKind::AddrInUse => {}
                second => return Ok(Self { number, listeners: [first].into_iter().chain(second).collect() }),
            }
        }
        Err(io::Error::other("no port is free"))
    }

    pub fn number(&self) -> u16 {
        self.number
    }

    /// Takes the first connection, and stops listening.
    pub fn accept(self, patience: Duration) -> io::Result<TcpStream> {
        self.listeners.iter().try_for_each(|listener| listener.set_nonblocking(true))?;
        let deadline = Instant::now() + patience;
        while let Some(left) = deadline.checked_duration_since(Instant::now()) {
            for listener in &self.listeners {
                match listener.accept() {
                    Ok((peer, _)) => {
                        // Some systems pass the listener's mode on.
                        peer.set_nonblocking(false)?;
                        peer.set_nodelay(true)?;
                        return Ok(peer);
                    }
                    Err(error) if is_passing(&error) => {}
                    Err(error) => return Err(error),
                }
            }
            self.await_caller(left);
        }
        Err(io::Error::other(format!("no editor has connected within {} s", patience.as_secs())))
    }

    /// It may return early.
    #[cfg(unix)]
    fn await_caller(&self, patience: Duration) {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};

        let mut watched: Vec<_> = self.listeners.iter().map(|it| PollFd::new(it, PollFlags::IN)).collect();
        poll(&mut watched, Timespec::try_from(patience).ok().as_ref()).ok();
    }

    #[cfg(not(unix))]
    fn await_caller(&self, patience: Duration) {
        std::thread::sleep(patience.min(Duration::from_millis(25)));
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted | ErrorKind::ConnectionAborted)
}
