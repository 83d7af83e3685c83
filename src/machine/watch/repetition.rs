//! Notices a state that has been there before, up to the names of variables and without its garbage.

use rustc_hash::FxHashMap;

use crate::kernel::Origin;
use crate::library::Builtin;
use crate::library::print::{self, Limits};
use crate::machine::code::Code;
use crate::machine::state::{Closure, Environment, Progress, Stack};
use crate::store::Value;

/// Larger states are not compared, and no more than so many are remembered.
const MAX_WORDS: usize = 2048;
const MAX_STATES: usize = 4096;

/// The modules and single built-ins that depend on nothing but their arguments. Some write, but none reads.
const REPEATABLE: &str = "Array Atom Bool Browser ByteString Cell Char Chunk Class Dictionary Exception Float \
    Inspector Int List Literal Lock Name Number Object Port Procedure Record String System Tuple Unit Value \
    VirtualString Kernel.callStatic Kernel.checkMessage Kernel.newObject Kernel.objectLock Kernel.newTurn \
    Kernel.enterTurn Kernel.leaveTurn Kernel.tell Kernel.unifyOpen";

/// Those of them whose results cannot depend on the order in which threads take their turns.
const DECLARATIVE: &str =
    "Atom Bool Browser Char Float Inspector Int List Number String System Tuple VirtualString";

/// What may leave a variable behind for a timer or the host to bind.
const PROMISING: [&str; 2] = ["Time.alarm", "Kernel.callHost"];

#[derive(Default)]
pub struct Repetition {
    /// Each state, with the first step that left it.
    seen: FxHashMap<Vec<Word>, u64>,
    /// Something that is no part of the state may still bind a variable.
    awaits_outside: bool,
    /// The last step that called a built-in which is not declarative.
    last_race: u64,
}

/// An earlier step that left the same state.
pub struct Earlier {
    pub step: u64,
    /// Whether another order of turns since then might have led elsewhere.
    pub may_race: bool,
}

fn is_among(names: &str, builtin: &Builtin) -> bool {
    names.split_ascii_whitespace().any(|name| name == builtin.name || builtin.field_in(name).is_some())
}

#[derive(PartialEq, Eq, Hash)]
enum Word {
    Constant(Value),
    Text(String),
    /// The thing that was met as the nth.
    Again(usize),
    Variable {
        is_needed: bool,
        is_read_only: bool,
    },
    /// The address of its shape.
    Record(usize),
    /// Its kind and its size.
    Object(u8, usize),
    Procedure,
}

impl Repetition {
    pub fn note_call(&mut self, builtin: &Builtin, step: u64) {
        self.awaits_outside |= PROMISING.contains(&builtin.name);
        if !is_among(DECLARATIVE, builtin) {
            self.last_race = step;
        }
        if !is_among(REPEATABLE, builtin) {
            self.forget();
        }
    }

    pub fn forget(&mut self) {
        self.seen.clear();
    }

    /// The first step after which the threads had these stacks, and the global variables these values.
    pub fn first_seen(
        &mut self,
        code: &Code,
        stacks: impl Iterator<Item = Stack>,
        globals: impl Iterator<Item = Value>,
        step: u64,
    ) -> Option<Earlier> {
        if self.seen.len() == MAX_STATES {
            self.forget();
        }
        let roots = stacks.map(Part::Stack).chain(globals.map(Part::Value));
        let state = describe(code, roots.collect()).filter(|_| !self.awaits_outside)?;
        // Operators read and change cells, arrays and objects without calling a built-in.
        let may_be_mutable = state.iter().any(|word| matches!(word, Word::Object(..)));
        let first = *self.seen.entry(state).or_insert(step);
        (first < step).then_some(Earlier { step: first, may_race: may_be_mutable || self.last_race > first })
    }
}

/// A piece of a state.
#[derive(Clone, Copy)]
pub enum Part {
    Stack(Stack),
    Environment(Environment),
    Value(Value),
}

impl Part {
    pub fn word(self) -> Value {
        let (Self::Stack(Stack(word)) | Self::Environment(Environment(word)) | Self::Value(word)) = self;
        word
    }
}

/// Lists all that these parts lead to, in an order that depends only on its shape.
fn describe(code: &Code, mut pending: Vec<Part>) -> Option<Vec<Word>> {
    let (mut words, mut met) = (vec![Word::Again(pending.len())], FxHashMap::<Value, usize>::default());
    while let Some(part) = pending.pop() {
        let word = part.word().resolve();
        if words.len() + pending.len() > MAX_WORDS {
            return None;
        }
        words.push(match (met.get(&word), part) {
            _ if word.is_permanent() => Word::Constant(word),
            (Some(index), _) => Word::Again(*index),
            (None, Part::Stack(stack)) => {
                let (pair, below) = stack.pop()?;
                let progress = match pair.progress {
                    Progress::Continues(call) => call,
                    other => Value::bool(other == Progress::Returns),
                };
                pending.extend([
                    Part::Stack(below),
                    Part::Environment(pair.environment),
                    Part::Value(progress),
                ]);
                Word::Constant(pair.statement.word())
            }
            (None, Part::Environment(environment)) => {
                let (outer, scope, variables) = environment.split()?;
                let own = code
                    .scope(scope)
                    .iter()
                    .zip(variables)
                    .filter(|(name, _)| name.origin != Origin::Library);
                pending.extend(
                    own.map(|(_, variable)| Part::Value(*variable)).chain([Part::Environment(outer)]),
                );
                Word::Constant(scope.word())
            }
            (None, Part::Value(_)) => describe_value(word, &mut pending)?,
        });
        let index = met.len();
        met.entry(word).or_insert(index);
    }
    Some(words)
}

fn describe_value(value: Value, pending: &mut Vec<Part>) -> Option<Word> {
    if let Ok(variable) = value.unbound() {
        pending.push(Part::Value(variable.source().unwrap_or(Value::NONE)));
        return Some(Word::Variable {
            is_needed: variable.is_needed(),
            is_read_only: variable.is_read_only(),
        });
    }
    if let Some(closure) = Closure::of(value) {
        pending.extend([Part::Value(closure.statement.word()), Part::Environment(closure.context)]);
        return Some(Word::Procedure);
    }
    if let Some(record) = value.as_record() {
        pending.extend(record.fields().iter().take(MAX_WORDS + 1).copied().map(Part::Value));
        return Some(Word::Record(std::ptr::from_ref(record.shape()?).addr()));
    }
    let Some(object) = value.as_any_object() else {
        let text = print::text_while(value, Limits { bytes: MAX_WORDS, ..Limits::new(1, 1) }, &|| true);
        return text.ok().map(Word::Text);
    };
    pending.extend((0..object.len().min(MAX_WORDS + 1)).map(|slot| Part::Value(object.get(slot))));
    Some(Word::Object(value.kind()? as u8, object.len()))
}
