//! The operations on descriptors that the classes of `Open` are made of.

use std::fs::OpenOptions;
use std::io::{self, SeekFrom};
use std::path::Path;

use dashu_int::IBig;

use super::buffer::Buffer;
use super::channel::{Channel, STDERR, STDIN, STDOUT, Until};
use super::urls::local_path;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::console::Stream;
use crate::library::dialect::Dialect;
use crate::library::errors::unsupported;
use crate::library::fault::{Fault, or_raise};
use crate::library::params::{Determined, Items, part};
use crate::library::text::{Bytes, Text, Utf8};
use crate::library::{bulk, errors, patience};
use crate::store::{Atom, Record, Value, atom};
use crate::sync::plain::Arc;

fn channel(call: &mut Call, operation: &str, descriptor: i64) -> Result<Arc<Channel>, Fault> {
    or_raise(call, operation, call.services.world.channels.get(descriptor))
}

fn read<T>(
    call: &mut Call,
    channel: &Arc<Channel>,
    until: Until,
    take: impl Fn(&mut Buffer) -> Option<T>,
) -> Result<T, Fault> {
    let taken = channel.read(call.worker, &call.services.console, until, take)?;
    or_raise(call, "read", taken)
}

fn texts(call: &mut Call, atoms: &[Value], position: usize) -> Result<Vec<&'static str>, Fault> {
    atoms.iter().map(|&atom| part(call, atom, position).map(Atom::text)).collect()
}

/// The bits for a record such as `mode(owner:[read write] all:[read])`.
fn permissions(call: &mut Call, mode: Record) -> Result<u32, Fault> {
    let mut bits = 0;
    for (who, rights) in mode.entries() {
        let positions = match who.word().as_atom().map(Atom::text) {
            Some("owner") => 0o100,
            Some("group") => 0o010,
            Some("others") => 0o001,
            Some("all") => 0o111,
            _ => return Err(Fault::Type(3, "Mode")),
        };
        let Items(rights) = part(call, rights, 3)?;
        for right in texts(call, &rights, 3)? {
            let bit = ["execute", "write", "read"].iter().position(|known| *known == right);
            bits |= positions << bit.ok_or(Fault::Type(3, "Mode"))?;
        }
    }
    Ok(bits)
}

fn open(call: &mut Call, path: &Path, flags: &[Value], mode: Record) -> Result<Value, Fault> {
    const FLAGS: [&str; 8] = ["read", "write", "append", "create", "truncate", "exclude", "text", "binary"];
    let flags = texts(call, flags, 2)?;
    if !flags.iter().all(|flag| FLAGS.contains(flag)) {
        return Err(Fault::Type(2, "Flags"));
    }
    let [read, write, append, create, truncate, exclude, _, binary] = FLAGS.map(|flag| flags.contains(&flag));
    let is_mozart2 = call.services.dialect == Dialect::Mozart2;
    let is_fresh = is_mozart2 && !read && (write || append);
    let (create, truncate) = (create || is_fresh, truncate || (is_fresh && !append));
    let binary = binary || is_mozart2;
    let mut options = OpenOptions::new();
    options.read(read || !(write || append)).write(write || create || truncate).append(append);
    options.create(create).create_new(create && exclude).truncate(truncate && !append);
    let permissions = permissions(call, mode)?;
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, permissions);
    #[cfg(not(unix))]
    let _ = permissions;
    let (path, channels) = (call.services.world.path(path), call.services.world.channels.clone());
    // Opening a FIFO waits for its other end, and a device for whatever it likes.
    let may_block = std::fs::metadata(&path).is_ok_and(|found| !found.is_file() && !found.is_dir());
    let open = move || {
        let file = options.open(path)?;
        if truncate && append {
            file.set_len(0)?;
        }
        Ok(Value::small(channels.add(file, binary)))
    };
    if !may_block {
        return or_raise(call, "open", open());
    }
    call.services.pause(call.worker);
    let opened =
        patience::offload(call.worker, open, |heap, opened| errors::or_failed(heap, "open", opened))?;
    awaited(call, "open", opened)
}

/// The result of what may have become a blocking call.
fn awaited(call: &mut Call, operation: &str, result: io::Result<Value>) -> Result<Value, Fault> {
    let result = or_raise(call, operation, result)?;
    if result.is_variable() { Err(call.continue_after(result).into()) } else { Ok(call.determined(result)?) }
}

