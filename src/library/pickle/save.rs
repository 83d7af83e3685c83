//! From a value to a pickle's body: instructions for the stack machine in [`load`](super::load).
//!
//! A value follows its parts. A part that cannot come first is left for later, and that is how cycles are
//! written. What a procedure captures and what a class gives its members always waits, so that a class
//! never has to wait for its own parents or methods.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{self, Places};
use super::defect::Defect;
use super::wire::{Writer, tag};
use crate::kernel::{Constant, Origin, Procedure};
use crate::library::call::Call;
use crate::library::loader::Loader;
use crate::library::objects::class::{Class, Definition};
use crate::library::patience::LARGE;
use crate::library::stop::Stop;
use crate::store::{Kind, Shape, Spine, Value};

/// Why a value was not saved.
pub enum Refusal {
    Stop(Stop),
    /// It holds these cells, objects, ports, locks or unbound variables.
    Resources(Vec<Value>),
    /// It holds these arrays, dictionaries, threads or host functions.
    Nogoods(Vec<Value>),
    Code(Defect),
}

enum Seen {
    /// Its parts are being written.
    Begun,
    Numbered(usize),
    /// A module or one of its fields, not written yet.
    Library(&'static str, Option<&'static str>),
}

enum Task {
    Write(Value),
    WriteOrLeave(Value),
    /// The first cell, and how many there are.
    EndList(Value, usize),
    EndRecord(Value),
    EndChunk(Value, Value),
    EndClass(Class),
}

struct Saver<'a, 'c> {
    call: &'a mut Call<'c>,
    loader: &'a dyn Loader,
    out: Writer,
    places: Places<'c>,
    tasks: Vec<Task>,
    later: VecDeque<Value>,
    seen: FxHashMap<Value, Seen>,
    numbered: usize,
    arities: FxHashMap<*const Shape, usize>,
    codes: FxHashMap<*const Procedure, usize>,
    /// The values that cannot be saved, each once, by the reason.
    refused: FxHashSet<Value>,
    resources: Vec<Value>,
    nogoods: Vec<Value>,
    futures: Vec<Value>,
}

/// It needs a deep stack for procedures' code.
pub fn save(call: &mut Call, loader: &dyn Loader, root: Value) -> Result<Vec<u8>, Refusal> {
    let library = loader.loaded(call).into_iter();
    let mut saver = Saver {
        seen: library.map(|(value, module, field)| (value, Seen::Library(module, field))).collect(),
        places: Places::new(&call.services.sources),
        call,
        loader,
        out: Writer::default(),
        tasks: Vec::new(),
        later: VecDeque::new(),
        numbered: 0,
        arities: FxHashMap::default(),
        codes: FxHashMap::default(),
        refused: FxHashSet::default(),
        resources: Vec::new(),
        nogoods: Vec::new(),
        futures: Vec::new(),
    };
    saver.write_whole(root)?;
    while let Some(value) = saver.later.pop_front() {
        saver.write_whole(value)?;
        saver.out.byte(tag::FILL);
    }
    saver.finish()
}

impl Saver<'_, '_> {
    fn finish(self) -> Result<Vec<u8>, Refusal> {
        if !self.resources.is_empty() {
            return Err(Refusal::Resources(self.resources));
        }
        if !self.nogoods.is_empty() {
            return Err(Refusal::Nogoods(self.nogoods));
        }
        let Some(&last) = self.futures.last() else { return Ok(self.out.bytes) };
        // Saving starts afresh after each wait, so all are set going, and it waits for the likely last.
        self.futures.iter().for_each(|future| self.call.make_needed(*future));
        Err(Refusal::Stop(Stop::Wait(last)))
    }

