//! Values as text, in Oz's own syntax. Printing never waits and makes nothing needed.
//!
//! It is one pass over an explicit stack, so it ends even if another core closes a cycle meanwhile. A
//! record is remembered while it is being printed, and afterwards if it led to a cycle. Meeting a
//! remembered one prints a reference, and the labels (`R1=a|R1`) are put in at the end.

mod scalar;
mod stretch;
mod tree;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use super::patience;
use crate::diagnostic::printable;
use crate::store::{Atom, Feature, Record, Value};
pub use scalar::{huge_integer, is_bit_array, write_atom, write_float, write_number};
pub use stretch::Stretch;
pub use tree::fitted;

/// Stands for what a limit has cut.
const CUT: &str = ",,,";

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Levels of nesting. A list is one level.
    pub depth: usize,
    /// Elements of a list.
    pub elements: usize,
    /// Fields of a record.
    pub fields: usize,
    /// Roughly, the length of the text. Shared parts can make it exponential in the size of a value.
    pub bytes: usize,
    /// Significant digits of a float, or 0 for as many as it takes to read it back.
    pub float_digits: usize,
    /// Whether a list of printable characters is written as a string.
    pub has_strings: bool,
    /// Whether a variable is written with its domain.
    pub has_domains: bool,
}

impl Limits {
    pub const fn new(depth: usize, width: usize) -> Self {
        Self {
            depth,
            elements: width,
            fields: width,
            bytes: usize::MAX,
            float_digits: 0,
            has_strings: false,
            has_domains: false,
        }
    }
}

pub fn text(value: Value, limits: Limits) -> String {
    cut_text(value, limits, &|| true)
}

/// The text, with a mark if [`text_while`] gave only its beginning.
pub fn cut_text(value: Value, limits: Limits, go_on: &dyn Fn() -> bool) -> String {
    text_while(value, limits, go_on).unwrap_or_else(|beginning| beginning + CUT)
}

/// The value cut to fit into a message.
pub fn brief(value: Value) -> String {
    printable(&text(value, Limits { bytes: 200, ..Limits::new(6, 12) })).into_owned()
}

/// The text, or as an error its beginning, if the byte limit was reached or `go_on` said to stop.
pub fn text_while(value: Value, limits: Limits, go_on: &dyn Fn() -> bool) -> Result<String, String> {
    let mut printer = Printer {
        limits,
        go_on,
        is_abandoned: false,
        text: String::new(),
        open: Vec::new(),
        held_heads: 0,
        nodes: Vec::new(),
        remembered: FxHashMap::default(),
        references: Vec::new(),
    };
    printer.value(value, Context::Free);
    while !printer.is_abandoned && printer.has_room() && !printer.open.is_empty() && go_on() {
        printer.step();
    }
    let is_whole = !printer.is_abandoned && printer.open.is_empty() && printer.text.len() <= limits.bytes;
    let mut text = printer.labelled();
    if is_whole {
        return Ok(text);
    }
    if let Some(end) = (limits.bytes..text.len()).find(|&at| text.is_char_boundary(at)) {
        text.truncate(end);
    }
    Err(text)
}

/// Which operator a value is an operand of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Free,
    Head,
    Tail,
    Pair,
}

