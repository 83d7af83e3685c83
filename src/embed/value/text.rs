//! A [`Value`] as text, the way `Show` prints it.

use std::fmt::{self, Write};

use super::{List, Record, Value};
use crate::library::print::{write_atom, write_float};

/// Shared parts can make the text exponential in the size of a value, so `Debug` stops here.
const DEBUG_BYTES: usize = 64 << 10;
const BRIEF_BYTES: usize = 100;

/// Which operator a value is an operand of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Free,
    Head,
    Pair,
}

enum Piece<'a> {
    Text(&'static str),
    Value(&'a Value, Context),
}

fn write(value: &Value, output: &mut dyn Write, limit: usize) -> fmt::Result {
    let (mut pending, mut text, mut written) = (vec![Piece::Value(value, Context::Free)], String::new(), 0);
    while let Some(piece) = pending.pop() {
        if written > limit {
            return output.write_str(",,,");
        }
        let first_new = pending.len();
        match piece {
            Piece::Text(fixed) => text.push_str(fixed),
            Piece::Value(Value::List(list), _) if !list.is_empty() => list_pieces(list, &mut pending),
            Piece::Value(Value::Record(record), context) => record_pieces(record, context, &mut pending),
            Piece::Value(simple, _) => write_simple(simple, &mut text)?,
        }
        pending[first_new..].reverse();
        output.write_str(&text)?;
        written += text.len();
        text.clear();
    }
    Ok(())
}

fn write_simple(value: &Value, text: &mut String) -> fmt::Result {
    match value {
        Value::Int(number) => write!(text, "{number}")?,
        Value::BigInt(number) => write!(text, "{number}")?,
        Value::Float(number) => write_float(text, *number),
        Value::Bool(truth) => write!(text, "{truth}")?,
        Value::Unit => text.push_str("unit"),
        Value::Bytes(bytes) => write!(text, "<ByteString \"{}\">", bytes.escape_ascii())?,
        Value::Variable(_) => text.push('_'),
        Value::Handle(handle) => text.push_str(handle.text()),
        _ => write_atom(text, value.as_atom().unwrap_or_default()),
    }
    if matches!(value, Value::Int(_) | Value::BigInt(_) | Value::Float(_)) && text.contains('-') {
        *text = text.replace('-', "~");
    }
    Ok(())
}

fn list_pieces<'a>(list: &'a List, pieces: &mut Vec<Piece<'a>>) {
    for (index, item) in list.iter().enumerate() {
        pieces.extend([Piece::Text(if index == 0 { "[" } else { " " }), Piece::Value(item, Context::Free)]);
    }
    pieces.push(Piece::Text("]"));
}

fn record_pieces<'a>(record: &'a Record, context: Context, pieces: &mut Vec<Piece<'a>>) {
    let is_cell = record.fields().len() == 2 && record.is_infix("|");
    if is_cell || record.is_infix("#") {
        let is_wrapped = context == Context::Pair || (is_cell && context == Context::Head);
        pieces.extend(is_wrapped.then_some(Piece::Text("(")));
        for (index, field) in record.fields().enumerate() {
            pieces.extend((index > 0).then_some(Piece::Text(if is_cell { "|" } else { "#" })));
            let context = if is_cell { [Context::Head, Context::Free][index] } else { Context::Pair };
            pieces.push(Piece::Value(field, context));
        }
        return pieces.extend(is_wrapped.then_some(Piece::Text(")")));
    }
    pieces.push(Piece::Value(record.label(), Context::Free));
    let mut is_positional = true;
    for ((feature, field), position) in record.entries().zip(1..) {
        pieces.push(Piece::Text(if position == 1 { "(" } else { " " }));
        is_positional &= *feature == Value::Int(position);
        if !is_positional {
            pieces.extend([Piece::Value(feature, Context::Free), Piece::Text(":")]);
        }
        pieces.push(Piece::Value(field, Context::Free));
    }
    pieces.push(Piece::Text(")"));
}

impl Value {
    /// Cut to fit into a message.
    pub(super) fn brief(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        write(self, &mut text, BRIEF_BYTES).ok();
        text
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write(self, formatter, usize::MAX)
    }
}

/// Like `Display`, but cut after 64 KB.
impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write(self, formatter, DEBUG_BYTES)
    }
}

impl fmt::Debug for List {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        Value::List(self.clone()).fmt(formatter)
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        Value::Record(self.clone()).fmt(formatter)
    }
}
