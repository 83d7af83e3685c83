//! Starting, signalling and awaiting other processes, for `OS` and `Open.pipe`.

use std::io;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::channel::{Channel, Device};
use super::children::{Children, Role};
use super::descriptors::Form;
use super::gatherer::Gatherer;
use super::platform::{self, Link, NO_SUCH_COMMAND, shell};
use super::transfer::awaited;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::console::Stream;
use crate::library::fault::{Fault, or_raise, or_raise_about};
use crate::library::params::{Items, part};
use crate::library::patience;
use crate::library::stop::Stop;
use crate::library::text::Text;
use crate::store::{Atom, Mutator, Record, Value, atom};

const STREAMS: [Stream; 2] = [Stream::Out, Stream::Error];
/// How long closing a pipe waits for its child to end.
const FAREWELL: Duration = Duration::from_millis(500);
const GLANCE: Duration = Duration::from_millis(1);

/// The command with the runtime's directory and environment. It waits until all earlier output is written.
fn prepared(call: &mut Call, mut command: Command) -> Result<Command, Fault> {
    let services = call.services;
    services.console.flush(call.worker)?;
    command.envs(&services.world.variables.lock().0);
    if let Some(directory) = &*services.world.directory.lock() {
        command.current_dir(directory);
    }
    if services.world.descriptors.has_own_input() {
        command.stdin(Stdio::null());
    }
    Ok(command)
}

fn without_shell(call: &mut Call, program: &str, arguments: Items) -> Result<Command, Fault> {
    // Windows would follow a path from the process's directory, and not from the child's.
    let is_path = cfg!(windows) && program.contains(std::path::is_separator);
    let mut command = Command::new(if is_path { call.services.world.path(program) } else { program.into() });
    for argument in arguments.0 {
        command.arg(part::<Text>(call, argument, 2)?.0);
    }
    prepared(call, command)
}

/// Starts the command, and gives the work of waiting for its status and for its gathered output.
fn start_awaited(
    call: &Call,
    mut command: Command,
) -> io::Result<impl FnOnce() -> (i64, [Vec<u8>; 2]) + Send + use<>> {
    let (children, most_bytes) =
        (call.services.world.children.clone(), call.shared().options().limit_bytes / 4);
    let [out, error] = STREAMS.map(|stream| {
        let is_captured = call.services.console.is_captured(stream);
        is_captured.then(|| Gatherer::start(&mut command, stream, most_bytes)).transpose()
    });
    let gatherers = [out?, error?];
    let number = children.add(command.spawn()?, Role::Awaited);
    Ok(move || {
        let status = loop {
            platform::await_end(number);
            if let Some(status) = children.reap(number) {
                break status;
            }
        };
        (status, gatherers.map(|gatherer| gatherer.map(Gatherer::finish).unwrap_or_default()))
    })
}

fn outcome(heap: &mut Mutator, (status, output): (i64, [Vec<u8>; 2])) -> Value {
    let [out, error] = output.map(|bytes| heap.bytes(&bytes));
    heap.tuple(atom!("#"), &[out, error, Value::small(status)])
}

fn await_farewell(children: &Children, number: u32) {
    let start = Instant::now();
    while children.reap(number).is_none() && start.elapsed() < FAREWELL {
        std::thread::sleep(GLANCE);
    }
}

builtins! {
    #[applies]
    fn "OS.system"(call, line: Text) -> Value {
        let command = prepared(call, shell(&line.0))?;
        let wait = or_raise(call, "system", start_awaited(call, command))?;
        let outcome = patience::offload(call.worker, wait, outcome)?;
        let outcome = or_raise(call, "system", outcome)?;
        Err(call.continue_with("Kernel.endCommand", &[outcome, Value::small(0)]).into())
    }
    // One stream at a time, since a write may have to wait.
    #[applies]
    fn "Kernel.endCommand"(call, outcome: Value, index: usize) -> Value {
        if outcome.is_variable() {
            return Err(Stop::WaitOutside(outcome).into());
        }
        let field = *part::<Record>(call, outcome, 1)?.fields().get(index).ok_or(Fault::Type(2, "Nat"))?;
        let Some((stream, bytes)) = STREAMS.get(index).zip(field.as_bytes()) else { return Ok(field) };
        if !bytes.is_empty() {
            call.services.console.write(call.worker, *stream, bytes)?;
        }
        Err(call.continue_with("Kernel.endCommand", &[outcome, Value::small(index as i64 + 1)]).into())
    }
    fn "OS.pipe"(call, program: Text, arguments: Items, number: Value) -> Value {
        let (wanted, stand_in) = (without_shell(call, &program.0, arguments)?, prepared(call, shell(NO_SUCH_COMMAND))?);
        let started = Link::spawn(wanted).or_else(|error| Link::spawn(stand_in).map_err(|_| error));
        let (child, link) = or_raise_about(call, "pipe", &program.0, started)?;
        let world = &call.services.world;
        let child = Value::small(world.children.add(child, Role::Background).into());
        let descriptor = Value::small(world.descriptors.add(Channel::new(program.0, Device::Child(link)), Form::Usual));
        let pair = call.tuple(atom!("#"), &[descriptor, descriptor]);
        Err(call.continue_with("Kernel.tellAndGive", &[number, child, pair]).into())
    }
    fn "OS.exec"(call, program: Text, arguments: Items, is_dependent: bool) -> i64 {
        let started = without_shell(call, &program.0, arguments)?.spawn();
        let child = or_raise_about(call, "exec", &program.0, started)?;
        Ok(call.services.world.children.add(child, if is_dependent { Role::Dependent } else { Role::Background }).into())
    }
    #[applies]
    fn "OS.wait"(call, number: Value) -> Value {
        let (child, status) = match call.services.world.children.reap_any() {
            Ok((child, status)) => (child.into(), status),
            Err(is_any_running) => (if is_any_running { 0 } else { -1 }, 0),
        };
        Err(call.continue_with("Kernel.tellAndGive", &[number, Value::small(child), Value::small(status)]).into())
    }
    fn "OS.kill"(call, process: i64, signal: Atom) -> i64 {
        call.services.console.flush(call.worker)?;
        let is_sent = call.services.world.children.signal_any(process, signal.text()).ok_or(Fault::Type(2, "Signal"))?;
        Ok(if is_sent { 0 } else { -1 })
    }
    #[applies]
    fn "Kernel.endChild"(call, number: usize, is_forced: bool) -> Value {
        let (children, number) = (call.services.world.children.clone(), number.try_into().unwrap_or(0));
        children.signal(number, if is_forced { "SIGKILL" } else { "SIGTERM" });
        let ended = patience::offload(call.worker, move || await_farewell(&children, number), |_, ()| Value::UNIT)?;
        awaited(call, "wait", &number.to_string(), ended)
    }
}
