//! Laying out a file. This is for ozflow's tools, and no promise.

use std::io;
use std::path::Path;

use crate::capacity::on_deep_stack;
use crate::diagnostic::{SourceKind, SourceText, Sources};
use crate::format::{changes, rewrite};
use crate::library::{Content, replace};
use crate::{report, syntax};

/// The bytes of a file as `ozflow fmt` leaves them, or the report of its syntax errors. Messages call it
/// `name`, and `\insert` looks beside `path`.
pub fn formatted(
    name: &str,
    path: Option<&Path>,
    bytes: &[u8],
    colour: bool,
) -> io::Result<Result<Vec<u8>, String>> {
    let sources = Sources::new();
    let file = sources.add(name, path.map(Path::to_owned), SourceText::decode(bytes), SourceKind::Program);
    let errors: Vec<_> = on_deep_stack(|| {
        syntax::parse(&sources, file).units.into_iter().filter_map(Result::err).flatten().collect()
    })?;
    Ok(match errors.is_empty() {
        true => Ok(rewrite(bytes, &changes(&sources.get(file).text))),
        false => Err(report::render(&errors, &sources, colour)),
    })
}

/// Gives a file new bytes, so that nobody ever finds half of them. It keeps its permissions and its links.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace(path, bytes, Content::Data)
}