    fn write_whole(&mut self, value: Value) -> Result<(), Refusal> {
        self.tasks.push(Task::Write(value));
        let mut steps = 0;
        while let Some(task) = self.tasks.pop() {
            if steps % LARGE == 0 {
                self.call.reserve(self.out.bytes.len() / size_of::<Value>()).map_err(Refusal::Stop)?;
            }
            steps += 1;
            match task {
                Task::Write(value) => self.write(value.resolve())?,
                Task::WriteOrLeave(value) => self.write_or_leave(value),
                Task::EndList(first, count) => {
                    self.out.tagged(tag::LIST, count);
                    let mut spine = Spine::new(first);
                    for _ in 0..count {
                        self.number(spine.rest());
                        spine.next();
                    }
                }
                Task::EndRecord(record) => {
                    self.end_record(record);
                    self.number(record);
                }
                Task::EndChunk(chunk, fields) => {
                    // The chunk has a record of its own, since a shared one may not have ended yet.
                    self.end_record(fields);
                    self.numbered += usize::from(!fields.is_literal());
                    self.identified(tag::CHUNK, chunk);
                }
                Task::EndClass(class) => self.end_class(class),
            }
        }
        Ok(())
    }

    fn number(&mut self, value: Value) {
        self.seen.insert(value, Seen::Numbered(self.numbered));
        self.numbered += 1;
    }

    fn identified(&mut self, tag: u8, value: Value) {
        self.out.byte(tag);
        let identities = &self.call.services.identities;
        self.out.bytes.extend(identities.lock().of(self.call, value));
        self.number(value);
    }

    fn leave(&mut self, value: Value) {
        self.out.byte(tag::LATER);
        self.later.push_back(value);
    }

    fn write_or_leave(&mut self, value: Value) {
        let value = value.resolve();
        if !self.write_at_once(value) {
            self.leave(value);
        }
    }

    /// Writes a resolved value if that takes no look at its parts, and says whether it did.
    fn write_at_once(&mut self, value: Value) -> bool {
        if let Some(number) = value.as_small() {
            self.out.int(number);
        } else if let Some(atom) = value.as_atom() {
            self.out.atom(atom.text());
        } else if let Some(constant) = constant(value) {
            self.out.constant(&constant);
        } else if let Some(seen) = self.seen.get(&value) {
            match *seen {
                Seen::Begun => self.leave(value),
                Seen::Numbered(number) => self.out.tagged(tag::AGAIN, number),
                Seen::Library(module, None) => self.library(value, module),
                Seen::Library(module, Some(field)) => self.library(value, &format!("{module}.{field}")),
            }
        } else if value.is_name() {
            self.identified(tag::NAME, value);
        } else if let Some(name) = value.as_object(Kind::Builtin).and_then(|it| it.get(1).as_atom()) {
            self.library(value, name.text());
        } else if let Some(number) = value.as_int() {
            self.out.big_int(number);
            self.number(value);
        } else if let Some(bytes) = value.as_bytes() {
            self.out.byte(tag::BYTES);
            self.out.blob(bytes);
            self.number(value);
        } else if let Some(bits) = value.as_bits() {
            let bytes = bits.words.iter().flat_map(|word| word.to_le_bytes()).take(bits.width.div_ceil(8));
            self.out.tagged(tag::BITS, bits.width);
            self.out.blob(&Vec::from_iter(bytes));
            self.number(value);
        } else {
            return false;
        }
        true
    }

    fn library(&mut self, value: Value, name: &str) {
        self.out.byte(tag::LIBRARY);
        self.out.text(name);
        self.number(value);
    }

    fn write(&mut self, value: Value) -> Result<(), Refusal> {
        if self.write_at_once(value) {
        } else if let Some(exception) = value.failure() {
            return Err(Refusal::Stop(Stop::Raise(exception)));
        } else if value.is_cons() {
            self.begin_list(value);
        } else if value.as_record().is_some() {
            self.begin(value, Task::EndRecord(value), value);
        } else if let Some(chunk) = value.as_object(Kind::Chunk) {
            self.begin(value, Task::EndChunk(value, chunk.get(0)), chunk.get(0));
        } else if let Some(class) = Class::of(value) {
            self.begin_class(class);
        } else if let Some((procedure, values)) = self.loader.open(value) {
            self.procedure(value, &procedure, &values).map_err(Refusal::Code)?;
        } else if self.refused.insert(value) {
            match (value.unbound(), value.kind()) {
                (Ok(variable), _) if !variable.is_read_only() => self.resources.push(value),
                // One that another core has bound just now is awaited too, which takes no time.
                _ if value.is_variable() => self.futures.push(value),
                (_, Some(Kind::Cell | Kind::Instance | Kind::Port | Kind::Lock)) => {
                    self.resources.push(value)
                }
                _ => self.nogoods.push(value),
            }
        }
        Ok(())
    }

