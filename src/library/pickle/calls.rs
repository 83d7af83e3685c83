//! The module `Pickle`, and Mozart's exceptions for what cannot be saved or loaded.

use std::io;
use std::path::Path;

use super::defect::Defect;
use super::envelope;
use super::files::{self, Content};
use super::load::{self, Purpose};
use super::save::{self, Refusal};
use crate::capacity::on_deep_stack;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::dialect::Dialect;
use crate::library::fault::Fault;
use crate::library::loader::Loader;
use crate::library::patience::wait_while;
use crate::library::stop::Stop;
use crate::library::system::urls::local_path;
use crate::library::text::{Bytes, Text};
use crate::library::{errno, errors};
use crate::scheduler::Halt;
use crate::store::{Atom, Value, atom};

/// What Mozart's exceptions have for the file of a pickle that is in none.
const NO_FILE: &str = "UNKNOWN FILENAME";
const MAX_LEVEL: u8 = 9;

fn text(text: &str) -> Value {
    Value::atom(Atom::new(text))
}

/// `error(dp(generic Why Text Details) debug:D)`, where the last detail is `'Filename'#File`.
fn generic(call: &mut Call, why: &str, reason: &str, culprits: Option<Vec<Value>>, file: &str) -> Stop {
    let culprits = culprits.map(|culprits| (atom!("Resources"), call.list(culprits)));
    let details: Vec<_> = culprits.into_iter().chain([(atom!("Filename"), text(file))]).collect();
    let details = errors::pair_list(call, &details);
    let cause = call.tuple(atom!("dp"), &[atom!("generic"), text(why), text(reason), details]);
    Stop::Raise(errors::error(call, cause))
}

fn with_deep_stack<T: Send>(
    call: &mut Call,
    work: impl FnOnce(&mut Call, &dyn Loader) -> T + Send,
) -> Result<T, Stop> {
    let loader = call.services.loader.upgrade().ok_or(Stop::Yield)?;
    let result = on_deep_stack(|| work(call, &*loader)).map_err(|_| call.halt(Halt::Memory))?;
    call.heed().map(|()| result)
}

fn pack(call: &mut Call, value: Value, file: &str) -> Result<Vec<u8>, Stop> {
    const STATE: &str = "a value with state, or an unbound variable, cannot be pickled";
    with_deep_stack(call, |call, loader| save::save(call, loader, value))?.map_err(|refusal| match refusal {
        Refusal::Stop(stop) => stop,
        Refusal::Nogoods(culprits) if call.services.dialect == Dialect::Mozart1 => {
            generic(call, "pickle:nogoods", STATE, Some(culprits), file)
        }
        Refusal::Resources(culprits) | Refusal::Nogoods(culprits) => {
            generic(call, "pickle:resources", STATE, Some(culprits), file)
        }
        Refusal::Code(defect) => {
            generic(call, defect.key(), &format!("this value cannot be pickled: {defect}"), None, file)
        }
    })
}

/// The outer error is a halt.
fn unpack(call: &mut Call, bytes: &[u8], purpose: Purpose) -> Result<Result<Value, Defect>, Stop> {
    match envelope::open(bytes, call.shared().options().limit_bytes) {
        Ok(body) => with_deep_stack(call, |call, loader| load::load(call, loader, &body, purpose)),
        Err(defect) => Ok(Err(defect)),
    }
}

/// It may halt, find the file unreadable, or find it no good.
pub fn load_file(
    call: &mut Call,
    path: &Path,
    purpose: Purpose,
) -> Result<io::Result<Result<Value, Defect>>, Stop> {
    Ok(match files::read(path, call.shared().options().limit_bytes) {
        Ok(Some(bytes)) => Ok(unpack(call, &bytes, purpose)?),
        Ok(None) => Ok(Err(Defect::TooLarge)),
        Err(error) => Err(error),
    })
}

fn refuse(call: &mut Call, defect: &Defect, file: &str) -> Fault {
    generic(call, defect.key(), &format!("this pickle cannot be loaded: {defect}"), None, file).into()
}

/// Messages call the file as `path` does.
pub fn save_file(
    call: &mut Call,
    value: Value,
    path: &Path,
    level: u8,
    content: Content,
) -> Result<(), Stop> {
    let name = path.to_string_lossy();
    let (body, path) = (pack(call, value, &name)?, call.services.world.path(path));
    let write = move || {
        let header = if content == Content::Executable { envelope::EXECUTABLE_HEADER } else { &[] };
        files::replace(&path, &[header, &envelope::seal(&body, level)].concat(), content)
    };
    wait_while(&|| call.heed().is_ok(), write).ok_or(Stop::Yield)?.map_err(|error| {
        let reason = format!("the file cannot be written: {}", errno::of(&error).1);
        generic(call, "pickle:write", &reason, None, &name)
    })
}

builtins! {
    fn "Pickle.pack"(call, value: Value) -> Value {
        let bytes = envelope::seal(&pack(call, value, NO_FILE)?, 0);
        call.reserve(bytes.len() / size_of::<Value>())?;
        Ok(call.bytes(&bytes))
    }
    fn "Pickle.unpack"(call, bytes: Bytes) -> Value {
        unpack(call, &bytes.0, Purpose::Value)?.map_err(|defect| refuse(call, &defect, NO_FILE))
    }
    fn "Pickle.save"(call, value: Value, file: Text) {
        Ok(save_file(call, value, Path::new(&file.0), 0, Content::Data)?)
    }
    fn "Pickle.saveCompressed"(call, value: Value, file: Text, level: usize) {
        let level = u8::try_from(level).ok().filter(|level| *level <= MAX_LEVEL);
        let level = level.ok_or(Fault::Type(3, "Int between 0 and 9"))?;
        Ok(save_file(call, value, Path::new(&file.0), level, Content::Data)?)
    }
    fn "Pickle.load"(call, url: Text) -> Value {
        let Some(path) = local_path(&url.0) else { return errors::unsupported(call, "networking", &url.0) };
        let Ok(loaded) = load_file(call, &call.services.world.path(path), Purpose::Value)? else {
            let cause = call.tuple(atom!("url"), &[atom!("load"), text(&url.0)]);
            return Err(Stop::Raise(errors::error(call, cause)).into());
        };
        loaded.map_err(|defect| refuse(call, &defect, &url.0))
    }
}
