//! Finding the module that an import names, and reading it from a source or a compiled file.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::functor::functor_body;
use super::urls::local_path;
use crate::diagnostic::{path_to_text, text_to_path};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::catalogue::modules::module;
use crate::library::catalogue::unsupported::{self as missing, STANDARD_LIBRARY};
use crate::library::errors;
use crate::library::errors::unsupported;
use crate::library::fault::Fault;
use crate::library::loader::LoadError;
use crate::library::params::{Determined, part};
use crate::library::pickle::calls as pickle;
use crate::library::pickle::defect::Defect;
use crate::library::pickle::files::{Content, is_pickle};
use crate::library::pickle::load::Purpose;
use crate::library::stop::Stop;
use crate::library::text::Text;
use crate::store::{Atom, Record, Value, atom};

const SYSTEM_SCHEME: &str = "x-oz://";

/// These always mean the library's. For any other name, a file beside the importer comes first.
pub const SYSTEM_MODULES: &str =
    "Application Browser Compiler Finalize Inspector Module ObjectSupport OS Open Pickle Property System";

/// `system(Key Module)`, if the library has a module of this name.
fn system_place(call: &mut Call, name: &str) -> Option<Value> {
    let module = call.library(module(name)?.name)?;
    let key = Value::atom(Atom::new(&format!("{SYSTEM_SCHEME}system/{name}")));
    Some(call.tuple(atom!("system"), &[key, module]))
}

/// The module's name in a URL such as `x-oz://system/OS.ozf`.
pub fn system_name(url: &str) -> Option<&str> {
    url.strip_prefix(SYSTEM_SCHEME)?.rsplit('/').next()?.split('.').next()
}

/// The file that stands for `path`, as named in the file `base`. Without one, the path starts at the
/// working directory or, if nothing is there, at the program's folder.
fn file_for(call: &Call, path: &Path, base: &Path) -> PathBuf {
    let choose = |path| if call.services.search.is_compiled_only { path } else { source_or_compiled(path) };
    let beside = |file: &Path| Some(choose(file.parent()?.join(path)));
    let path = beside(base).unwrap_or_else(|| {
        let here = choose(call.services.world.path(path));
        let beside_program = call.services.sources.program_path().and_then(beside);
        beside_program.filter(|there| !here.is_file() && there.is_file()).unwrap_or(here)
    });
    settled(path)
}

/// One spelling for each file. On Windows it is the usual one, without `\\?\`.
fn settled(path: PathBuf) -> PathBuf {
    dunce::canonicalize(&path).or_else(|_| std::path::absolute(&path)).unwrap_or(path)
}

/// `x.oz` for `x.ozf`, and for an `x` that is no file, unless only `x.ozf` is there.
fn source_or_compiled(path: PathBuf) -> PathBuf {
    if !path.extension().map_or_else(|| !path.is_file(), |extension| extension == "ozf") {
        return path;
    }
    let [source, compiled] = ["oz", "ozf"].map(|extension| path.with_extension(extension));
    if !source.exists() && compiled.is_file() { compiled } else { source }
}

/// The file that a URL names, if it names one.
fn file_at(call: &Call, url: &str, base: &Path) -> Option<PathBuf> {
    let path = local_path(url).map(|path| path.to_str().map_or_else(|| path.clone(), text_to_path));
    let resolved = path.map(|path| file_for(call, &path, base));
    call.services.search.find(url, resolved.as_deref()).map(settled).or(resolved)
}

/// `file(Key)`, where the key is the path.
fn file_place(call: &mut Call, path: &Path) -> Value {
    call.tuple(atom!("file"), &[Value::atom(Atom::new(&path_to_text(path)))])
}

fn locate_name(call: &mut Call, name: &str, base: &Path) -> Value {
    let path = file_at(call, &format!("{name}.ozf"), base).unwrap_or_default();
    let is_importer =
        || dunce::canonicalize(base).is_ok_and(|base| base.with_extension("") == path.with_extension(""));
    let is_hidden = SYSTEM_MODULES.split(' ').all(|own| own != name) && path.is_file() && !is_importer();
    let provided = if is_hidden { None } else { system_place(call, name) };
    provided.unwrap_or_else(|| file_place(call, &path))
}

