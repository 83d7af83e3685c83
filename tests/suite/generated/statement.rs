//! Blocks that declare variables, use them before and after, and bind them in every way there is.

use super::generator::Type::{self, Cell, Data, Function, Int};
use super::generator::{Generator, Variable};

impl Generator {
    /// `local .. in .. end`, closed by `last`. It `prints` only where the first thread is sure to run it.
    pub fn block(&mut self, prints: bool, last: impl FnOnce(&mut Self) -> String) -> String {
        let start = self.scope.len();
        for _ in 0..self.random.u32(1..if prints { 6 } else { 3 }) {
            let variable = Variable { name: self.name(), of: self.any_type(), is_bound: false };
            self.scope.push(variable);
        }
        let mut order: Vec<usize> = (start..self.scope.len()).collect();
        let names: Vec<String> = order.iter().map(|index| self.scope[*index].name.clone()).collect();
        self.random.shuffle(&mut order);
        let mut statements = Vec::new();
        for index in order {
            if self.chance(25) {
                statements.push(self.nested(|this| this.statement(prints)));
            }
            if self.chance(1) {
                continue;
            }
            let Variable { name, of, .. } = self.scope[index].clone();
            statements.push(match of {
                Function(..) if self.chance(70) => self.definition(&name, of),
                _ => self.binding(&name, of),
            });
            self.scope[index].is_bound = true;
        }
        statements.push(if prints { last(self) } else { self.nested(last) });
        self.scope.truncate(start);
        format!("local {} in\n{}\nend", names.join(" "), statements.join("\n"))
    }

    /// A statement that binds `target`, at most once in a concurrent program.
    pub fn binding(&mut self, target: &str, of: Type) -> String {
        let again = |this: &mut Self| {
            if this.sequential_chance(5) { this.statement(false) } else { this.binding(target, of) }
        };
        match if self.is_at_leaf() { 20 } else { self.random.u32(..24) } {
            0 | 1 => self.conditional(again),
            2 | 3 => self.case(again),
            4 | 5 if self.is_concurrent => format!("thread {target} = {} end", self.guarded(of)),
            4 => self.attempt(again),
            5 => format!("{} {}", self.nested(again), self.nested(|this| this.statement(false))),
            6 => self.nested(|this| this.block(false, again)),
            7..11 => self.call(of, Some(target)).unwrap_or_else(|| self.binding(target, of)),
            11 => format!("{} = {target}", self.expression(of)),
            12 => format!("f({target} _) = f({} {})", self.part(of), self.part(Data)),
            13 => {
                let (procedure, body) = (self.name(), self.nested(again));
                format!("local proc {{{procedure}}} {body} end in {{{procedure}}} end")
            }
            _ => format!("{target} = {}", self.value(of)),
        }
    }

    /// A statement that is there for its effect.
    pub fn statement(&mut self, prints: bool) -> String {
        let prints = prints || !self.is_concurrent;
        let again = |this: &mut Self| this.statement(prints);
        match self.random.u32(if self.is_at_leaf() { 6..16 } else { 0..16 }) {
            0 => self.conditional(again),
            1 => self.case(again),
            2 | 3 => self.attempt(again),
            4 => self.nested(|this| this.block(false, again)),
            5 => {
                let (from, to) = (self.pick(&[0, 1, 2]), self.pick(&[0, 2, 3]));
                self.nested(|this| format!("for {} in {from}..{to} do {} end", this.fresh(Int), again(this)))
            }
            6 => format!("{{Wait {}}}", self.expression(Data)),
            7 => format!("_ = {}", self.expression(Data)),
            8 if self.chance(30) => self.raise(),
            9 if !self.is_concurrent => format!("{} := {}", self.expression(Cell), self.part(Int)),
            10 | 11 if !self.is_concurrent => match self.variable(true, |_| true) {
                Some(Variable { name, of, .. }) => self.nested(|this| this.binding(&name, of)),
                None => "skip".into(),
            },
            12 if !self.is_concurrent => {
                let (of, output) = (self.pick(&[Int, Data]), self.pick(&["1", "f(_)", "_"]));
                self.call(of, Some(output)).unwrap_or("skip".into())
            }
            _ if prints => self.show(),
            _ => "skip".into(),
        }
    }
}
