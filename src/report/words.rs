//! Counts and whole reports as text.

use crate::diagnostic::{Diagnostic, Sources};

/// The diagnostics with their source lines, and an empty line between them.
pub fn render(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    let blocks =
        diagnostics.iter().map(|diagnostic| format!("{}\n", diagnostic.render(sources, colour).trim_end()));
    blocks.collect::<Vec<_>>().join("\n")
}

/// `1 thread`, `1,000 threads`
pub(super) fn threads(count: u64) -> String {
    format!("{} thread{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `1,000`
pub(super) fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}
