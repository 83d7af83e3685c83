//! The file system operations of the module `OS`. Paths start at the runtime's own working directory.

use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;
use std::{fs, io};

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::dialect::Dialect;
use crate::library::errors;
use crate::library::fault::{Fault, or_raise, or_raise_about};
use crate::library::params::{Items, part};
use crate::library::text::Text;
use crate::store::{Atom, Value, atom};

/// From the highest bit down.
const PERMISSIONS: [&str; 9] =
    ["S_IRUSR", "S_IWUSR", "S_IXUSR", "S_IRGRP", "S_IWGRP", "S_IXGRP", "S_IROTH", "S_IWOTH", "S_IXOTH"];

fn at_path<T>(
    call: &mut Call,
    operation: &str,
    path: &Text,
    action: impl FnOnce(&Path) -> io::Result<T>,
) -> Result<T, Fault> {
    let result = action(&call.services.world.path(&path.0));
    or_raise_about(call, operation, &path.0, result)
}

fn create_directory(path: &Path, permissions: u32) -> io::Result<()> {
    let builder = &mut fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(builder, permissions);
    #[cfg(not(unix))]
    let _ = permissions;
    builder.create(path)
}

/// The real path of a directory that may become the working one.
fn enterable(path: &Path) -> io::Result<PathBuf> {
    // Unix refuses this for a file, and for a directory that may not be searched. Windows drops the dot unseen.
    if !fs::metadata(path.join("."))?.is_dir() {
        return Err(io::ErrorKind::NotADirectory.into());
    }
    dunce::canonicalize(path)
}

/// Sorted, so that no result depends on the file system's order.
fn entry_names(path: &Path, dialect: Dialect) -> io::Result<Vec<String>> {
    let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = entries.collect::<io::Result<Vec<_>>>()?;
    if dialect == Dialect::Mozart1 {
        names.extend([".".into(), "..".into()]);
    }
    names.sort_unstable();
    Ok(names)
}

builtins! {
    fn "OS.getCWD"(call) -> Atom {
        let own = call.services.world.directory.lock().clone();
        let directory = or_raise(call, "getcwd", own.map_or_else(|| dunce::canonicalize("."), Ok))?;
        Ok(Atom::new(&directory.to_string_lossy()))
    }
    fn "OS.chDir"(call, path: Text) {
        *call.services.world.directory.lock() = Some(at_path(call, "chdir", &path, enterable)?);
        Ok(())
    }
    fn "OS.getDir"(call, path: Text) -> Vec<Value> {
        let dialect = call.services.dialect;
        let names = at_path(call, "opendir", &path, |path| entry_names(path, dialect))?;
        Ok(names.iter().map(|name| call.string(name)).collect())
    }
    fn "OS.mkDir"(call, path: Text, names: Items) {
        let mut permissions = 0;
        for name in names.0 {
            let name = part::<Atom>(call, name, 2)?.text();
            let bit = PERMISSIONS.iter().position(|known| *known == name).ok_or(Fault::Type(2, "Mode"))?;
            permissions |= 0o400 >> bit;
        }
        at_path(call, "mkdir", &path, |path| create_directory(path, permissions))
    }
    fn "OS.rmDir"(call, path: Text) { at_path(call, "rmdir", &path, |path| fs::remove_dir(path)) }
    fn "OS.unlink"(call, path: Text) { at_path(call, "unlink", &path, |path| fs::remove_file(path)) }
    fn "OS.stat"(call, path: Text) -> Value {
        let metadata = at_path(call, "stat", &path, |path| fs::metadata(path))?;
        let kind = match metadata.file_type() {
            kind if kind.is_dir() => atom!("dir"),
            kind if kind.is_file() => atom!("reg"),
            _ => atom!("unknown"),
        };
        let age = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        let [size, modified] = [metadata.len(), age.unwrap_or_default().as_secs()].map(|n| call.big(&n.into()));
        let fields = [(atom!("type"), kind), (atom!("size"), size), (atom!("mtime"), modified)];
        Ok(errors::named(call, atom!("stat"), &fields))
    }
}
