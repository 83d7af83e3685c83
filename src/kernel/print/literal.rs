//! Constants as source text that reads back as the same value.

use crate::diagnostic::visible;
use crate::kernel::tree::{Constant, Operand};
use crate::syntax::is_keyword;

pub(super) fn constant(constant: &Constant) -> String {
    match constant {
        Constant::Int(value) => value.to_string().replace('-', "~"),
        Constant::Float(value) => float(*value),
        Constant::Atom(text) if is_plain_atom(text) => text.to_string(),
        Constant::Atom(text) => quoted(text, '\''),
        Constant::Bool(value) => value.to_string(),
        Constant::Unit => "unit".to_owned(),
    }
}

fn float(value: f64) -> String {
    // A literal that is too large reads as infinity.
    let text = format!("{value:?}").replace("inf", "1.0e999").replace('-', "~");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

fn is_plain_atom(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_lowercase())
        && text.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
        && !is_keyword(text)
}

pub(super) fn quoted(text: &str, quote: char) -> String {
    format!("{quote}{}{quote}", visible::literal(text, quote, "nt"))
}

/// The items as a string, if they are several and all are the codes of ordinary text.
pub(super) fn string(items: &[Operand]) -> Option<String> {
    let character = |item: &Operand| match item {
        Operand::Const(Constant::Int(code)) => {
            u8::try_from(code).ok().filter(|code| matches!(code, b' '..=b'~' | b'\n' | b'\t')).map(char::from)
        }
        _ => None,
    };
    let text: String = items.iter().map(character).collect::<Option<_>>()?;
    (items.len() > 1).then(|| quoted(&text, '"'))
}
