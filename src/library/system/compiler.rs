//! The built-ins behind the module `Compiler`. An engine keeps all its state in the heap, and hands it in.

use std::path::Path;

use crate::diagnostic::frames::{self, Verdict};
use crate::diagnostic::{Diagnostic, FileId, SourceKind, SourceText};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::compilation::{Compilation, Compiled};
use crate::library::errors::named;
use crate::library::fault::Fault;
use crate::library::params::{Items, part};
use crate::library::stop::Stop;
use crate::library::text::Text;
use crate::store::{Atom, Feature, Record, Value, atom};
use crate::syntax::{Directives, Switches};

/// The fields whose features are atoms.
fn fields(record: Record) -> Vec<(&'static str, Value)> {
    let by_name = |(feature, field)| Some((Feature::word(feature).as_atom()?.text(), field));
    record.entries().filter_map(by_name).collect()
}

fn record<S: AsRef<str>>(
    call: &mut Call,
    label: Value,
    fields: impl IntoIterator<Item = (S, Value)>,
) -> Value {
    let fields = fields.into_iter().map(|(name, field)| (Value::atom(Atom::new(name.as_ref())), field));
    named(call, label, &fields.collect::<Vec<_>>())
}

/// From a record of booleans in the argument at `position`.
fn read_switches(call: &mut Call, switches: Value, position: usize) -> Result<Switches, Fault> {
    let fields = fields(part(call, switches, position)?).into_iter();
    fields.map(|(name, is_on)| Ok((name.to_owned(), part(call, is_on, position)?))).collect()
}

fn write_switches(call: &mut Call, switches: &Switches) -> Value {
    record(call, atom!("switches"), switches.iter().map(|(name, is_on)| (name, Value::bool(*is_on))))
}

fn add_file(call: &Call, name: &str) -> Result<FileId, Diagnostic> {
    let mut candidates = [name, &format!("{name}.oz")].map(|name| call.services.world.path(name)).into_iter();
    // A pipe or a device might never end.
    let path = candidates.find(|path| path.is_file());
    let unreadable = |why: String| Diagnostic::error(format!("cannot read `{name}`: {why}"));
    let path = path.ok_or_else(|| unreadable("there is no such file".into()))?;
    let text = SourceText::decode(&std::fs::read(&path).map_err(|error| unreadable(error.to_string()))?);
    Ok(call.services.sources.add(name, Some(path), text, SourceKind::Program))
}

/// `error(kind:Kind msg:Text items:[pos(File Line Column)])`, or `warn(...)`.
fn message(call: &mut Call, diagnostic: &Diagnostic) -> Value {
    let place = diagnostic.span().map(|span| {
        let place = call.services.sources.location(span);
        let (line, column) = (Value::small(place.line.into()), Value::small((place.column - 1).into()));
        call.tuple(atom!("pos"), &[Value::atom(Atom::new(place.file)), line, column])
    });
    let (text, items) = (call.string(&diagnostic.title), call.list(place));
    let label = if diagnostic.is_error() { atom!("error") } else { atom!("warn") };
    let kind = Value::atom(Atom::new(&diagnostic.mozart_kind()));
    record(call, label, [("kind", kind), ("msg", text), ("items", items)])
}

/// `rejected(messages:_ report:_)`, or `accepted(...)` with all that the text gives and hands on.
fn outcome(call: &mut Call, compiled: Compiled) -> Value {
    let Compiled { diagnostics, units, declared, result, switches, directives } = compiled;
    let verdict = Verdict::on(&diagnostics);
    let report = format!("{}{verdict}", frames::blocks(&diagnostics, &call.services.sources, false));
    let messages: Vec<Value> = diagnostics.iter().map(|diagnostic| message(call, diagnostic)).collect();
    let mut fields = vec![("messages", call.list(messages)), ("report", call.string(&report))];
    if verdict != Verdict::Accepted {
        return record(call, atom!("rejected"), fields);
    }
    let declared: std::collections::BTreeMap<_, _> = declared.into_iter().collect();
    let stack = [&directives.switches].into_iter().chain(directives.pushed.iter().rev());
    let stack: Vec<Value> = stack.map(|switches| write_switches(call, switches)).collect();
    fields.extend([
        ("units", call.list(units)),
        ("declared", record(call, atom!("env"), declared)),
        ("result", result.unwrap_or(Value::UNIT)),
        ("switches", write_switches(call, &switches)),
        ("macros", record(call, atom!("macros"), directives.macros.iter().map(|name| (name, Value::TRUE)))),
        ("stack", call.list(stack)),
    ]);
    record(call, atom!("accepted"), fields)
}

builtins! {
    // The features of `macros` are the names that are defined. `stack` has the switches, and then the pushed ones.
    fn "Kernel.compile"(call, is_file: bool, source: Text, stack: Items, env: Record<'_>, macros: Record<'_>) -> Value {
        let mut directives = Directives::default();
        let stack = stack.0.into_iter().rev().map(|switches| read_switches(call, switches, 3));
        directives.pushed = stack.collect::<Result<_, _>>()?;
        directives.switches = directives.pushed.pop().unwrap_or_default();
        directives.macros = fields(macros).into_iter().map(|(name, _)| name.to_owned()).collect();
        directives.insert_path = vec![call.services.world.path(Path::new("."))];
        call.heed()?;
        let loader = call.services.loader.upgrade().ok_or(Stop::Yield)?;
        let file = match is_file {
            true => add_file(call, &source.0),
            false => Ok(call.services.sources.add("top level", None, source.0, SourceKind::Program)),
        };
        let compiled = match file {
            Ok(file) => loader.compile_text(call.worker, Compilation { file, variables: fields(env), directives }),
            Err(error) => Compiled::refused(vec![error]),
        };
        Ok(outcome(call, compiled))
    }
    fn "Kernel.baseEnvironment"(call) -> Value {
        let base = call.services.loader.upgrade().ok_or(Stop::Yield)?.base_names().into_iter();
        let fields: Vec<_> = base.filter_map(|name| Some((name, call.library(name)?))).collect();
        Ok(record(call, atom!("env"), fields))
    }
}
