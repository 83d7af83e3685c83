//! Finding and compiling the module that an import names.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::urls::local_path;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::catalogue::modules::module;
use crate::library::catalogue::unsupported::{self as missing, STANDARD_LIBRARY};
use crate::library::errors;
use crate::library::errors::unsupported;
use crate::library::loader::LoadError;
use crate::library::params::part;
use crate::library::stop::Stop;
use crate::library::text::Text;
use crate::store::{Atom, Record, Value, atom};

const SYSTEM_SCHEME: &str = "x-oz://";

/// These always mean the library's. For any other name, a file beside the importer comes first.
const SYSTEM_MODULES: [&str; 8] =
    ["Application", "Browser", "Inspector", "Module", "OS", "Open", "Property", "System"];

/// `system(Key Module)`, if the library has a module of this name.
fn system_place(call: &mut Call, name: &str) -> Option<Value> {
    let module = call.library(module(name)?.name)?;
    let key = Value::atom(Atom::new(&format!("{SYSTEM_SCHEME}system/{name}")));
    Some(call.tuple(atom!("system"), &[key, module]))
}

/// The module's name in a URL such as `x-oz://system/OS.ozf`.
fn system_name(url: &str) -> Option<&str> {
    url.strip_prefix(SYSTEM_SCHEME)?.rsplit('/').next()?.split('.').next()
}

/// The source that stands for `path`, as named in the file `base`. Without one, the path starts at the
/// working directory or, if nothing is there, at the program's folder.
fn source_path(call: &Call, path: &Path, base: &str) -> PathBuf {
    let beside = |file: &Path| Some(source_of(file.parent()?.join(path)));
    let path = beside(Path::new(base)).unwrap_or_else(|| {
        let here = source_of(call.services.world.path(path));
        let beside_program = call.services.sources.program_path().and_then(beside);
        beside_program.filter(|there| !here.is_file() && there.is_file()).unwrap_or(here)
    });
    path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path)
}

/// `x.oz` for `x.ozf`, and for an `x` that is no file.
fn source_of(mut path: PathBuf) -> PathBuf {
    if path.extension().map_or_else(|| !path.is_file(), |extension| extension == "ozf") {
        path.set_extension("oz");
    }
    path
}

/// `file(Key)`, where the key is the path.
fn file_place(call: &mut Call, path: &Path) -> Value {
    call.tuple(atom!("file"), &[Value::atom(Atom::new(&path.to_string_lossy()))])
}

fn locate_name(call: &mut Call, name: &str, base: &str) -> Value {
    let path = source_path(call, Path::new(&format!("{name}.oz")), base);
    let is_importer = || Path::new(base).canonicalize().is_ok_and(|base| base == path);
    let is_hidden = !SYSTEM_MODULES.contains(&name) && path.is_file() && !is_importer();
    let provided = if is_hidden { None } else { system_place(call, name) };
    provided.unwrap_or_else(|| file_place(call, &path))
}

fn locate_url(call: &mut Call, url: &str, base: &str) -> Value {
    system_name(url).and_then(|name| system_place(call, name)).unwrap_or_else(|| {
        let path = local_path(url).map_or_else(|| url.into(), |path| source_path(call, &path, base));
        file_place(call, &path)
    })
}

builtins! {
    fn "Linker.locate"(call, import: Record<'_>) -> Value {
        let &[name, url, base] = import.fields() else { return Err(Fault::Type(1, "Import")) };
        let Text(base) = part(call, base, 1)?;
        if call.determined(url)? == Value::UNIT {
            let Text(name) = part(call, name, 1)?;
            return Ok(locate_name(call, &name, &base));
        }
        let Text(url) = part(call, url, 1)?;
        Ok(locate_url(call, &url, &base))
    }
    fn "Linker.compile"(call, place: Atom) -> Value {
        let url = place.text();
        match (system_name(url).map(missing::unsupported), local_path(url)) {
            (Some(Some(feature)), _) => return unsupported(call, feature, url),
            (Some(None), _) => return unsupported(call, STANDARD_LIBRARY, url),
            (None, None) => return unsupported(call, "networking", url),
            (None, Some(_)) => {}
        }
        if !Path::new(url).exists() && Path::new(url).with_extension("ozf").is_file() {
            return unsupported(call, "compiled functors without their source", url);
        }
        let loader = call.services.loader.upgrade().ok_or(Stop::Yield)?;
        // A pipe or a device might never end.
        let loaded = match std::fs::metadata(url) {
            Ok(found) if !found.is_file() => Err(LoadError::Unreadable(ErrorKind::InvalidInput.into())),
            _ => loader.file(call.worker, Path::new(url)),
        };
        loaded.map_err(|error| {
            let reason = match error {
                LoadError::Unreadable(error) if error.kind() == ErrorKind::NotFound => atom!("notFound"),
                LoadError::Unreadable(_) => atom!("unreadable"),
                LoadError::Refused => atom!("refused"),
            };
            let cause = call.tuple(atom!("module"), &[reason, atom!("load"), Value::atom(place)]);
            Stop::Raise(errors::system(call, cause)).into()
        })
    }
}