fn locate_url(call: &mut Call, url: &str, base: &Path) -> Value {
    system_name(url).and_then(|name| system_place(call, name)).unwrap_or_else(|| {
        let path = file_at(call, url, base).unwrap_or_else(|| url.into());
        file_place(call, &path)
    })
}

/// Raises `system(module(Reason load Path) debug:D)`.
fn refuse(call: &mut Call, reason: &str, path: &Path) -> Fault {
    // Mozart's engine names the file as seen from the working directory.
    let here = dunce::canonicalize(call.services.world.path("."))
        .ok()
        .filter(|_| call.services.search.is_compiled_only);
    let path = here.and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path);
    let [reason, path] = [reason, &path.to_string_lossy()].map(|text| Value::atom(Atom::new(text)));
    let cause = call.tuple(atom!("module"), &[reason, atom!("load"), path]);
    Stop::Raise(errors::system(call, cause)).into()
}

fn unreadable(call: &mut Call, error: &io::Error, path: &Path) -> Fault {
    refuse(call, if error.kind() == ErrorKind::NotFound { "notFound" } else { "unreadable" }, path)
}

/// A function that gives the functor in a source file.
fn compile(call: &mut Call, path: &Path) -> Result<Value, Fault> {
    let loader = call.services.loader.upgrade().ok_or(Stop::Yield)?;
    // A pipe or a device might never end.
    let loaded = match std::fs::metadata(path) {
        Ok(found) if !found.is_file() => Err(LoadError::Unreadable(ErrorKind::InvalidInput.into())),
        _ => loader.file(call.worker, path),
    };
    loaded.map_err(|error| match error {
        LoadError::Unreadable(error) => unreadable(call, &error, path),
        LoadError::Refused => refuse(call, "refused", path),
    })
}

/// The functor in a compiled file.
fn load(call: &mut Call, path: &Path) -> Result<Value, Fault> {
    let loaded = pickle::load_file(call, path, Purpose::Module(path))?;
    match loaded.map_err(|error| unreadable(call, &error, path))? {
        Ok(functor) if functor_body(functor).is_some() => Ok(functor),
        Ok(_) => Err(refuse(call, "it holds no functor", path)),
        Err(Defect::Foreign) => Err(refuse(call, "foreign", path)),
        Err(defect) => Err(refuse(call, &defect.to_string(), path)),
    }
}

builtins! {
    fn "Linker.locate"(call, import: Record<'_>) -> Value {
        let &[name, url, base] = import.fields() else { return Err(Fault::Type(1, "Import")) };
        let base = text_to_path(&part::<Text>(call, base, 1)?.0);
        if call.determined(url)? == Value::UNIT {
            let Text(name) = part(call, name, 1)?;
            return Ok(locate_name(call, &name, &base));
        }
        let Text(url) = part(call, url, 1)?;
        Ok(locate_url(call, &url, &base))
    }
    fn "Linker.isCompiledOnly"(call) -> bool { Ok(call.services.search.is_compiled_only) }
    fn "Linker.read"(call, place: Atom) -> Value {
        let url = place.text();
        match (system_name(url).map(missing::unsupported), local_path(url)) {
            (Some(Some(feature)), _) => return unsupported(call, feature, url),
            (Some(None), _) => return unsupported(call, STANDARD_LIBRARY, url),
            (None, None) => return unsupported(call, "networking", url),
            (None, Some(_)) => {}
        }
        let path = text_to_path(url);
        let is_compiled = call.services.search.is_compiled_only
            || path.extension().is_some_and(|extension| extension == "ozf")
            || is_pickle(&path);
        let (label, content) = match is_compiled {
            true => (atom!("compiled"), load(call, &path)?),
            false => (atom!("source"), compile(call, &path)?),
        };
        Ok(call.tuple(label, &[content]))
    }
    fn "Linker.dump"(call, value: Determined, path: Atom, level: usize, is_executable: bool) {
        let content = if is_executable { Content::Executable } else { Content::Compiled };
        if is_executable && functor_body(value.0).is_none() {
            return Err(Fault::Type(1, "Functor"));
        }
        Ok(pickle::save_file(call, value.0, &text_to_path(path.text()), level.min(9) as u8, content)?)
    }
}
