//! Expressions of a wanted type.

use super::generator::Type::{self, Atom, Bool, Cell, Data, Float, Function, Int, List};
use super::generator::{FUNCTIONS, Generator};

/// Around the largest integer that fits a word, and the largest that fits an instruction.
const EDGES: [&str; 6] = [
    "4611686018427387903",
    "~4611686018427387904",
    "4611686018427387904",
    "2147483647",
    "~2147483648",
    "4294967296",
];

impl Generator {
    /// An expression whose value is needed.
    pub fn expression(&mut self, of: Type) -> String {
        self.nested(|this| this.value(of))
    }

    /// An expression that is only passed on, so that it may well be unbound.
    pub fn part(&mut self, of: Type) -> String {
        if self.sequential_chance(1) {
            return "_".into();
        }
        let unbound = self
            .chance(if of == Data { 30 } else { 12 })
            .then(|| self.variable(true, |other| of == other || of == Data));
        unbound.flatten().map_or_else(|| self.expression(of), |variable| variable.name)
    }

    pub fn value(&mut self, of: Type) -> String {
        let of = if self.random.u32(..150) == 0 { self.any_type() } else { of };
        if self.is_at_leaf() {
            return self.leaf(of);
        }
        match self.random.u32(..40) {
            0..3 => self.leaf(of),
            3..6 => self.conditional(|this| this.value(of)),
            6..10 => self.case(|this| this.value(of)),
            10..12 => self.block(false, |this| this.value(of)),
            12..14 => self.attempt(|this| this.value(of)),
            14..21 => self.call(of, None).unwrap_or_else(|| self.operation(of)),
            21 | 22 if self.is_concurrent => format!("thread {} end", self.guarded(of)),
            21 => format!("{{Note {}}}", self.expression(of)),
            22 if of == Int => self.cell_operation(),
            23 => {
                format!("if {} then {} else {} end", self.expression(Bool), self.raise(), self.expression(of))
            }
            24 => format!(
                "g(a:{} b:{}).{}",
                self.part(of),
                self.part(of),
                self.pick(&["a", "b", "a", "b", "c"])
            ),
            _ => self.operation(of),
        }
    }

    /// The value of another thread, which must not fail.
    pub fn guarded(&mut self, of: Type) -> String {
        format!("try {} catch _ then {} end", self.deferred(30, |this| this.value(of)), self.constant(of))
    }

    pub fn leaf(&mut self, of: Type) -> String {
        let variable = self.chance(75).then(|| self.variable(false, |other| of == other || of == Data));
        match variable.flatten() {
            Some(variable) => variable.name,
            None if self.chance(40) => format!("{{Same {}}}", self.constant(of)),
            None => self.constant(of),
        }
    }

    pub fn constant(&mut self, of: Type) -> String {
        match of {
            Int if self.chance(4) => self.pick(&EDGES).into(),
            Int => self.pick(&["0", "1", "1", "2", "2", "3", "5", "~1", "~7"]).into(),
            Float => self.pick(&["0.0", "1.5", "~2.0"]).into(),
            Bool => self.pick(&["true", "false"]).into(),
            Atom => self.pick(&["a", "b", "f", "g", "nil"]).into(),
            List => self.pick(&["nil", "[1]", "[2 1]", "[3 0 1 2]"]).into(),
            Data => self
                .pick(&["a", "nil", "1", "unit", "f(1)", "f(a 2)", "(1#2)", "g(a:1 b:f(0))", "[1 2]"])
                .into(),
            Cell => "{NewCell 0}".into(),
            Function(parameters, result) => {
                format!("fun {{${}}} {} end", " _".repeat(parameters.len()), self.constant(*result))
            }
        }
    }

    fn infix(&mut self, operands: Type, operators: &[&str]) -> String {
        format!("({} {} {})", self.expression(operands), self.pick(operators), self.expression(operands))
    }

