//! Makes programs that put the native tier's guesses to the test: loops whose numbers change their kind or outgrow
//! a word, whose rare branches come late, and whose short-lived objects now and then escape after all.

use fastrand::Rng;

const PRELUDE: &str = "\
declare
Kept = {NewCell nil}
proc {Keep X} Kept := X end
fun {Same X} X end
fun {Twice F X} {F {F X}} end
fun {Less A B} A < B end
fun {First P} case P of A#_ then A [] A|_ then A [] p(x:A ...) then A [] box(A) then A else P end end
fun {Pick K A B}
   case K of 0 then A [] 1 then B [] a then A [] f(_) then B [] _|_ then A [] g(_ _) then B [] 5 then A else B end
end
proc {Give X R} R = X end
proc {Test X R} if {IsDet R} then skip end R = X if R == nil then {Show never} end end
fun {Sum Xs S} case Xs of nil then S [] X|Xr then {Sum Xr S+X} end end
fun {Last T} case T of t(X nil) then X [] t(_ R) then {Last R} else T end end
fun {Whole X} case X of A|R then {Whole A}|{Whole R} [] t(A R) then t({Whole A} {Whole R}) else X end end
fun {Below D Raises X} if D > 0 then X - {Below D-1 Raises X} elseif Raises then raise oops(X) end else X end end
class Box
   attr content
   meth init(X) content := X end
   meth put(X) content := X end
   meth get($) @content end
   meth swap(X $) Old = {self get($)} in {self put(X)} Old end
end
class Counted from Box
   attr count:0
   meth put(X) count := @count + 1 Box,put(X) end
   meth otherwise(M) M.1 = @content end
end
declare
";

/// Each holds the values of `One`, `A` and `B` for a call.
const STARTS: [&str; 7] = [
    "1 2 3",
    "1 0 ~7",
    "1.0 0.5 ~2.0",
    "1.0 0.0 1.0e300",
    "1 4611686018427387900 ~4611686018427387900",
    "thread 1 end thread 2 end {ByNeed fun {$} 5 end}",
    "1 2 3.0",
];

struct Loops {
    random: Rng,
    /// The identifiers that hold numbers, all of one kind.
    numbers: Vec<String>,
    /// The functions so far, and whether each gives a list.
    functions: Vec<(String, bool)>,
    names: u32,
}

pub fn program(seed: u64) -> String {
    let mut loops =
        Loops { random: Rng::with_seed(seed), numbers: Vec::new(), functions: Vec::new(), names: 0 };
    let mut text = PRELUDE.to_owned();
    for index in 0..loops.random.u32(1..4) {
        text += &loops.function(format!("F{index}"));
    }
    text += "in\n";
    for _ in 0..loops.random.u32(2..6) {
        let (name, _) = &loops.functions
            [loops.random.usize(..loops.functions.len()).max(loops.random.usize(..loops.functions.len()))];
        let call =
            format!("{{{name} {} {}}}", loops.random.u32(1..12), STARTS[loops.random.usize(..STARTS.len())]);
        text += &match loops.random.bool() {
            true => format!("try {{Show {{Whole {call}}}}} catch E then {{Show {{Label E}}}} end\n"),
            false => {
                format!(
                    "try R in {{Keep R}} R = {call} {{Show {{Whole R}}}} catch E then {{Show {{Label E}}}} end\n"
                )
            }
        };
    }
    text
}