fn characters_in(bytes: &[u8]) -> usize {
    bytes.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum()
}

/// Returns how many elements a read would give for what was written.
fn write_to_file(call: &mut Call, descriptor: i64, text: Value) -> Result<Value, Fault> {
    let channel = channel(call, "write", descriptor)?;
    let is_binary = channel.is_binary();
    let bytes = if is_binary { part::<Bytes>(call, text, 2)?.0 } else { part::<Utf8>(call, text, 2)?.0 };
    let count = if is_binary { bytes.len() } else { characters_in(&bytes) };
    let written = channel.write(call.worker, bytes, count)?;
    awaited(call, "write", written)
}

builtins! {
    fn "Kernel.openFile"(call, path: Text, flags: Items, mode: Record<'_>) -> Value {
        match path.0.as_str() {
            "stdin" => Ok(Value::small(STDIN)),
            "stdout" => Ok(Value::small(STDOUT)),
            "stderr" => Ok(Value::small(STDERR)),
            path => open(call, Path::new(path), &flags.0, mode),
        }
    }
    fn "Kernel.openUrl"(call, url: Text, flags: Items, mode: Record<'_>) -> Value {
        match local_path(&url.0) {
            Some(path) => open(call, &path, &flags.0, mode),
            None => unsupported(call, "networking", &url.0),
        }
    }
    fn "Kernel.closeFile"(call, descriptor: i64) {
        call.services.world.channels.close(descriptor);
        Ok(())
    }
    fn "Kernel.readText"(call, descriptor: i64, size: Determined, tail: Value) -> Value {
        let most = if size.0 == atom!("all") { usize::MAX } else { part(call, size.0, 2)? };
        let channel = channel(call, "read", descriptor)?;
        // Someone may be typing, so standard input gives what it has.
        let least = if channel.is_file() || most == usize::MAX { most } else { most.min(1) };
        let text = read(call, &channel, Until::Bytes(least), |buffer| buffer.take(least, most))?;
        let fields = [bulk::string(call, &text, tail)?, Value::small(text.chars().count() as i64)];
        Ok(call.tuple(atom!("#"), &fields))
    }
    fn "Kernel.readCharacter"(call, descriptor: i64) -> Value {
        let channel = channel(call, "read", descriptor)?;
        let text = read(call, &channel, Until::Bytes(1), |buffer| buffer.take(1, 1))?;
        Ok(text.chars().next().map_or(Value::FALSE, |character| Value::small(u32::from(character).into())))
    }
    fn "Kernel.readLine"(call, descriptor: i64) -> Value {
        let channel = channel(call, "read", descriptor)?;
        let line = read(call, &channel, Until::LineFeed, |buffer| buffer.take_line())?;
        let text = line.strip_suffix('\n').unwrap_or(&line);
        Ok(if line.is_empty() { Value::FALSE } else { bulk::string(call, text, Value::NIL)? })
    }
    fn "Kernel.isAtEnd"(call, descriptor: i64) -> bool {
        let channel = channel(call, "read", descriptor)?;
        read(call, &channel, Until::Bytes(1), |buffer| buffer.is_at_end())
    }
    fn "Kernel.unreadCharacter"(call, descriptor: i64) {
        channel(call, "read", descriptor).map(|channel| channel.step_back())
    }
    #[applies]
    fn "Kernel.writeText"(call, descriptor: i64, text: Value) -> Value {
        let stream = match descriptor {
            STDOUT => Stream::Out,
            STDERR => Stream::Error,
            _ => return write_to_file(call, descriptor, text),
        };
        let Utf8(bytes) = part(call, text, 2)?;
        call.services.console.write(call.worker, stream, &bytes)?;
        Ok(Value::small(characters_in(&bytes) as i64))
    }
    fn "Kernel.seek"(call, descriptor: i64, whence: Atom, offset: i64) -> IBig {
        let target = match whence.text() {
            "set" => SeekFrom::Start(offset.try_into().map_err(|_| Fault::Type(3, "Nat"))?),
            "current" => SeekFrom::Current(offset),
            "end" => SeekFrom::End(offset),
            _ => return Err(Fault::Type(2, "Atom [set current end]")),
        };
        let position = channel(call, "lseek", descriptor)?.seek(call, target)?;
        or_raise(call, "lseek", position.map(IBig::from))
    }
}
