//! The operations on descriptors, of `OS` and of the classes of `Open`.

use std::io::{self, SeekFrom};
use std::net::Shutdown;

use dashu_int::IBig;

use super::buffer::{Buffer, Reading, Tidying};
use super::channel::{Device, Until};
use super::descriptors::{Descriptor, Form, STDERR, STDIN, STDOUT};
use crate::library::builtin::builtins;
use crate::library::bulk;
use crate::library::call::Call;
use crate::library::console::Stream;
use crate::library::dialect::Dialect;
use crate::library::fault::{Fault, or_raise, or_raise_about};
use crate::library::params::{Determined, part};
use crate::library::text::{Bytes, Utf8};
use crate::store::{Atom, Value, atom};

pub(super) fn descriptor(call: &mut Call, operation: &str, number: i64) -> Result<Descriptor, Fault> {
    or_raise(call, operation, call.services.world.descriptors.get(number))
}

/// The result of what may have become a blocking call.
pub(super) fn awaited(
    call: &mut Call,
    operation: &str,
    name: &str,
    result: io::Result<Value>,
) -> Result<Value, Fault> {
    let result = or_raise_about(call, operation, name, result)?;
    if result.is_variable() { Err(call.continue_after(result).into()) } else { Ok(call.determined(result)?) }
}

fn is_bytes(call: &Call, descriptor: &Descriptor) -> bool {
    descriptor.form == Form::Binary || call.services.dialect == Dialect::Mozart2
}

fn read<T>(
    call: &mut Call,
    source: &Descriptor,
    until: Until,
    take: impl Fn(&mut Buffer) -> Option<T>,
) -> Result<T, Fault> {
    let taken = source.channel.read(call.worker, &call.services.console, until, take)?;
    or_raise_about(call, "read", &source.channel.name, taken)
}

/// A read of `Open.text`.
fn read_tidily<T>(
    call: &mut Call,
    number: i64,
    until: Until,
    take: impl Fn(&mut Buffer, Reading) -> Option<T>,
) -> Result<T, Fault> {
    let source = descriptor(call, "read", number)?;
    let tidying = if source.form == Form::Binary { Tidying::None } else { Tidying::All };
    let reading = Reading { is_bytes: is_bytes(call, &source), tidying };
    read(call, &source, until, |buffer| take(buffer, reading))
}

/// The list of up to `most` elements before the tail, and their number.
fn read_list(call: &mut Call, number: i64, most: usize, tail: Value) -> Result<[Value; 2], Fault> {
    let source = descriptor(call, "read", number)?;
    // Someone may be typing or answering, so what is no file gives what it has.
    let is_file = matches!(source.channel.device, Device::File(_));
    let least = if is_file || most == usize::MAX { most } else { most.min(1) };
    let tidying = if source.form == Form::Crlf { Tidying::Crlf } else { Tidying::None };
    let reading = Reading { is_bytes: is_bytes(call, &source), tidying };
    let taken = read(call, &source, Until::Bytes(least), |buffer| buffer.take(reading, least, most))?;
    if call.services.dialect == Dialect::Mozart1 {
        call.services.world.recoding.lock().note_read(&source.channel.name, &taken);
    }
    Ok([bulk::string(call, &taken.text, tail)?, Value::small(taken.text.chars().count() as i64)])
}

fn characters_in(bytes: &[u8]) -> usize {
    bytes.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum()
}

fn warn_of_recoding(call: &mut Call, target: &str, bytes: &[u8]) -> Result<(), Fault> {
    let services = call.services;
    let mut recoding = services.world.recoding.lock();
    if let Some(warning) = recoding.warning(target, bytes) {
        services.console.write(
            call.worker,
            Stream::Error,
            warning.render(&services.sources, false).as_bytes(),
        )?;
        recoding.note_warned();
    }
    Ok(())
}

