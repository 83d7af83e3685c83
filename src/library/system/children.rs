//! The processes that one runtime has started and not yet reaped.
//!
//! Each is reaped by its own number, so a host's children are left alone. Reaping and signalling hold one
//! lock, so a signal never goes to a number that the system has given to another process.

use std::process::Child;

use super::platform;
use crate::sync::plain::{Arc, Mutex};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A thread waits for it, so `OS.wait` does not see it.
    Awaited,
    Background,
    /// In the background, but only until the program ends.
    Dependent,
}

#[derive(Clone, Default)]
pub struct Children(Arc<Mutex<Vec<(Child, Role)>>>);

/// The status of a child that somebody else in this process has reaped.
const LOST: i64 = -1;

/// Reaps the child if it has ended.
fn status(child: &mut Child) -> Option<i64> {
    child.try_wait().map_or(Some(LOST), |status| status.map(platform::raw_status))
}

fn find(children: &mut [(Child, Role)], number: i64) -> Option<&mut Child> {
    children.iter_mut().map(|(child, _)| child).find(|child| i64::from(child.id()) == number)
}

/// The processes, and after them all that they have started, where the system has Linux's `/proc`.
///
/// A shell passes no signal on, and its command would keep our output open. A process group for each child
/// would reach them too, but could not read from the terminal.
fn with_descendants(mut processes: Vec<u32>) -> Vec<u32> {
    let with_parent = |entry: std::io::Result<std::fs::DirEntry>| {
        let entry = entry.ok()?;
        let process: u32 = entry.file_name().to_str()?.parse().ok()?;
        let status = std::fs::read(entry.path().join("stat")).ok()?;
        // The name comes first, in parentheses, and may hold anything. Then come the state and the parent.
        let fields = str::from_utf8(status.rsplit(|byte| *byte == b')').next()?).ok()?;
        Some((process, fields.split_ascii_whitespace().nth(1)?.parse::<u32>().ok()?))
    };
    let listing =
        (cfg!(target_os = "linux") && !processes.is_empty()).then(|| std::fs::read_dir("/proc").ok());
    let mut others: Vec<(u32, u32)> =
        listing.flatten().into_iter().flatten().filter_map(with_parent).collect();
    while let Some(index) = others.iter().position(|(_, parent)| processes.contains(parent)) {
        processes.push(others.swap_remove(index).0);
    }
    processes
}

impl Children {
    pub fn add(&self, child: Child, role: Role) -> u32 {
        let number = child.id();
        self.0.lock().push((child, role));
        number
    }

    /// The child's raw status, or nothing while it runs.
    pub fn reap(&self, number: u32) -> Option<i64> {
        let mut children = self.0.lock();
        let Some(index) = children.iter().position(|(child, _)| child.id() == number) else {
            return Some(LOST);
        };
        let status = status(&mut children[index].0)?;
        children.remove(index);
        Some(status)
    }

    /// The number and the status of a child in the background that has ended. Else, whether any still runs.
    pub fn reap_any(&self) -> Result<(u32, i64), bool> {
        let mut children = self.0.lock();
        let ended = children.iter_mut().enumerate().find_map(|(index, (child, role))| {
            Some((index, (*role != Role::Awaited).then(|| status(child))??))
        });
        match ended {
            Some((index, status)) => Ok((children.remove(index).0.id(), status)),
            None => Err(children.iter().any(|(_, role)| *role != Role::Awaited)),
        }
    }

    /// Does nothing to a process that is no child of this runtime, or not any more.
    pub fn signal(&self, number: u32, name: &str) {
        if let Some(child) = find(&mut self.0.lock(), number.into()) {
            platform::signal(number.into(), Some(child), name);
        }
    }

    /// For any process. Gives whether it was sent, or nothing if no signal has this name.
    pub fn signal_any(&self, number: i64, name: &str) -> Option<bool> {
        platform::signal(number, find(&mut self.0.lock(), number), name)
    }

    /// The program has ended. If it was cut short, its children end with it.
    pub fn release(&self, is_cut_short: bool) {
        let mut children = std::mem::take(&mut *self.0.lock());
        children.retain_mut(|(child, _)| status(child).is_none());
        let doomed = children.iter().filter(|(_, role)| is_cut_short || *role == Role::Dependent);
        for process in with_descendants(doomed.map(|(child, _)| child.id()).collect()) {
            platform::signal(process.into(), find(&mut children, process.into()), "SIGTERM");
        }
        if !children.is_empty() {
            // A host that lives on should collect no zombies. Without a thread, it does.
            let reap = move || children.into_iter().for_each(|(mut child, _)| _ = child.wait());
            std::thread::Builder::new().name("ozflow reaper".into()).spawn(reap).ok();
        }
    }
}
