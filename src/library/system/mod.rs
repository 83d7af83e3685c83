//! What a program can do to its threads and to the world outside the store.

pub(super) mod application;
mod buffer;
mod channel;
pub(super) mod folders;
pub(super) mod functor;
pub(super) mod locate;
pub(super) mod open;
pub(super) mod os;
pub(super) mod property;
pub(super) mod thread;
pub(super) mod time;

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::builtin::Fault;
use super::{Call, Services, Stop, errors};
use crate::store::{Feature, Root, Value, atom};
use crate::sync::plain::{Mutex, OnceLock};

/// What would belong to the process, kept for each runtime so that no two observe each other.
#[derive(Default)]
pub(super) struct World {
    /// Made at the first draw, unless the program seeds it.
    random: Mutex<Option<fastrand::Rng>>,
    properties: Mutex<FxHashMap<Feature, Root>>,
    /// Laid over the process's environment.
    variables: Mutex<FxHashMap<String, String>>,
    /// The working directory, once the program has changed it.
    directory: Mutex<Option<PathBuf>>,
    /// The calendar's time when the scheduler's clock read zero.
    started: OnceLock<jiff::Timestamp>,
    channels: channel::Channels,
}

impl World {
    /// Where a path leads from the working directory. An empty one leads nowhere.
    fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        match (&*self.directory.lock(), path.as_ref()) {
            (Some(directory), path) if !path.as_os_str().is_empty() => directory.join(path),
            (_, path) => path.to_owned(),
        }
    }
}

impl Services {
    /// Replaces standard input, which at first is the process's.
    pub fn set_input(&self, input: Box<dyn Read + Send>) {
        self.world.channels.set_input(input);
    }
}

/// Turns an error into `system(os(os Operation Number Description))`.
fn or_raise<T>(call: &mut Call, operation: &str, result: io::Result<T>) -> Result<T, Fault> {
    result.map_err(|error| {
        let number = Value::small(error.raw_os_error().unwrap_or(0).into());
        let description = error.to_string();
        let description = description.split(" (os error").next().unwrap_or_default();
        let fields = [atom!("os"), call.string(operation), number, call.string(description)];
        let cause = call.tuple(atom!("os"), &fields);
        Stop::Raise(errors::system(call, cause)).into()
    })
}

/// The path that a URL names, unless it is of another scheme than `file`.
fn local_path(url: &str) -> Option<&str> {
    match url.strip_prefix("file://").or_else(|| url.strip_prefix("file:")) {
        Some(path) => Some(path),
        None => (!url.contains("://")).then_some(url),
    }
}
