//! Oz values as plain data, which may leave the worker that read them.

use std::borrow::Cow;

use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::objects::Instance;
use crate::library::stop::Stop;
use crate::library::text::{self, Style};
use crate::library::{errors, lists};
use crate::store::{Atom, Feature, Mutator, Record, Value, atom};

/// Names a widget, an item, a tag, a font or an image. Ids count from 1, and none is used twice.
pub type Id = u64;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Term {
    Int(i64),
    Float(f64),
    Bool(bool),
    Atom(&'static str),
    /// Any other virtual string.
    Text(String),
    List(Vec<Term>),
    Record(Message),
    Handle(Id),
    /// What no widget has a use for.
    #[default]
    Other,
}

/// A record: its integer features in order, and its others by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Message {
    pub label: &'static str,
    pub args: Vec<Term>,
    pub options: Vec<(&'static str, Term)>,
}

/// The options whose values stay in Oz. They may be unbound.
const KEPT_IN_OZ: [&str; 7] = ["action", "actionh", "feature", "handle", "look", "menu", "return"];
/// No option nests deeper, and a cyclic value must end.
const MAX_DEPTH: usize = 8;
/// Ends the reading of a value that shares its parts many times over.
const MAX_PARTS: usize = 1 << 20;

impl Term {
    pub fn tuple(label: &'static str, args: impl IntoIterator<Item = Self>) -> Self {
        Self::Record(Message { label, args: args.into_iter().collect(), options: Vec::new() })
    }

    pub fn record(label: &'static str, options: impl IntoIterator<Item = (&'static str, Self)>) -> Self {
        Self::Record(Message { label, args: Vec::new(), options: options.into_iter().collect() })
    }

    pub fn atom(text: &str) -> Self {
        Self::Atom(Atom::new(text).text())
    }

    /// As a virtual string. `p(A B)` is Tk's way to write `A.B`.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        Some(match self {
            Self::Atom("nil" | "#") => "".into(),
            Self::Atom(text) => (*text).into(),
            Self::Text(text) => text.into(),
            Self::Int(number) => number.to_string().into(),
            Self::Float(number) => format!("{number:?}").into(),
            Self::Record(Message { label: "p", args, .. }) if args.len() == 2 => {
                format!("{}.{}", args[0].text()?, args[1].text()?).into()
            }
            _ => return None,
        })
    }

    pub fn number(&self) -> Option<f64> {
        let number = match self {
            Self::Int(number) => *number as f64,
            Self::Float(number) => *number,
            other => other.text()?.trim().parse().ok()?,
        };
        number.is_finite().then_some(number)
    }

    pub fn int(&self) -> Option<i64> {
        match self {
            Self::Int(number) => Some(*number),
            other => other.text()?.trim().parse().ok(),
        }
    }

    pub fn id(&self) -> Option<Id> {
        if let Self::Handle(id) = self { Some(*id) } else { None }
    }

    /// The elements of a list, or the fields of a tuple such as `q(1 2)`.
    pub fn items(&self) -> Option<&[Self]> {
        match self {
            Self::Atom("nil") => Some(&[]),
            Self::List(items) | Self::Record(Message { args: items, .. }) => Some(items),
            _ => None,
        }
    }

    /// About how many bytes it holds outside itself. An atom counts as the text that a page gets for it.
    pub fn bytes(&self) -> usize {
        let whole = |term: &Self| size_of::<Self>() + term.bytes();
        match self {
            Self::Atom(text) => text.len(),
            Self::Text(text) => text.len(),
            Self::List(items) => items.iter().map(whole).sum(),
            Self::Record(Message { args, options, .. }) => {
                args.iter().chain(options.iter().map(|option| &option.1)).map(whole).sum()
            }
            _ => 0,
        }
    }

    pub fn into_message(self) -> Option<Message> {
        match self {
            Self::Atom(label) => Some(Message { label, ..Message::default() }),
            Self::Record(message) => Some(message),
            _ => None,
        }
    }

    /// A handle becomes `handle(Id)`.
    pub fn to_value(&self, heap: &mut Mutator) -> Value {
        let word = |text| Value::atom(Atom::new(text));
        match self {
            Self::Int(number) => heap.int(*number),
            Self::Float(number) => heap.float(*number),
            Self::Bool(truth) => Value::bool(*truth),
            Self::Atom(text) => word(text),
            Self::Text(text) => heap.string(text),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(|item| item.to_value(heap)).collect();
                heap.list(items)
            }
            Self::Record(Message { label, args, options }) if options.is_empty() => {
                let args: Vec<_> = args.iter().map(|arg| arg.to_value(heap)).collect();
                heap.tuple(word(label), &args)
            }
            Self::Record(Message { label, options, .. }) => {
                let fields: Vec<_> =
                    options.iter().map(|(name, term)| (word(name), term.to_value(heap))).collect();
                errors::named(heap, word(label), &fields)
            }
            Self::Handle(id) => heap.tuple(atom!("handle"), &[Value::small(*id as i64)]),
            Self::Other => Value::UNIT,
        }
    }
}

