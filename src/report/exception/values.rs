//! Values in the words of a message, cut to size.

use crate::library::print::{self, Limits};
use crate::library::procedure_arity;
use crate::store::{Feature, Kind, Spine, Value};

/// Several values may share one line.
const LIMITS: Limits = Limits { bytes: 80, has_domains: true, ..Limits::new(4, 8) };
const MAX_STRING: usize = 60;
const MAX_LISTED: usize = 12;
/// A near name is looked for among this many, and only for a name of up to this length.
const MAX_SEARCHED: usize = 1_000;
const MAX_NAME: usize = 64;

/// The value in backquotes.
pub(super) fn quoted(value: Value) -> String {
    format!("`{}`", print::text(value, LIMITS))
}

/// The value with its type: "the atom `a`".
pub(super) fn described(value: Value) -> String {
    let value = value.resolve();
    let noun = match value.kind() {
        _ if value.is_variable() && value.domain().is_some() => "variable",
        _ if value.is_variable() => return "an unbound variable".into(),
        _ if value.is_int() => "integer",
        _ if value.as_bool().is_some() => "boolean",
        _ if value == Value::NIL => "empty list",
        _ if value.as_atom().is_some() => "atom",
        _ if procedure_arity(value).is_some() => "procedure",
        _ if value.is_cons() => match string(value).filter(|text| text.contains(char::is_alphabetic)) {
            Some(text) => return format!("the list {} (the string {text:?})", quoted(value)),
            None => "list",
        },
        _ if value.as_boxed_record().is_some() => "record",
        Some(Kind::Float) => "float",
        Some(Kind::Instance) => "object",
        Some(Kind::Class) => "class",
        Some(Kind::Cell) => return "a cell".into(),
        Some(Kind::Array) => return "an array".into(),
        Some(Kind::Dictionary) => return "a dictionary".into(),
        Some(Kind::Port) => return "a port".into(),
        _ => return quoted(value),
    };
    format!("the {noun} {}", quoted(value))
}

/// The start of a list of printable characters.
pub(super) fn string(list: Value) -> Option<String> {
    let character = |code: Value| {
        let character = char::from(u8::try_from(code.resolve().as_small()?).ok()?);
        Some(character).filter(|character| character.is_ascii_graphic() || " \n".contains(*character))
    };
    let mut spine = Spine::new(list);
    let text: String = spine.by_ref().take(MAX_STRING).map(character).collect::<Option<_>>()?;
    match spine.rest() {
        Value::NIL => Some(text),
        rest => rest.is_cons().then(|| text + "..."),
    }
}

/// An atom's or a string's own text, and any other value as it prints.
pub(super) fn plain(value: Value) -> String {
    match value.resolve().as_atom() {
        Some(atom) => atom.text().chars().take(1_000).collect(),
        None => string(value).unwrap_or_else(|| print::text(value, LIMITS)),
    }
}

/// The first elements of a list, resolved. There are more than any call has arguments.
pub(super) fn elements(list: Value) -> Vec<Value> {
    Spine::new(list).take(1 << 16).map(Value::resolve).collect()
}

/// `1 argument`, `2 arguments`
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "its features are `a`, `b`"
pub(super) fn choices(what: &str, names: &[Feature]) -> String {
    let shown: Vec<String> = names.iter().take(MAX_LISTED).map(|name| quoted(name.word())).collect();
    match names.len() {
        0 => format!("it has no {what}s"),
        1 => format!("its only {what} is {}", shown[0]),
        2..=MAX_LISTED => format!("its {what}s are {}", shown.join(", ")),
        count => format!("its {what}s are {} and {} more", shown.join(", "), count - MAX_LISTED),
    }
}

/// Asks whether the nearest of the names was meant, if one is near.
pub(super) fn suggestion(wanted: Value, names: &[Feature]) -> Option<String> {
    let wanted = Some(wanted.as_atom()?.text().to_lowercase()).filter(|text| text.len() <= MAX_NAME)?;
    let distance = |name: &Feature| {
        let text = Some(name.word().as_atom()?.text()).filter(|text| text.len() <= MAX_NAME)?;
        Some((strsim::osa_distance(&wanted, &text.to_lowercase()), *name))
    };
    let (distance, name) = names.iter().take(MAX_SEARCHED).filter_map(distance).min()?;
    (distance <= (wanted.len() + 1) / 3).then(|| format!("Did you mean {}?", quoted(name.word())))
}