impl Loops {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.usize(..choices.len())]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("V{}", self.names)
    }

    /// Its parameters are a count, the number one, and two numbers of that kind.
    fn function(&mut self, name: String) -> String {
        self.numbers = ["One", "A", "B"].map(String::from).into();
        let again = |this: &mut Self| format!("{{{name} N-1 One {} {}}}", this.number(2), this.number(1));
        let (first, second, test, item) = (again(self), again(self), self.test(1), self.number(3));
        let shape = self.random.u32(..8);
        let body = match shape {
            0 => format!("if N == 0 then A else {first} end"),
            1 => format!("if N == 0 then A+B elseif {test} then {first} else {second} end"),
            2 => format!("if N < 1 then B else {item} + {first} end"),
            3 => format!("if N == 0 then nil else {item}|{first} end"),
            4 => format!("if N == 0 then nil elseif {test} then {item}|{first} else {second} end"),
            5 => format!("if N == 0 then nil elseif {test} then t({item} {first}) else {second} end"),
            6 => format!("if N == 0 then A else try {first} catch oops(X) then X end end"),
            _ => {
                let update = self.with("@C", |this| {
                    format!("C := {} if {} then {{Keep C}} end", this.number(3), this.rare())
                });
                format!("C = {{NewCell A}} in for N in 1..N do {update} end @C")
            }
        };
        if shape != 5 || self.functions.is_empty() {
            self.functions.push((name.clone(), matches!(shape, 3 | 4)));
        }
        format!("fun {{{name} N One A B}}\n{body}\nend\n")
    }

    fn with(&mut self, number: &str, write: impl FnOnce(&mut Self) -> String) -> String {
        self.numbers.push(number.into());
        let text = write(self);
        self.numbers.pop();
        text
    }

    fn rare(&mut self) -> String {
        match self.random.u32(..3) {
            0 => format!("N == {}", self.random.u32(1..6)),
            1 => format!("N mod {} == 1", self.random.u32(2..5)),
            _ => format!("N > {}", self.random.u32(2..9)),
        }
    }

    fn test(&mut self, depth: u32) -> String {
        let (a, b) = (self.number(depth), self.number(0));
        match self.random.u32(..8) {
            0..3 => format!("{a} {} {b}", self.pick(&["<", "=<", ">", ">=", "==", "\\="])),
            3 => format!("{{{} {a} {b}}}", self.pick(&["Less", "{Same Less}", "{Same Value.'<'}"])),
            4 => format!("{{Not {a} < {b}}} andthen {}", self.rare()),
            _ => self.rare(),
        }
    }

    fn record(&mut self, x: &str) -> String {
        let shape = self.pick(&[
            "p(x:_ y:B)",
            "p(x:_ y:B)",
            "q(A x:_)",
            "p(x:_)",
            "{Same p(w:A x:_ z:B)}",
            "(_|B)",
            "t(_ A)",
            "none",
        ]);
        shape.replace('_', x)
    }

    fn use_of_record(&mut self, record: &str) -> String {
        let changed = self.pick(&[
            "R",
            "{AdjoinAt R x A}",
            "{AdjoinAt R 2 B}",
            "{Adjoin R q(y:A 1:One)}",
            "{Adjoin R '|'(1:A)}",
            "{AdjoinList R [y#A x#One y#B]}",
            "{Record.subtract R x}",
            "{Record.map R fun {$ X} X + One end}",
        ]);
        let number = self.pick(&[
            "{CondSelect R x B}",
            "if {HasFeature R y} then R.y else One end",
            "{Sum {Record.toList R} One}",
            "{Sum {Map {Arity R} fun {$ K} R.K end} One}",
            "if {Label R} == p andthen {Width R} == 2 then A else B end",
            "case R of X|Y then X - Y [] q(X x:Y) then X - Y [] p(x:X y:Y) then Y - X [] p then A else B end",
            "({Keep R} One)",
        ]);
        format!("local R = {record} in local S = {changed} in local R = S in {number} end end end")
    }

    fn number(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.numbers[self.random.usize(..self.numbers.len())].clone();
        }
        let (a, v) = (self.number(depth - 1), self.name());
        let shallow = self.random.u32(..depth);
        let (b, rare) = (self.number(shallow), self.rare());
        match self.random.u32(..42) {
            0..7 => format!("({a} {} {b})", self.pick(&["+", "+", "-", "-"])),
            7 => format!("({a} * {})", self.pick(&["One", "(One+One)", "(~One-One-One)"])),
            8 => format!(
                "if {{IsInt One}} then {a} {} else {a} / {b} end",
                self.pick(&["div 3", "mod 7", "div N", "mod B"])
            ),
            9 => format!(
                "{{{} {a} {b}}}",
                self.pick(&["Max", "Min", "{Same Number.'+'}", "{Pick N Number.'-' Max}"])
            ),
            10 => format!(
                "{{{} {a}}}",
                self.pick(&["Abs", "Number.'~'", "Same", "{Same Same}", "Give", "Test", "{Same Test}"])
            ),
            11 => format!("if {{IsFloat One}} then {{Sqrt {{Abs {a}}}}} + {{IntToFloat N}} else {b} + N end"),
            12 | 13 => format!("if {} then {a} else {b} end", self.test(shallow)),
            14 => format!("local {v} = {a} in {} end", self.with(&v, |this| this.number(depth - 1))),
            15 => format!(
                "{{First if {rare} then {a}#{b} else {} end}}",
                self.pick(&["One|nil", "p(x:A y:B)", "p(w:1 x:B)", "box(A)", "B"])
            ),
            16 => format!(
                "local {v} = p(x:{a} y:{b}) in if {rare} then {{Keep {v}}} end {v}.{} end",
                self.pick(&["x", "y"])
            ),
            17 => format!("local {v} = t({a} {b}) in {v}.(N mod {} + 1) end", self.pick(&["2", "2", "3"])),
            18 => format!("local {v} = {{NewCell {a}}} in if {rare} then {v} := {b} end @{v} end"),
            19 => format!(
                "local {v} = {{NewCell {a}}} in if {rare} then {{Keep {v}}} @Kept := {b} end @{v} end"
            ),
            20 => format!(
                "local {v} = {{NewCell {a}}} in for _ in 1..N mod 4 do {v} := @{v} + {b} end {{Exchange {v} $ 0}} end"
            ),
            21 => format!(
                "local {v} = {{NewArray ~1 2 {a}}} in {v}.(N mod 3) := {b} {{Get {v} N mod {} - 1}} end",
                self.pick(&["4", "5"])
            ),
            22 => format!("{{Twice fun {{$ {v}}} {} end {a}}}", self.with(&v, |this| this.number(depth - 1))),
            23 => format!("{{{{New if {rare} then Counted else Box end init({a})}} swap({b} $)}}"),
            24 => format!(
                "local {v} = {{New Counted init({a})}} in {{{v} put({b})}} {{{v} {}($)}} end",
                self.pick(&["get", "other"])
            ),
            25 => format!("local {v} in if {rare} then {{Keep {v}}} end {{Give {a} {v}}} {v} end"),
            26 => format!("local {v} = r({v} {a}) in if {rare} then {{Keep {v}}} end {v}.1.1.2 end"),
            27 => format!("local {v} = {a} in if {rare} then thread {v} end + One else {v} end end"),
            28 => format!("if {rare} then raise oops({a}) end else {b} end"),
            29 => format!("try {a} catch oops({v}) then {v} end"),
            30 => {
                format!("{{Pick {} {a} {b}}}", self.pick(&["N", "f(N)", "[N]", "{Pick N a g(1 2)}", "One"]))
            }
            31 => format!("{{FoldL {{Map [{a} {b}] fun {{$ {v}}} {v} + One end}} Number.'+' One}}"),
            32..36 => {
                let (usual, odd) = (self.record(&a), self.record(&b));
                format!("local {v} = if {rare} then {odd} else {usual} end in {} end", self.use_of_record(&v))
            }
            36 => format!(
                "try {{Twice fun {{$ {v}}} if {rare} then raise oops({v}) end else {a} end end {b}}} catch oops({v}) then {v} end"
            ),
            37 => format!("local {v} = {{NewCell One}} in try {a} finally {v} := {b} end + @{v} end"),
            38 => format!(
                "try if {rare} then {} end {a} catch {} then {b} end",
                self.pick(&[
                    "N = 0",
                    "_ = N div 0",
                    "_ = {Same p(x:N)}.y",
                    "{Exception.raiseError odd(N)}",
                    "raise error(N debug:unit) end"
                ]),
                self.pick(&["_", "error(...)", "failure(debug:d(...))", "error(_ debug:d(...))"])
            ),
            39 => format!("try {{Below N mod 3 {rare} {a}}} catch oops({v}) then {v} + {b} end"),
            _ => match self
                .functions
                .len()
                .checked_sub(1)
                .map(|last| self.functions[self.random.usize(..=last)].clone())
            {
                Some((name, true)) => format!("{{Sum {{{name} N mod 4 One {a} {b}}} One}}"),
                Some((name, false)) => format!("{{Last {{{name} N mod 4 One {a} {b}}}}}"),
                None => a,
            },
        }
    }
}