    fn begin(&mut self, value: Value, end: Task, record: Value) {
        self.seen.insert(value, Seen::Begun);
        self.tasks.push(end);
        let fields = record.as_record().map_or(&[][..], |record| record.fields());
        self.tasks.extend(fields.iter().rev().copied().map(Task::Write));
    }

    /// Takes all cells up to one that has been seen.
    fn begin_list(&mut self, first: Value) {
        let (mut rest, end) = (first, self.tasks.len());
        while let Some((head, tail)) = rest.as_cons().filter(|_| !self.seen.contains_key(&rest)) {
            self.seen.insert(rest, Seen::Begun);
            self.tasks.push(Task::Write(head));
            rest = tail.resolve();
        }
        let count = self.tasks.len() - end;
        self.tasks.extend([Task::Write(rest), Task::EndList(first, count)]);
        self.tasks[end..].reverse();
    }

    fn end_record(&mut self, record: Value) {
        let Some(record) = record.as_record() else { return };
        let Some(shape) = record.shape() else { return self.write_or_leave(record.label()) };
        if shape.is_tuple() {
            self.write_or_leave(shape.label());
            return self.out.tagged(tag::TUPLE, shape.width());
        }
        let next = self.arities.len();
        let number = *self.arities.entry(shape).or_insert(next);
        if number == next {
            for (feature, _) in record.entries() {
                let feature = feature.to_value(self.call);
                self.write_or_leave(feature);
            }
            self.write_or_leave(shape.label());
            self.out.tagged(tag::ARITY, shape.width());
        }
        self.out.tagged(tag::RECORD, number);
    }

    /// `values` has one for each free variable.
    fn procedure(
        &mut self,
        closure: Value,
        procedure: &Arc<Procedure>,
        values: &[Value],
    ) -> Result<(), Defect> {
        let next = self.codes.len();
        let number = *self.codes.entry(Arc::as_ptr(procedure)).or_insert(next);
        if number == next {
            self.out.byte(tag::CODE);
            code::write(&mut self.out, &mut self.places, procedure)?;
        }
        for (_, value) in procedure.free.iter().zip(values).filter(|(var, _)| var.origin != Origin::Library) {
            self.write_or_leave(*value);
        }
        self.identified(tag::PROCEDURE, closure);
        self.out.number(number);
        Ok(())
    }

    fn begin_class(&mut self, class: Class) {
        self.seen.insert(class.value(), Seen::Begun);
        let (Definition { parents, members, .. }, end) = (class.definition(), self.tasks.len());
        self.tasks.extend(parents.iter().map(|parent| Task::Write(parent.value())));
        for (members, task) in members.iter().zip([Task::Write, Task::WriteOrLeave, Task::WriteOrLeave]) {
            for (name, value) in members {
                self.tasks.push(Task::Write(name.to_value(self.call)));
                self.tasks.extend(value.map(task));
            }
        }
        self.tasks.push(Task::EndClass(class));
        self.tasks[end..].reverse();
    }

    fn end_class(&mut self, class: Class) {
        let Definition { name, parents, members, is_locking, is_final } = class.definition();
        self.identified(tag::CLASS, class.value());
        self.out.text(name.as_atom().map_or("", |name| name.text()));
        self.out.byte(if is_locking { tag::LOCKING } else { 0 } | if is_final { tag::FINAL } else { 0 });
        self.out.number(parents.len());
        for members in members {
            self.out.blob(&Vec::from_iter(members.iter().map(|(_, value)| u8::from(value.is_some()))));
        }
    }
}

fn constant(value: Value) -> Option<Constant> {
    let unit = (value == Value::UNIT).then_some(Constant::Unit);
    unit.or(value.as_bool().map(Constant::Bool)).or(value.as_float().map(Constant::Float))
}
