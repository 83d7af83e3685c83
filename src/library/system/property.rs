//! The module `Property`. A group such as `print` is the record of the standard properties `print.*`.

use std::env::consts::{self, ARCH};
use std::path::Path;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::fault::Fault;
use crate::library::params::part;
use crate::library::stop::Stop;
use crate::store::{Atom, Feature, Record, Root, Value, atom};

/// What the print limits read as until they are set.
const UNLIMITED: Value = Value::small(i32::MAX as i64);

/// By the names that Mozart has for them.
const OS: &str = if cfg!(windows) {
    "win32"
} else if cfg!(target_os = "macos") {
    "darwin"
} else {
    consts::OS
};

type Reading = fn(&mut Call) -> Value;

/// The properties that have a value before a program gives them one.
const STANDARD: &[(&str, Reading)] = &[
    ("application.args", |call| {
        let words: Vec<Value> = call.services.arguments.iter().map(|word| text(word)).collect();
        call.list(words)
    }),
    ("application.url", |call| {
        text(&call.services.sources.program_path().map(Path::to_string_lossy).unwrap_or_default())
    }),
    ("errors.debug", |_| Value::TRUE),
    ("errors.depth", |_| UNLIMITED),
    ("errors.hints", |_| Value::TRUE),
    ("errors.thread", |_| UNLIMITED),
    ("errors.width", |_| UNLIMITED),
    ("gc.active", |call| count(call.usage().old)),
    ("gc.codeCycles", |_| count(0)),
    ("gc.free", |_| count(50)),
    ("gc.max", |call| count(call.shared().options().limit_bytes)),
    ("gc.min", |call| count(call.shared().options().nursery_bytes)),
    ("gc.on", |_| Value::TRUE),
    ("gc.size", |call| count(call.usage().old + call.usage().young)),
    ("gc.threshold", |call| count(call.usage().old + call.shared().options().nursery_bytes)),
    ("gc.tolerance", |_| count(0)),
    ("limits.int.max", |_| Value::small(Value::MAX_SMALL)),
    ("limits.int.min", |_| Value::small(Value::MIN_SMALL)),
    ("memory.atoms", |call| count(call.usage().interned)),
    ("memory.code", |_| count(0)),
    ("memory.freelist", |_| count(0)),
    ("memory.heap", |call| count(call.shared().collections().allocated_bytes as usize + call.usage().young)),
    ("memory.names", |_| count(0)),
    ("messages.gc", |_| Value::FALSE),
    ("messages.idle", |_| Value::FALSE),
    ("oz.version", |_| text(env!("CARGO_PKG_VERSION"))),
    ("platform.arch", |_| text(ARCH)),
    ("platform.name", |_| text(&format!("{OS}-{ARCH}"))),
    ("platform.os", |_| text(OS)),
    ("print.depth", |_| UNLIMITED),
    ("print.floatPrecision", |_| count(0)),
    ("print.strings", |call| Value::bool(call.services.console.shown_limits().has_strings)),
    ("print.verbose", |_| Value::FALSE),
    ("print.width", |_| UNLIMITED),
    ("priorities.high", |_| Value::small(10)),
    ("priorities.medium", |_| Value::small(10)),
    ("threads.created", |call| count(call.worker.created_threads() as usize)),
    ("threads.min", |_| count(0)),
    ("threads.runnable", |call| count(1 + call.worker.runnable_threads() + call.woken.len())),
    ("time.copy", |_| count(0)),
    ("time.detailed", |_| Value::FALSE),
    ("time.gc", |call| milliseconds(collecting_time(call))),
    ("time.idle", |_| count(0)),
    ("time.propagate", |_| count(0)),
    ("time.run", |call| milliseconds(call.worker.scheduler().now().saturating_sub(collecting_time(call)))),
    ("time.system", |_| Value::small(0)),
    ("time.total", |call| milliseconds(call.worker.scheduler().now())),
    ("time.user", |call| milliseconds(call.worker.scheduler().now())),
];

fn text(text: &str) -> Value {
    Value::atom(Atom::new(text))
}

fn count(number: usize) -> Value {
    Value::small(number.min(Value::MAX_SMALL as usize) as i64)
}

