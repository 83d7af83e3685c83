//! Makes well-scoped programs whose output does not depend on the schedule.
//!
//! A *sequential* program may do anything: show partial values, bind twice, fail, use cells. In a
//! *concurrent* one each variable has one statement that binds it, other threads catch what they raise,
//! and only the first thread prints, after waiting for what it prints.
//!
//! Types are a loose guide that keeps most programs going. Now and then they are broken on purpose.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Type {
    Int,
    Float,
    Bool,
    Atom,
    List,
    /// Any value, and mostly a record.
    Data,
    Cell,
    Function(&'static [Type], &'static Type),
}

use Type::{Atom, Bool, Data, Float, Int, List};

pub const INT_TO_INT: Type = Type::Function(&[Int], &Int);
pub const FUNCTIONS: [Type; 9] = [
    INT_TO_INT,
    Type::Function(&[], &Data),
    Type::Function(&[Int], &Bool),
    Type::Function(&[Data], &Data),
    Type::Function(&[Int, Int, Int], &Int),
    Type::Function(&[Int, Data], &List),
    Type::Function(&[List, Int], &Int),
    Type::Function(&[List, INT_TO_INT], &List),
    Type::Function(&[Int], &INT_TO_INT),
];

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub of: Type,
    /// Whether the statement that binds it has been written.
    pub is_bound: bool,
}

pub struct Generator {
    pub random: Rng,
    pub scope: Vec<Variable>,
    pub is_concurrent: bool,
    /// The chance in 100 of using an unbound variable where its value is needed.
    pub daring: u32,
    depth: u32,
    names: u32,
}

/// Hides a constant from the compiler.
const SAME: &str = "fun {Same X} X end\n";

const SEQUENTIAL_PRELUDE: &str = "fun {Note X} {Show X} X end\n";

/// `Settled` waits for the top of a value and copies it.
const CONCURRENT_PRELUDE: &str = "\
fun {Settled X D}
   if D == 0 then deep
   elsecase X of A|B then {Settled A D-1}|{Settled B D-1}
   [] A#B then {Settled A D-1}#{Settled B D-1}
   [] f(A) then f({Settled A D-1})
   [] f(A B) then f({Settled A D-1} {Settled B D-1})
   [] g(a:A b:B) then g(a:{Settled A D-1} b:{Settled B D-1})
   elseif {IsRecord X} then {Label X} else X end
end
";

pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let is_concurrent = random.u32(..3) == 0;
    let daring = [0, 0, 2, 10][random.usize(..4)];
    Generator { random, scope: Vec::new(), is_concurrent, daring, depth: 0, names: 0 }.program()
}

impl Generator {
    fn program(mut self) -> String {
        let mut text =
            SAME.to_owned() + if self.is_concurrent { CONCURRENT_PRELUDE } else { SEQUENTIAL_PRELUDE };
        // What an earlier unit defines is a constant to the compiler. Such a unit cannot suspend.
        for _ in 0..self.random.u32(..3) {
            let (name, of) = (self.name(), self.pick(&FUNCTIONS));
            self.depth = 3;
            text += &format!("declare {}\n", self.definition(&name, of));
            self.declare(&name, of);
        }
        text += "declare\n";
        let mut chunks = Vec::new();
        for _ in 0..self.random.u32(2..5) {
            self.depth = self.random.u32(2..5);
            let block = self.block(true, Self::show);
            chunks.push(match self.chance(85) {
                true => format!("try {block}\ncatch Problem then {} end", self.show_value("Problem")),
                false => block,
            });
        }
        // Code that runs once is compiled in another way than a procedure's body.
        let body = chunks.join("\n");
        match self.chance(50) {
            true => text + &format!("skip in\n{body}\n"),
            false => text + &format!("proc {{Main}}\n{body}\nend\n{{Main}}\n"),
        }
    }

    pub fn chance(&mut self, in_100: u32) -> bool {
        self.random.u32(..100) < in_100
    }

    /// For what would make a concurrent program depend on the schedule.
    pub fn sequential_chance(&mut self, in_100: u32) -> bool {
        !self.is_concurrent && self.chance(in_100)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    pub fn name(&mut self) -> String {
        self.names += 1;
        format!("V{}", self.names)
    }

    pub fn declare(&mut self, name: &str, of: Type) {
        self.scope.push(Variable { name: name.into(), of, is_bound: true });
    }

    pub fn fresh(&mut self, of: Type) -> String {
        let name = self.name();
        self.declare(&name, of);
        name
    }

    pub fn any_type(&mut self) -> Type {
        match self.random.u32(..20) {
            0..4 => self.pick(&FUNCTIONS),
            4 if !self.is_concurrent => Type::Cell,
            _ => self.pick(&[Int, Int, Int, Int, Data, Data, Data, List, List, Bool, Atom, Float]),
        }
    }

    pub fn is_at_leaf(&self) -> bool {
        self.depth == 0
    }

    /// Writes a part of a phrase, in a scope of its own.
    pub fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let saved = (self.depth, self.scope.len());
        self.depth = self.depth.saturating_sub(self.random.u32(1..3));
        let text = write(self);
        self.depth = saved.0;
        self.scope.truncate(saved.1);
        text
    }

    /// Writes code that runs later, when more variables may be bound.
    pub fn deferred<T>(&mut self, daring: u32, write: impl FnOnce(&mut Self) -> T) -> T {
        let saved = self.daring;
        self.daring = saved.max(daring);
        let text = self.nested(write);
        self.daring = saved;
        text
    }

    /// A variable that fits, more likely a recent one.
    pub fn variable(&mut self, may_be_unbound: bool, fits: impl Fn(Type) -> bool) -> Option<Variable> {
        let may_be_unbound = may_be_unbound || self.chance(self.daring);
        let usable = |variable: &&Variable| fits(variable.of) && (variable.is_bound || may_be_unbound);
        let found: Vec<&Variable> = self.scope.iter().filter(usable).collect();
        let last = found.len().checked_sub(1)?;
        Some(found[self.random.usize(..=last).max(self.random.usize(..=last))].clone())
    }

    pub fn show_value(&self, value: &str) -> String {
        if self.is_concurrent {
            format!("{{Show {{Settled {value} 5}}}}")
        } else {
            format!("{{Show {value}}}")
        }
    }

    /// Shows the newest variables, and what the functions among them give.
    pub fn show(&mut self) -> String {
        let shown = self.scope.iter().rev().filter(|variable| variable.is_bound || !self.is_concurrent);
        let shown: Vec<Variable> = shown.take(self.random.usize(1..5)).cloned().collect();
        let mut statements = vec!["skip".to_owned()];
        for Variable { mut name, mut of, is_bound } in shown {
            while let (Type::Function(parameters, result), true) = (of, is_bound) {
                let arguments: Vec<String> = parameters.iter().map(|of| self.leaf(*of)).collect();
                (name, of) = (format!("{{{name} {}}}", arguments.join(" ")), *result);
            }
            statements.push(self.show_value(&name));
        }
        statements.join(" ")
    }
}