/// Returns how many elements a read would give for what was written.
fn write(call: &mut Call, number: i64, text: Value) -> Result<Value, Fault> {
    let target = descriptor(call, "write", number)?;
    let (is_bytes, channel) = (is_bytes(call, &target), target.channel);
    let mut bytes = if is_bytes { part::<Bytes>(call, text, 2)?.0 } else { part::<Utf8>(call, text, 2)?.0 };
    let count = if is_bytes { bytes.len() } else { characters_in(&bytes) };
    if !bytes.is_ascii() {
        warn_of_recoding(call, &channel.name, &bytes)?;
    }
    if target.form == Form::Crlf {
        bytes = bytes.split(|byte| *byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
    }
    if let Device::Output(stream) = channel.device {
        call.services.console.write(call.worker, stream, &bytes)?;
        return Ok(Value::small(count as i64));
    }
    let written = channel.write(call.worker, bytes, count)?;
    awaited(call, "write", &channel.name, written)
}

builtins! {
    fn "OS.fileDesc"(_, name: Atom) -> i64 {
        match name.text() {
            "STDIN_FILENO" => Ok(STDIN),
            "STDOUT_FILENO" => Ok(STDOUT),
            "STDERR_FILENO" => Ok(STDERR),
            _ => Err(Fault::Type(1, "Atom ['STDIN_FILENO' 'STDOUT_FILENO' 'STDERR_FILENO']")),
        }
    }
    fn "OS.close"(call, number: i64) {
        call.services.world.descriptors.close(number);
        Ok(())
    }
    #[applies]
    fn "OS.read"(call, number: i64, most: usize, head: Value, tail: Value) -> Value {
        let [list, count] = read_list(call, number, most, tail)?;
        Err(call.continue_with("Kernel.tellAndGive", &[head, list, count]).into())
    }
    #[applies]
    fn "OS.write"(call, number: i64, text: Value) -> Value { write(call, number, text) }
    fn "OS.readSelect"(call, number: i64) {
        let source = descriptor(call, "select", number)?;
        let reading = Reading { is_bytes: true, tidying: Tidying::None };
        read(call, &source, Until::Bytes(1), |buffer| buffer.is_at_end(reading)).map(drop)
    }
    fn "OS.writeSelect"(call, number: i64) { Ok(descriptor(call, "select", number)?.channel.await_writes(call)?) }
    fn "OS.shutDown"(call, number: i64, how: usize) {
        let how = [Shutdown::Read, Shutdown::Write, Shutdown::Both].get(how).ok_or(Fault::Type(2, "Int [0 1 2]"))?;
        let channel = descriptor(call, "shutdown", number)?.channel;
        if *how != Shutdown::Read {
            channel.await_writes(call)?;
        }
        or_raise_about(call, "shutdown", &channel.name, channel.shut_down(*how))
    }

    fn "Kernel.readText"(call, number: i64, size: Determined, tail: Value) -> Value {
        let most = if size.0 == atom!("all") { usize::MAX } else { part(call, size.0, 2)? };
        let fields = read_list(call, number, most, tail)?;
        Ok(call.tuple(atom!("#"), &fields))
    }
    fn "Kernel.readCharacter"(call, number: i64) -> Value {
        let taken = read_tidily(call, number, Until::Bytes(1), |buffer, reading| buffer.take(reading, 1, 1))?;
        Ok(taken.text.chars().next().map_or(Value::FALSE, Value::character))
    }
    fn "Kernel.readLine"(call, number: i64) -> Value {
        let line = read_tidily(call, number, Until::LineEnd, Buffer::take_line)?;
        let text = line.strip_suffix('\n').unwrap_or(&line);
        Ok(if line.is_empty() { Value::FALSE } else { bulk::string(call, text, Value::NIL)? })
    }
    fn "Kernel.isAtEnd"(call, number: i64) -> bool { read_tidily(call, number, Until::Bytes(1), Buffer::is_at_end) }
    fn "Kernel.unreadCharacter"(call, number: i64) {
        descriptor(call, "read", number).map(|source| source.channel.step_back())
    }
    fn "Kernel.seek"(call, number: i64, whence: Atom, offset: i64) -> IBig {
        let target = match whence.text() {
            "set" => SeekFrom::Start(offset.try_into().map_err(|_| Fault::Type(3, "Nat"))?),
            "current" => SeekFrom::Current(offset),
            "end" => SeekFrom::End(offset),
            _ => return Err(Fault::Type(2, "Atom [set current end]")),
        };
        let channel = descriptor(call, "lseek", number)?.channel;
        let position = channel.seek(call, target)?;
        or_raise_about(call, "lseek", &channel.name, position.map(IBig::from))
    }
}
