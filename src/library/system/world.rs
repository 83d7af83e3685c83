//! One runtime's view of the world outside the store.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::children::Children;
use super::descriptors::Descriptors;
use super::recoding::Recoding;
use crate::store::{Feature, Root};
use crate::sync::plain::{Mutex, OnceLock};

/// What would belong to the process, kept for each runtime so that no two observe each other.
#[derive(Default)]
pub struct World {
    /// Made at the first draw, unless the program seeds it.
    pub(super) random: Mutex<Option<crate::scheduler::Rng>>,
    pub(super) properties: Mutex<FxHashMap<Feature, Root>>,
    /// Laid over the process's environment, and how many bytes they take.
    pub(super) variables: Mutex<(FxHashMap<String, String>, usize)>,
    /// The working directory, once the program has changed it.
    pub(super) directory: Mutex<Option<PathBuf>>,
    /// The calendar's time when the scheduler's clock read zero.
    pub(super) started: OnceLock<jiff::Timestamp>,
    pub(super) recoding: Mutex<Recoding>,
    pub(super) children: Children,
    pub descriptors: Descriptors,
}

impl World {
    /// The program has ended, by itself or because it was cut short.
    pub fn leave(&self, is_cut_short: bool) {
        self.descriptors.hang_up();
        self.children.release(is_cut_short);
    }

    /// Where a path leads from the working directory. An empty one leads nowhere.
    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        match (&*self.directory.lock(), path.as_ref()) {
            (Some(directory), path) if !path.as_os_str().is_empty() => directory.join(path),
            (_, path) => path.to_owned(),
        }
    }
}