impl Message {
    pub fn option(&self, name: &str) -> Option<&Term> {
        self.options.iter().find(|option| option.0 == name).map(|option| &option.1)
    }

    /// Counted from 0. One that is missing is [`Term::Other`].
    pub fn arg(&self, index: usize) -> &Term {
        self.args.get(index).unwrap_or(&Term::Other)
    }

    /// Waits until all of the record is determined.
    pub fn read(call: &mut Call, record: Record) -> Result<Self, Fault> {
        Reader { call, room: MAX_PARTS, text_bytes: 0 }.record(record, MAX_DEPTH, true)
    }

    /// The same without the integer features, which are a description's children.
    pub fn read_options(call: &mut Call, record: Record) -> Result<Self, Fault> {
        Reader { call, room: MAX_PARTS, text_bytes: 0 }.record(record, MAX_DEPTH, false)
    }
}

struct Reader<'a, 'b> {
    call: &'a mut Call<'b>,
    room: usize,
    text_bytes: usize,
}

impl Reader<'_, '_> {
    fn record(&mut self, record: Record, depth: usize, has_args: bool) -> Result<Message, Fault> {
        let mut message =
            Message { label: record.label().as_atom().map_or("", Atom::text), ..Message::default() };
        for (feature, field) in record.entries() {
            match feature.word().as_atom().map(Atom::text) {
                Some(name) if KEPT_IN_OZ.contains(&name) => message.options.push((name, Term::Other)),
                Some(name) => message.options.push((name, self.term(field, depth)?)),
                None if has_args => message.args.push(self.term(field, depth)?),
                None => {}
            }
        }
        Ok(message)
    }

    /// A text is copied each time that it occurs, so a small value may ask for more memory than there is.
    fn counted(&mut self, term: Term) -> Result<Term, Fault> {
        self.text_bytes += term.bytes();
        self.call.reserve(self.text_bytes / size_of::<Value>())?;
        Ok(term)
    }

    fn term(&mut self, value: Value, depth: usize) -> Result<Term, Fault> {
        let (Some(depth), Some(room)) = (depth.checked_sub(1), self.room.checked_sub(1)) else {
            return Ok(Term::Other);
        };
        self.room = room;
        let value = self.call.determined(value)?;
        let simple = (value.as_small().map(Term::Int))
            .or_else(|| value.as_float().map(Term::Float))
            .or_else(|| value.as_bool().map(Term::Bool))
            .or_else(|| value.as_atom().map(|atom| Term::Atom(atom.text())));
        if let Some(term) = simple {
            return self.counted(term);
        }
        if let Some(id) = Instance::of(value).and_then(|object| object.feature(Feature::of(atom!("tk id"))?))
        {
            // An object of raw Tk has no id before its `tkInit`.
            return Ok(id.resolve().as_small().map_or(Term::Other, |id| Term::Handle(id as Id)));
        }
        if let Some(text) = text::flatten(self.call, value, Style::STRICT)? {
            return self.counted(Term::Text(text));
        }
        if value.is_cons() {
            let Some(items) = lists::items(self.call, value)? else { return Ok(Term::Other) };
            return items
                .into_iter()
                .map(|item| self.term(item, depth))
                .collect::<Result<_, _>>()
                .map(Term::List);
        }
        match value.as_record().filter(|record| record.label().as_atom().is_some()) {
            Some(record) if self.call.heed().is_ok() => self.record(record, depth, true).map(Term::Record),
            Some(_) => Err(Stop::Yield.into()),
            None => Ok(Term::Other),
        }
    }
}
