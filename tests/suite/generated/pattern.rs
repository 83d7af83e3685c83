//! Branches, patterns and handlers. Each takes a way to write its bodies, statements or expressions alike.

use super::generator::Generator;
use super::generator::Type::{self, Atom, Bool, Data, Int, List};

impl Generator {
    pub fn conditional(&mut self, body: impl Fn(&mut Self) -> String) -> String {
        let mut text = format!("if {} then {}", self.expression(Bool), self.nested(&body));
        if self.chance(20) {
            text += &format!("\nelseif {} then {}", self.expression(Bool), self.nested(&body));
        }
        if self.chance(95) {
            text += &format!("\nelse {}", self.nested(&body));
        }
        text + " end"
    }

    pub fn case(&mut self, body: impl Fn(&mut Self) -> String) -> String {
        // A pair that is written in place need not be built, and many clauses make a table.
        let of = self.pick(&[Data, Data, List, List, Int]);
        let second = self.chance(20).then(|| self.pick(&[List, Int, Data]));
        let mut subject = self.expression(of);
        subject.extend(second.map(|second| format!(" # {}", self.part(second))));
        let count = if self.chance(8) { 7 } else { self.random.u32(1..4) };
        let clause = |this: &mut Self| {
            let pattern = this.pattern(of, second, count < 7);
            format!(
                "{pattern}{} then {}",
                this.guard(),
                if count < 7 { body(this) } else { this.nested(&body) }
            )
        };
        let clauses: Vec<String> = (0..count).map(|_| self.nested(clause)).collect();
        let otherwise =
            if self.chance(90) { format!("\nelse {}", self.nested(&body)) } else { String::new() };
        format!("case {subject} of {}{otherwise} end", clauses.join("\n[] "))
    }

    fn guard(&mut self) -> String {
        match self.random.u32(..12) {
            0..3 => format!(" andthen {}", self.expression(Bool)),
            3 => {
                let value = self.expression(Int);
                format!(" andthen {} = {value} in {}", self.fresh(Int), self.expression(Bool))
            }
            _ => String::new(),
        }
    }

    /// Declares its captures once it is complete, since its own labels and escapes cannot mean them.
    fn pattern(&mut self, of: Type, second: Option<Type>, may_match_all: bool) -> String {
        let mut captures = Vec::new();
        let mut text = match may_match_all {
            true => self.subpattern(of, 2, &mut captures),
            false => self.shape(of, 2, &mut captures),
        };
        text.extend(second.map(|second| format!(" # {}", self.subpattern(second, 1, &mut captures))));
        captures.iter().for_each(|(name, of)| self.declare(name, *of));
        text
    }

    fn subpattern(&mut self, of: Type, depth: u32, captures: &mut Vec<(String, Type)>) -> String {
        match self.random.u32(..if depth == 0 { 10 } else { 30 }) {
            0 | 1 => "_".into(),
            2 => self
                .variable(false, |other| other == of)
                .map_or("_".into(), |other| format!("!{}", other.name)),
            3 if !captures.is_empty() => captures[0].0.clone(),
            3..=8 => {
                captures.push((self.name(), of));
                captures[captures.len() - 1].0.clone()
            }
            10 | 11 => {
                let name = self.name();
                captures.push((name.clone(), of));
                format!("({name}={})", self.shape(of, depth, captures))
            }
            _ => self.shape(of, depth, captures),
        }
    }

    fn shape(&mut self, of: Type, depth: u32, captures: &mut Vec<(String, Type)>) -> String {
        let choice = self.random.u32(..12);
        if depth == 0 || of == Int || choice == 11 {
            return self.constant(of);
        }
        let mut part = |this: &mut Self, of| this.subpattern(of, depth - 1, captures);
        match (of, choice) {
            (List, 0..3) => "nil".into(),
            (List, 3) => format!("[{} {}]", part(self, Int), part(self, Int)),
            (List, _) | (_, 0) => format!("({}|{})", part(self, Int), part(self, List)),
            (_, 1 | 2) => format!("f({})", part(self, Data)),
            (_, 3 | 4) => format!("f({} {})", part(self, Int), part(self, Data)),
            (_, 5) => format!("({}#{})", part(self, Data), part(self, Int)),
            (_, 6) => format!("g(a:{} b:{})", part(self, Int), part(self, Data)),
            (_, 7) => format!("g(b:{} a:{})", part(self, Data), part(self, Int)),
            (_, 8) => format!("g(b:{} ...)", part(self, Data)),
            (_, 9) => format!("{}({}:{} ...)", self.literal("g"), self.literal("a"), part(self, Int)),
            _ => self.constant(Atom),
        }
    }

    pub fn raise(&mut self) -> String {
        format!("raise {} end", self.expression(Data))
    }

    pub fn attempt(&mut self, body: impl Fn(&mut Self) -> String) -> String {
        let risky = |this: &mut Self| match this.chance(40) {
            true => format!("if {} then {} else {} end", this.expression(Bool), body(this), this.raise()),
            false => body(this),
        };
        let mut text = format!("try {}", self.nested(risky));
        let (has_finally, clauses) = self.pick(&[(false, 1), (false, 1), (false, 2), (true, 0), (true, 1)]);
        for keyword in ["catch", "[]"].into_iter().take(clauses) {
            text += &self.nested(|this| {
                let pattern = if this.chance(50) { this.fresh(Data) } else { this.pattern(Data, None, true) };
                format!("\n{keyword} {pattern} then {}", body(this))
            });
        }
        if has_finally {
            text += &format!("\nfinally {}", self.nested(|this| this.statement(false)));
        }
        text + " end"
    }
}
