//! Opening files, for `Open.file`.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::channel::{Channel, Device};
use super::descriptors::{Form, STDERR, STDIN, STDOUT};
use super::transfer::{awaited, descriptor};
use super::urls::local_path;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::dialect::Dialect;
use crate::library::errors::unsupported;
use crate::library::fault::{Fault, or_raise_about};
use crate::library::params::{Items, part};
use crate::library::text::Text;
use crate::library::{errors, patience};
use crate::store::{Atom, Record, Value, atom};

#[derive(Clone, Copy)]
struct Flags {
    reads: bool,
    writes: bool,
    appends: bool,
    creates: bool,
    truncates: bool,
    excludes: bool,
    form: Form,
}

impl Flags {
    fn of(names: &[&str], dialect: Dialect) -> Option<Self> {
        const KNOWN: [&str; 8] =
            ["read", "write", "append", "create", "truncate", "exclude", "text", "binary"];
        let [read, write, appends, create, truncate, exclude, text, binary] =
            KNOWN.map(|flag| names.contains(&flag));
        let writes = write || appends;
        let is_fresh = dialect == Dialect::Mozart2 && writes && !read;
        let (creates, truncates) = (create || is_fresh, truncate || (is_fresh && !appends));
        let (reads, excludes) = (read || !writes, creates && exclude);
        let form = match (binary, text && cfg!(windows)) {
            (true, _) => Form::Binary,
            (false, true) => Form::Crlf,
            (false, false) => Form::Usual,
        };
        let flags = Self { reads, writes, appends, creates, truncates, excludes, form };
        names.iter().all(|name| KNOWN.contains(name)).then_some(flags)
    }

    fn open(self, path: &Path, permissions: u32) -> io::Result<File> {
        let mut options = OpenOptions::new();
        options.read(self.reads).write(true).append(self.appends);
        options.create(self.creates).create_new(self.excludes).truncate(self.truncates && !self.appends);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, permissions);
        #[cfg(not(unix))]
        let _ = permissions;
        if !self.writes {
            // Only a file that is opened for writing can be created or emptied.
            if self.truncates || self.excludes || (self.creates && !path.exists()) {
                options.open(path)?;
            }
            return File::open(path);
        }
        let file = options.open(path)?;
        if self.truncates && self.appends {
            // Windows lets a handle that appends do nothing else.
            if cfg!(windows) { File::create(path).map(drop) } else { file.set_len(0) }?;
        }
        Ok(file)
    }
}

fn texts(call: &mut Call, atoms: &[Value], position: usize) -> Result<Vec<&'static str>, Fault> {
    atoms.iter().map(|&atom| part(call, atom, position).map(Atom::text)).collect()
}

/// The bits for a record such as `mode(owner:[read write] all:[read])`.
fn permissions(call: &mut Call, mode: Record) -> Result<Option<u32>, Fault> {
    let mut bits = 0;
    for (who, rights) in mode.entries() {
        let positions = match who.word().as_atom().map(Atom::text) {
            Some("owner") => 0o100,
            Some("group") => 0o010,
            Some("others") => 0o001,
            Some("all") => 0o111,
            _ => return Ok(None),
        };
        let Items(rights) = part(call, rights, 3)?;
        for right in texts(call, &rights, 3)? {
            let Some(bit) = ["execute", "write", "read"].iter().position(|known| *known == right) else {
                return Ok(None);
            };
            bits |= positions << bit;
        }
    }
    Ok(Some(bits))
}

fn open(call: &mut Call, name: String, path: &Path, flags: Flags, mode: Record) -> Result<Value, Fault> {
    let Some(permissions) = permissions(call, mode)? else { return Ok(atom!("illegalModes")) };
    let (path, descriptors) = (call.services.world.path(path), call.services.world.descriptors.clone());
    // Opening a FIFO waits for its other end, and a device for whatever it likes.
    let may_block = std::fs::metadata(&path).is_ok_and(|found| !found.is_file() && !found.is_dir());
    let (own_name, failed_name) = (name.clone(), name.clone());
    let open = move || {
        let channel = Channel::new(own_name, Device::File(flags.open(&path, permissions)?));
        Ok(Value::small(descriptors.add(channel, flags.form)))
    };
    if !may_block {
        return or_raise_about(call, "open", &name, open());
    }
    call.services.pause(call.worker);
    let opened = patience::offload(call.worker, open, move |heap, opened| {
        errors::or_failed(heap, "open", &failed_name, opened)
    })?;
    awaited(call, "open", &name, opened)
}

/// A URL without a scheme is decoded too, unless only its letters as they stand name a file.
fn path_of_url(call: &Call, url: &str) -> Option<PathBuf> {
    let path = local_path(url)?;
    let decoded = PathBuf::from(&*percent_decode_str(url).decode_utf8_lossy());
    let is_absent = |path: &Path| {
        call.services.world.path(path).metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound)
    };
    Some(if url.starts_with("file:") || (is_absent(&decoded) && !is_absent(&path)) { path } else { decoded })
}

fn flags_of(call: &mut Call, names: &Items) -> Result<Option<Flags>, Fault> {
    Ok(Flags::of(&texts(call, &names.0, 2)?, call.services.dialect))
}

// Each gives a descriptor, or the atom that says what is wrong with the message.
builtins! {
    fn "Kernel.openFile"(call, name: Text, flags: Items, mode: Record<'_>) -> Value {
        let Some(flags) = flags_of(call, &flags)? else { return Ok(atom!("illegalFlags")) };
        let number = match name.0.as_str() {
            "stdin" => STDIN,
            "stdout" => STDOUT,
            "stderr" => STDERR,
            path => return open(call, path.into(), Path::new(path), flags, mode),
        };
        if flags.form == Form::Usual {
            return Ok(Value::small(number));
        }
        let channel = descriptor(call, "open", number)?.channel;
        Ok(Value::small(call.services.world.descriptors.add(channel, flags.form)))
    }
    fn "Kernel.openUrl"(call, url: Text, flags: Items, mode: Record<'_>) -> Value {
        let Some(flags) = flags_of(call, &flags)? else { return Ok(atom!("illegalFlags")) };
        if flags.writes || flags.creates || flags.truncates {
            return Ok(atom!("urlIsReadOnly"));
        }
        match path_of_url(call, &url.0) {
            Some(path) => open(call, url.0, &path, flags, mode),
            None => unsupported(call, "networking", &url.0),
        }
    }
}
