//! The numbers by which a program knows its channels.

use std::io::{self, Read};

use rustc_hash::FxHashMap;

use super::channel::{Channel, Device};
use crate::library::console::Stream;
use crate::sync::plain::{Arc, Mutex};

pub const STDIN: i64 = 0;
pub const STDOUT: i64 = 1;
pub const STDERR: i64 = 2;

/// What the flags have asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Usual,
    Binary,
    /// `text` on Windows: the program's line feed is the file's CRLF.
    Crlf,
}

#[derive(Clone)]
pub struct Descriptor {
    pub channel: Arc<Channel>,
    pub form: Form,
}

/// No number is used twice, so a stale one never names another file.
#[derive(Clone)]
pub struct Descriptors(Arc<Mutex<Table>>);

struct Table {
    open: FxHashMap<i64, Descriptor>,
    latest: i64,
    has_own_input: bool,
}

fn standard(name: &str, device: Device) -> Descriptor {
    Descriptor { channel: Channel::new(name.into(), device), form: Form::Usual }
}

impl Default for Descriptors {
    fn default() -> Self {
        let open = FxHashMap::from_iter([
            (STDIN, standard("stdin", Device::Input(Mutex::new(Box::new(io::stdin()))))),
            (STDOUT, standard("stdout", Device::Output(Stream::Out))),
            (STDERR, standard("stderr", Device::Output(Stream::Error))),
        ]);
        Self(Arc::new(Mutex::new(Table { open, latest: STDERR, has_own_input: false })))
    }
}

impl Descriptors {
    pub fn set_input(&self, input: Box<dyn Read + Send>) {
        let mut table = self.0.lock();
        table.open.insert(STDIN, standard("stdin", Device::Input(Mutex::new(input))));
        table.has_own_input = true;
    }

    /// Whether standard input is other than the process's.
    pub fn has_own_input(&self) -> bool {
        self.0.lock().has_own_input
    }

    pub fn add(&self, channel: Arc<Channel>, form: Form) -> i64 {
        let Table { open, latest, .. } = &mut *self.0.lock();
        *latest += 1;
        open.insert(*latest, Descriptor { channel, form });
        *latest
    }

    pub fn get(&self, number: i64) -> io::Result<Descriptor> {
        self.0.lock().open.get(&number).cloned().ok_or_else(|| io::Error::other("Bad file descriptor"))
    }

    /// The standard streams stay open for the other objects that use them.
    pub fn close(&self, number: i64) {
        let closed = (number > STDERR).then(|| self.0.lock().open.remove(&number));
        closed.flatten().inspect(|closed| closed.channel.hang_up());
    }

    /// The program has ended, so no read needs to wait for a child any longer.
    pub fn hang_up(&self) {
        self.0.lock().open.values().for_each(|descriptor| descriptor.channel.hang_up());
    }
}