    fn operation(&mut self, of: Type) -> String {
        match (of, self.random.u32(..12)) {
            (Int, 0) => format!("(~ {})", self.expression(Int)),
            (Int, 1) => self.infix(Int, &["div", "mod"]),
            (Int, 2) => {
                format!("({} {} {})", self.expression(Int), self.pick(&["div", "mod"]), self.constant(Int))
            }
            (Int, 3) => format!(
                "{{{} {} {}}}",
                self.pick(&["Max", "Min"]),
                self.expression(Int),
                self.expression(Int)
            ),
            (Int, _) => self.infix(Int, &["+", "+", "-", "*"]),
            (Float, _) => self.infix(Float, &["+", "-", "*", "/"]),
            (Bool, 0..3) => self.infix(Bool, &["andthen", "orelse"]),
            (Bool, 3..5) => self.infix(Data, &["==", "\\="]),
            (Bool, 5) => format!("{{Not {}}}", self.expression(Bool)),
            (Bool, 6) if !self.is_concurrent => format!("{{IsDet {}}}", self.part(Data)),
            (Bool, 7) => {
                let operands = self.pick(&[Float, Atom]);
                self.infix(operands, &["<", ">=", "=="])
            }
            (Bool, _) => self.infix(Int, &["<", "=<", ">", ">=", "==", "\\="]),
            (Atom, _) => self.leaf(Atom),
            (List, 0..3) => format!("[{} {}]", self.part(Int), self.part(Int)),
            (List, _) => format!("({}|{})", self.part(Int), self.part(List)),
            (Data, 0..2) => format!("f({})", self.part(Data)),
            (Data, 2..4) => format!("f({} {})", self.part(Int), self.part(Data)),
            (Data, 4..6) => format!("({}#{})", self.part(Data), self.part(Int)),
            (Data, 6) => format!("g(a:{} b:{})", self.part(Int), self.part(Data)),
            (Data, 7) => format!("g(b:{} a:{})", self.part(Data), self.part(Int)),
            (Data, 8) => format!(
                "{}({}:{} b:{})",
                self.literal("g"),
                self.literal("a"),
                self.part(Int),
                self.part(Data)
            ),
            (Data, _) => {
                let of = self.any_type();
                self.expression(of)
            }
            (Cell, _) => format!("{{NewCell {}}}", self.part(Int)),
            (Function(..), _) => self.definition("$", of),
        }
    }

    /// A computed label or feature, if there is a variable for one.
    pub fn literal(&mut self, otherwise: &str) -> String {
        self.variable(false, |of| of == Atom).map_or(otherwise.into(), |variable| variable.name)
    }

    fn cell_operation(&mut self) -> String {
        let cell = self.leaf(Cell);
        if self.chance(50) { format!("@{cell}") } else { format!("({cell} := {})", self.part(Int)) }
    }

    /// A call of a function with this result, as a statement if there is an `output` argument.
    pub fn call(&mut self, result: Type, output: Option<&str>) -> Option<String> {
        let fits = |of| matches!(of, Function(_, gives) if *gives == result || result == Data);
        let (callee, of) = match self.variable(false, fits).filter(|_| self.chance(85)) {
            Some(variable) => (variable.name, variable.of),
            None => Some(self.pick(&FUNCTIONS)).filter(|of| fits(*of)).map(|of| (self.expression(of), of))?,
        };
        let Function(parameters, _) = of else { return None };
        let mut words = vec![callee];
        words.extend(
            parameters.iter().map(|of| if self.chance(30) { self.part(*of) } else { self.expression(*of) }),
        );
        words.extend(self.chance(1).then(|| "extra".into()));
        words.extend(output.map(String::from));
        Some(format!("{{{}}}", words.join(" ")))
    }

    /// A function or a procedure. `name` is `$` for an anonymous one.
    pub fn definition(&mut self, name: &str, of: Type) -> String {
        let Function(parameters, &result) = of else { unreachable!() };
        self.deferred(4, |this| {
            let names: Vec<String> = parameters.iter().map(|of| this.fresh(*of)).collect();
            let head = format!("{name} {}", names.join(" "));
            match this.random.u32(..10) {
                0..3 => {
                    let output = this.name();
                    format!(
                        "proc {{{head} {output}}} {} end",
                        this.block(false, |this| this.binding(&output, result))
                    )
                }
                3 if this.is_concurrent => format!("fun lazy {{{head}}} {} end", this.guarded(result)),
                4..8 if name != "$" && matches!(parameters.first(), Some(Int | List)) => {
                    format!("fun {{{head}}} {} end", this.recursion(name, &names, parameters, result))
                }
                _ => format!("fun {{{head}}} {} end", this.value(result)),
            }
        })
    }

    /// A body that calls `function` with less of its first argument.
    fn recursion(&mut self, function: &str, names: &[String], parameters: &[Type], result: Type) -> String {
        let (first, base) = (&names[0], self.expression(result));
        let (test, less) = if parameters[0] == Int {
            (format!("if {first} < 1 orelse {first} > 5 then {base} else"), format!("{first}-1"))
        } else {
            let (head, tail) = (self.fresh(Int), self.fresh(List));
            (format!("case {first} of nil then {base} [] {head}|{tail} then"), tail)
        };
        let others: Vec<String> = parameters[1..].iter().map(|of| self.expression(*of)).collect();
        let call = format!("{{{function} {less} {}}}", others.join(" "));
        let step = match (result, self.random.u32(..6)) {
            (Int, 0 | 1) => format!("{} + {call}", self.expression(Int)),
            (List, 0..3) => format!("{}|{call}", self.part(Int)),
            (_, 3) => {
                format!("if {} then {call} else {} end", self.expression(Bool), self.expression(result))
            }
            (_, 4) => format!("try {call} catch _ then {} end", self.expression(result)),
            (_, 5) => format!("local {} = {call} in {} end", self.fresh(result), self.expression(result)),
            _ => call,
        };
        format!("{test} {step} end")
    }
}
