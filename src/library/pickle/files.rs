//! Reading a pickle's file, and replacing one so that nobody ever finds half of it.

use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use super::envelope;

/// Whether this is an ordinary file that starts as a pickle does.
pub fn is_pickle(path: &Path) -> bool {
    let mut start = Vec::new();
    let mut read = || fs::File::open(path)?.take(2 * envelope::MAX_HEADER as u64).read_to_end(&mut start);
    path.is_file() && read().is_ok() && envelope::marked(&start).is_some()
}

/// The bytes of an ordinary file, unless it has more than `most_bytes`.
pub fn read(path: &Path, most_bytes: usize) -> io::Result<Option<Vec<u8>>> {
    // A pipe or a device might never end.
    let found = fs::metadata(path)?;
    if !found.is_file() {
        return Err(io::Error::other("it is no ordinary file"));
    }
    let mut bytes = Vec::new();
    let fits = found.len() <= most_bytes as u64
        && fs::File::open(path)?.take(most_bytes as u64 + 1).read_to_end(&mut bytes)? <= most_bytes;
    Ok(fits.then_some(bytes))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// It may be the only copy, so it reaches the disk before the old file goes.
    Data,
    /// It can be compiled again.
    Compiled,
    Executable,
}

/// Writes a file beside the old one and renames it. A link keeps pointing at it, and it keeps its permissions.
pub fn replace(path: &Path, bytes: &[u8], content: Content) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        // Such as `/dev/null`, which must stay what it is.
        Some(old) if !old.is_file() => return fs::write(path, bytes),
        Some(old) if old.permissions().readonly() => return Err(ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut options = fs::File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode(old.as_ref(), content));
    let folder = path.parent().ok_or(ErrorKind::InvalidInput)?;
    // Its own errors would name the temporary file.
    fs::metadata(folder)?;
    let mut file = tempfile::Builder::new().prefix(".ozflow").make_in(folder, |path| options.open(path))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(old) = old.filter(|_| content != Content::Executable) {
        file.as_file().set_permissions(old.permissions())?;
        if content == Content::Data {
            file.as_file().sync_data()?;
        }
    }
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Before the process's mask is applied. A file that only its owner may read is never open to others.
#[cfg(unix)]
fn mode(old: Option<&fs::Metadata>, content: Content) -> u32 {
    let mode = old.map_or(0o666, |old| std::os::unix::fs::PermissionsExt::mode(&old.permissions()) & 0o777);
    if content == Content::Executable { mode | (mode & 0o444) >> 2 } else { mode }
}
