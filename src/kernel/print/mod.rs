//! Prints kernel units as an Oz program that runs with the same result.

mod captures;
mod literal;
mod names;
mod notation;
mod writer;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::names::Names;
use self::writer::{INDENT, MAX_INDENTED_LEVELS, Writer, address};
use super::tree::{Procedure, Stmt, Unit, Var};

/// The text of a program, and where each variable and statement went in it.
pub struct Listing {
    text: String,
    names: Names,
    /// By the address of the statement.
    ranges: FxHashMap<usize, Range<usize>>,
    /// Keeps those addresses in use.
    bodies: Vec<Arc<Procedure>>,
}

impl Listing {
    /// Prints the units of one file.
    pub fn new(units: &[Unit]) -> Self {
        let mut writer = Writer::new(Names::for_program(units));
        for (index, unit) in units.iter().enumerate() {
            writer.unit(unit, index == 0);
        }
        let Writer { text, names, ranges, .. } = writer;
        Self { text, names, ranges, bodies: units.iter().map(|unit| unit.body.clone()).collect() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// What the text calls a variable. As in source, it hides an outer one of the same name.
    pub fn name<'a>(&'a self, var: &'a Var) -> &'a str {
        self.names.get(var)
    }

    /// What the text calls the variables that it declares.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.all()
    }

    /// Whether this is the body of one of the printed units.
    pub fn shows(&self, body: &Arc<Procedure>) -> bool {
        self.bodies.iter().any(|own| Arc::ptr_eq(own, body))
    }

    /// The bytes of the text that show a statement, which must be borrowed from the printed units.
    pub fn range(&self, stmt: &Stmt) -> Option<Range<usize>> {
        self.ranges.get(&address(stmt)).cloned()
    }

    /// A part of the text on one line of about `width` characters. To fit, `...` stands for what is nested
    /// deepest, and then for the end.
    pub fn line(&self, range: Range<usize>, width: usize) -> String {
        let margin = range.start - self.text[..range.start].rfind('\n').map_or(0, |at| at + 1);
        let mut line = String::new();
        for levels in [MAX_INDENTED_LEVELS, 2, 1, 0] {
            line.clear();
            for part in self.text[range.clone()].lines() {
                let is_nested = part.len() - part.trim_start().len() > margin + levels * INDENT.len();
                if !(is_nested && line.ends_with("...")) {
                    line.extend((!line.is_empty()).then_some(' '));
                    line.extend(if is_nested { "..." } else { part.trim_start() }.chars().take(width + 2));
                }
                if line.chars().count() > width {
                    break;
                }
            }
            if line.chars().count() <= width {
                return line;
            }
        }
        let kept: String = line.chars().take(width).collect();
        let kept = kept.rsplit_once(' ').map_or(&*kept, |(words, _)| words);
        format!("{} ...", kept.trim_end_matches(" ..."))
    }
}