enum Form {
    /// `label(a f:b)`. The flag says that all features so far were 1, 2, ...
    Prefix(Record<'static>, bool),
    Pairs(Record<'static>),
    Brackets(Stretch),
    Bars(Stretch),
}

/// A compound value that is partly printed.
struct Open {
    value: Value,
    form: Form,
    next: usize,
    closer: &'static str,
    node: usize,
    references_before: usize,
}

/// Where a compound value lies in the text.
struct Node {
    start: usize,
    end: usize,
    /// Whether a label would need parentheses around it.
    is_bare_operand: bool,
}

struct Printer<'a> {
    limits: Limits,
    go_on: &'a dyn Fn() -> bool,
    /// Whether the text ends before an integer or a bit string that was too long to write.
    is_abandoned: bool,
    text: String,
    open: Vec<Open>,
    /// How many elements the open lists have. Lists that share tails have far more than the heap has cells.
    held_heads: usize,
    /// In the order of their starts.
    nodes: Vec<Node>,
    remembered: FxHashMap<Value, usize>,
    /// Where a label's number belongs, and the node that it names.
    references: Vec<(usize, usize)>,
}

impl Form {
    fn heads(&self) -> usize {
        if let Self::Brackets(list) | Self::Bars(list) = self { list.heads.len() } else { 0 }
    }
}

impl Printer<'_> {
    /// Whether the text is within its limit, and what is kept beside it within a few times that.
    fn has_room(&self) -> bool {
        const ALWAYS_AFFORDED: usize = 32 << 20;
        let kept = self.held_heads * size_of::<Value>()
            + size_of_val(&*self.open)
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.references);
        self.text.len() <= self.limits.bytes
            && kept <= self.limits.bytes.saturating_mul(4).max(ALWAYS_AFFORDED)
    }

    /// Prints a simple value, or opens a compound one.
    fn value(&mut self, value: Value, context: Context) {
        let value = value.resolve();
        if let Some(number) = huge_integer(value) {
            return self.huge_integer(number);
        }
        if write_number(&mut self.text, value, "~", self.limits.float_digits) {
            return;
        }
        if value.as_bits().is_some_and(|bits| bits.width > self.limits.bytes) {
            self.is_abandoned = true;
            return self.text.push_str("<BitString>");
        }
        let Some(record) = value.as_record().filter(|record| record.width() > 0) else {
            scalar::write(&mut self.text, value);
            if self.limits.has_domains && value.is_variable() {
                value.domain().inspect(|domain| scalar::write_domain(&mut self.text, domain));
            }
            return;
        };
        if let Some(&node) = self.remembered.get(&value) {
            self.text.push('R');
            return self.references.push((self.text.len(), node));
        }
        if self.open.len() >= self.limits.depth {
            if !value.is_cons() && !is_pairs(record) {
                scalar::write(&mut self.text, record.label());
                return self.text.extend(["(", CUT, ")"]);
            }
            return self.text.push_str(CUT);
        }
        let form = self.form(value, record);
        if let (Form::Brackets(list), true) = (&form, self.limits.has_strings)
            && scalar::write_string(&mut self.text, &list.heads)
        {
            return;
        }
        let is_wrapped = matches!(
            (&form, context),
            (Form::Bars(_), Context::Head | Context::Pair) | (Form::Pairs(_), Context::Pair)
        );
        self.text.extend(is_wrapped.then_some('('));
        let (node, start) = (self.nodes.len(), self.text.len());
        self.nodes.push(Node { start, end: start, is_bare_operand: context != Context::Free && !is_wrapped });
        self.remembered.insert(value, node);
        let (opener, closer) = match form {
            Form::Prefix(..) => {
                scalar::write(&mut self.text, record.label());
                ("(", ")")
            }
            Form::Brackets(_) => ("[", "]"),
            _ => ("", if is_wrapped { ")" } else { "" }),
        };
        self.text.push_str(opener);
        self.held_heads += form.heads();
        self.open.push(Open { value, form, next: 0, closer, node, references_before: self.references.len() });
    }

    #[cold]
    fn huge_integer(&mut self, number: IBig) {
        // A digit holds less than four bits.
        let may_fit = number.bit_len() / 4 <= self.limits.bytes;
        match may_fit.then(|| patience::wait_while(self.go_on, move || number.to_string())).flatten() {
            Some(digits) => self.text.push_str(&digits.replace('-', "~")),
            None => {
                self.text.push_str("<Int>");
                self.is_abandoned = true;
            }
        }
    }

    fn form(&self, value: Value, record: Record<'static>) -> Form {
        if !value.is_cons() {
            return if is_pairs(record) { Form::Pairs(record) } else { Form::Prefix(record, true) };
        }
        let stretch = Stretch::of(value, self.limits.elements, |cell| self.remembered.contains_key(&cell));
        if stretch.rest == Value::NIL { Form::Brackets(stretch) } else { Form::Bars(stretch) }
    }

    /// Prints the next part of the innermost open value, or closes it.
    fn step(&mut self) {
        let Some(open) = self.open.last_mut() else { return };
        let index = open.next;
        open.next += 1;
        let (count, limit, separator) = match &open.form {
            Form::Prefix(record, _) => (record.width(), self.limits.fields, ' '),
            Form::Pairs(record) => (record.width(), self.limits.fields, '#'),
            Form::Brackets(list) => (list.heads.len(), usize::MAX, ' '),
            Form::Bars(list) => {
                (list.heads.len() + 1, if list.is_cut { list.heads.len() } else { usize::MAX }, '|')
            }
        };
        if index >= count || index > limit {
            return self.close();
        }
        self.text.extend((index > 0).then_some(separator));
        if index == limit {
            return self.text.push_str(CUT);
        }
        let mut feature = None;
        let (part, context) = match &mut open.form {
            Form::Prefix(record, is_positional) => {
                *is_positional &= record.feature(index) == Feature::position(index);
                if !*is_positional {
                    feature = Some(record.feature(index));
                }
                (record.fields()[index], Context::Free)
            }
            Form::Pairs(record) => (record.fields()[index], Context::Pair),
            Form::Brackets(list) => (list.heads[index], Context::Free),
            Form::Bars(list) => {
                list.heads.get(index).map_or((list.rest, Context::Tail), |head| (*head, Context::Head))
            }
        };
        if let Some(feature) = feature {
            match feature.as_big() {
                Some(number) if number.bit_len() >= patience::SLOW_BITS => self.huge_integer(number.clone()),
                _ => scalar::write_feature(&mut self.text, feature),
            }
            self.text.push(':');
        }
        self.value(part, context);
    }

    fn close(&mut self) {
        let Some(open) = self.open.pop() else { return };
        self.text.push_str(open.closer);
        self.held_heads -= open.form.heads();
        if self.references.len() == open.references_before {
            self.remembered.remove(&open.value);
            self.nodes.truncate(open.node);
        } else {
            self.nodes[open.node].end = self.text.len();
        }
    }

    /// The text, with a label before each node that is referred to, and the label's number after each `R`.
    fn labelled(self) -> String {
        if self.references.is_empty() {
            return self.text;
        }
        let mut targets: Vec<usize> = self.references.iter().map(|reference| reference.1).collect();
        targets.sort_unstable();
        targets.dedup();
        let number = |node| targets.partition_point(|target| *target <= node);
        // At one offset, numbers come before closing parentheses, and outer labels before inner ones.
        let mut insertions: Vec<(usize, String)> =
            self.references.iter().map(|&(at, node)| (at, number(node).to_string())).collect();
        for &target in &targets {
            let Node { start, end, is_bare_operand } = self.nodes[target];
            let is_wrapped = is_bare_operand && end > start;
            insertions.push((start, format!("{}R{}=", if is_wrapped { "(" } else { "" }, number(target))));
            insertions.extend(is_wrapped.then(|| (end, ")".to_owned())));
        }
        insertions.sort_by_key(|insertion| insertion.0);
        let (mut text, mut copied) = (String::new(), 0);
        for (at, insertion) in &insertions {
            text.extend([&self.text[copied..*at], insertion]);
            copied = *at;
        }
        text + &self.text[copied..]
    }
}

/// Whether the record is written `A#B`.
fn is_pairs(record: Record) -> bool {
    record.label() == Value::atom(Atom::PAIR) && record.is_tuple() && record.width() >= 2
}
