//! Prints kernel units as an Oz program that runs with the same result.

mod literal;
mod names;
mod writer;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::names::Names;
use self::writer::Writer;
use super::tree::{Procedure, Stmt, Unit, Var};

/// The text of a program, and where each variable and statement went in it.
pub struct Listing {
    text: String,
    names: Names,
    /// By the address of the statement.
    ranges: FxHashMap<usize, Range<usize>>,
    /// Keeps those addresses in use.
    _bodies: Vec<Arc<Procedure>>,
}

impl Listing {
    /// Prints the units of one file.
    pub fn new(units: &[Unit]) -> Self {
        let mut writer = Writer::new(Names::for_program(units));
        for (index, unit) in units.iter().enumerate() {
            writer.unit(unit, index == 0);
        }
        let Writer { text, names, ranges, .. } = writer;
        Self { text, names, ranges, _bodies: units.iter().map(|unit| unit.body.clone()).collect() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// What the text calls a variable. No two variables that are in scope together share a name.
    pub fn name<'a>(&'a self, var: &'a Var) -> &'a str {
        self.names.get(var)
    }

    /// The bytes of the text that show a statement, which must be borrowed from the printed units.
    pub fn range(&self, stmt: &Stmt) -> Option<Range<usize>> {
        self.ranges.get(&address(stmt)).cloned()
    }

    /// A statement of the printed units on one line, cut with ` ...` after about `width` characters.
    pub fn line(&self, stmt: &Stmt, width: usize) -> Option<String> {
        let mut is_indentation = false;
        let mut characters = self.text[self.range(stmt)?].chars().filter_map(|character| {
            let was_indentation = is_indentation;
            is_indentation = character == '\n' || (was_indentation && character == ' ');
            if is_indentation { (!was_indentation).then_some(' ') } else { Some(character) }
        });
        let mut line: String = characters.by_ref().take(width).collect();
        if characters.next().is_some() {
            line.truncate(line.rfind(' ').unwrap_or(line.len()));
            line.push_str(" ...");
        }
        Some(line)
    }
}

fn address(stmt: &Stmt) -> usize {
    std::ptr::from_ref(stmt).addr()
}