fn milliseconds(time: Duration) -> Value {
    Value::small(time.as_millis().min(Value::MAX_SMALL as u128) as i64)
}

/// A virtual clock stands still during a collection.
fn collecting_time(call: &Call) -> Duration {
    let is_seeded = call.worker.scheduler().options.seed.is_some();
    if is_seeded { Duration::ZERO } else { call.shared().collections().total_pause }
}

/// The field and the key of each member, if the key names a group.
fn members(group: Feature) -> Vec<(Feature, Feature)> {
    let member = |name: &str| {
        let field = name.strip_prefix(group.word().as_atom()?.text())?.strip_prefix('.')?;
        Feature::of(text(field)).zip(Feature::of(text(name)))
    };
    STANDARD.iter().filter_map(|(name, _)| member(name)).collect()
}

fn get(call: &mut Call, key: Feature) -> Option<Value> {
    // One hold of the lock for a whole group, so that it shows no half of a `put`.
    let services = call.services;
    read(call, &services.world.properties.lock(), key)
}

fn read(call: &mut Call, given: &FxHashMap<Feature, Root>, key: Feature) -> Option<Value> {
    if let Some(root) = given.get(&key) {
        return Some(root.get(call));
    }
    let name = key.word().as_atom()?.text();
    if let Some((_, reading)) = STANDARD.iter().find(|(standard, _)| *standard == name) {
        return Some(reading(call));
    }
    let member = |(field, member)| Some((field, read(call, given, member)?));
    let fields: Vec<_> = members(key).into_iter().filter_map(member).collect();
    (!fields.is_empty()).then(|| call.record_from(key.word(), fields))
}

fn put(call: &mut Call, settings: &[(Feature, Value)]) -> Result<(), Fault> {
    let limit = |call: &mut Call, name| {
        let setting = settings.iter().find(|(key, _)| key.word() == name);
        let limit = setting.map(|(_, value)| part::<i64>(call, *value, 2)).transpose();
        // A negative limit is none.
        limit.map(|limit| limit.map(|limit| usize::try_from(limit).unwrap_or(usize::MAX)))
    };
    let (width, depth) = (limit(call, atom!("print.width"))?, limit(call, atom!("print.depth"))?);
    let float_digits = limit(call, atom!("print.floatPrecision"))?;
    let switch = |call: &mut Call, name| {
        let setting = settings.iter().find(|(key, _)| key.word() == name);
        setting.map(|(_, value)| part::<bool>(call, *value, 2)).transpose()
    };
    let (strings, verbose) = (switch(call, atom!("print.strings"))?, switch(call, atom!("print.verbose"))?);
    let mut properties = call.services.world.properties.lock();
    strings.inspect(|has_strings| call.services.console.set_strings(*has_strings));
    verbose.inspect(|has_domains| call.services.console.set_domains(*has_domains));
    float_digits.inspect(|digits| call.services.console.set_float_digits(*digits));
    width.inspect(|width| call.services.console.set_width(*width));
    depth.inspect(|depth| call.services.console.set_depth(*depth));
    properties.extend(settings.iter().map(|&(key, value)| (key, call.root(value))));
    Ok(())
}

fn refuse(call: &mut Call, key: Feature) -> Result<Value, Fault> {
    let key = key.to_value(call);
    let cause = call.tuple(atom!("kernel"), &[atom!("getProperty"), key]);
    Err(Stop::Raise(errors::system(call, cause)).into())
}

builtins! {
    fn "Property.get"(call, key: Feature) -> Value {
        get(call, key).map_or_else(|| refuse(call, key), Ok)
    }
    fn "Property.condGet"(call, key: Feature, default: Value) -> Value { Ok(get(call, key).unwrap_or(default)) }
    fn "Property.put"(call, key: Feature, value: Value) {
        let members = members(key);
        if members.is_empty() {
            return put(call, &[(key, value)]);
        }
        let record: Record = part(call, value, 2)?;
        let given = members.into_iter().filter_map(|(field, member)| Some((member, record.get(field)?)));
        put(call, &given.collect::<Vec<_>>())
    }
}
