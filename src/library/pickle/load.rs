//! From a pickle's body to a value: a stack machine that checks each instruction before it builds.
//!
//! Nothing that it makes can be seen, or found by its identity, before the whole body has passed.

use std::collections::{HashMap, VecDeque};
use std::path::Path;

use rustc_hash::FxHashMap;

use super::code::{self, Code};
use super::defect::{Defect, require};
use super::identities::{Identities, Identity};
use super::wire::{Reader, tag};
use crate::diagnostic::FileId;
use crate::kernel::{Constant, Origin, Var};
use crate::library::call::Call;
use crate::library::loader::Loader;
use crate::library::objects::class::{Class, Definition, Sort};
use crate::library::procedures::procedure_arity;
use crate::library::state::chunk;
use crate::store::{Atom, Feature, Kind, Shape, Value};

/// Roughly, what an instruction adds to the heap and to the stacks here, and what some add beside that.
const INSTRUCTION_BYTES: usize = 24;
const IDENTITY_BYTES: usize = 192;
const SHAPE_BYTES: usize = 192;
const MEMBER_BYTES: usize = 32;

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Value,
    /// The functor in this file, which the linker will apply once and show to nobody.
    Module(&'a Path),
}

/// Some code, and once a procedure has needed it, the closure that all others are copies of.
struct Template {
    code: Code,
    /// It captures variables, each of which stands for the value at a position.
    model: Option<(Value, FxHashMap<Value, usize>)>,
}

struct Builder<'a, 'c> {
    call: &'a mut Call<'c>,
    loader: &'a dyn Loader,
    purpose: Purpose<'a>,
    input: Reader<'a>,
    known: &'a mut Identities,
    made: HashMap<Identity, Value>,
    stack: Vec<Value>,
    numbered: Vec<Value>,
    /// The variables that stand for what was left for later.
    unfilled: VecDeque<Value>,
    atoms: FxHashMap<usize, Value>,
    /// Each shape, with the stored position of each of its fields.
    arities: Vec<(&'static Shape, Vec<usize>)>,
    templates: Vec<Template>,
    files: Vec<FileId>,
    /// The first procedure, if it is the body of a module.
    module_body: Option<Value>,
}

/// It needs a deep stack for procedures' code. After a halt it gives up, with any defect.
pub fn load(call: &mut Call, loader: &dyn Loader, body: &[u8], purpose: Purpose) -> Result<Value, Defect> {
    // Held throughout, so that two threads which load one pickle get the same values.
    let known = &mut *call.services.identities.lock();
    let mut builder = Builder {
        input: Reader::new(body, call.shared().options().limit_bytes),
        call,
        loader,
        purpose,
        known,
        made: HashMap::new(),
        stack: Vec::new(),
        numbered: Vec::new(),
        unfilled: VecDeque::new(),
        atoms: FxHashMap::default(),
        arities: Vec::new(),
        templates: Vec::new(),
        files: Vec::new(),
        module_body: None,
    };
    while !builder.input.is_at_end() {
        builder.call.heed().or(Err(Defect::Cut))?;
        builder.instruction()?;
    }
    require(builder.stack.len() == 1 && builder.unfilled.is_empty(), "it does not hold one whole value")?;
    builder.made.iter().for_each(|(identity, value)| builder.known.enter(builder.call, *identity, *value));
    Ok(builder.stack[0].resolve())
}

fn feature(value: Value) -> Result<Feature, Defect> {
    Feature::of(value).ok_or(Defect::Damaged("a feature is of the wrong type"))
}

impl<'a> Builder<'a, '_> {
    fn instruction(&mut self) -> Result<(), Defect> {
        self.input.spend(INSTRUCTION_BYTES)?;
        let (value, is_numbered) = match self.input.byte()? {
            tag::FILL => return self.fill(),
            tag::LIST => return self.list(),
            tag::ARITY => return self.arity(),
            tag::CODE => return self.code(),
            tag::ATOM => {
                let (index, text) = self.input.numbered_text()?;
                (*self.atoms.entry(index).or_insert_with(|| Value::atom(Atom::new(text))), false)
            }
            tag::AGAIN => {
                let value = self.numbered.get(self.input.number()?);
                (*value.ok_or(Defect::Damaged("it refers to a value that it lacks"))?, false)
            }
            tag::LATER => {
                let variable = self.call.variable();
                self.unfilled.push_back(variable);
                (variable, false)
            }
            tag::NAME => {
                let identity = self.input.array()?;
                (self.identified(identity, Value::is_name, |_| Ok(Value::new_name()))?, true)
            }
            tag::BYTES => (self.raw_bytes().map(|bytes| self.call.bytes(bytes))?, true),
            tag::BITS => (self.bits()?, true),
            tag::LIBRARY => (self.input.text().and_then(|name| self.library(&name))?, true),
            tag::TUPLE => (self.tuple()?, true),
            tag::RECORD => (self.record()?, true),
            tag::CHUNK => (self.chunk()?, true),
            tag::PROCEDURE => (self.procedure()?, true),
            tag::CLASS => (self.class()?, true),
            other => (self.constant(other)?, other == tag::BIG_INT),
        };
        self.stack.push(value);
        self.numbered.extend(is_numbered.then_some(value));
        Ok(())
    }

    fn pop_all(&mut self, count: usize) -> Result<Vec<Value>, Defect> {
        let start = self.stack.len().checked_sub(count);
        Ok(self.stack.split_off(start.ok_or(Defect::Damaged("a value lacks some of its parts"))?))
    }

    fn pop(&mut self) -> Result<Value, Defect> {
        self.stack.pop().ok_or(Defect::Damaged("a value lacks some of its parts"))
    }

    fn label(&mut self) -> Result<Value, Defect> {
        let label = self.pop()?;
        require(label.is_literal(), "a label is of the wrong type").map(|()| label)
    }

    /// How many fields or items there are.
    fn width(&mut self) -> Result<usize, Defect> {
        let width = self.input.number()?;
        require(width > 0, "a record has no fields")?;
        self.reserve(width).map(|()| width)
    }

    fn reserve(&self, words: usize) -> Result<(), Defect> {
        require(words <= self.stack.len(), "a value lacks some of its parts")?;
        if self.call.shared().has_room_for(words) { Ok(()) } else { Err(Defect::TooLarge) }
    }

    fn constant(&mut self, tag: u8) -> Result<Value, Defect> {
        Ok(match self.input.constant(tag)? {
            Constant::Int(number) => self.call.big(&number),
            Constant::Float(number) => self.call.float(number),
            Constant::Atom(text) => Value::atom(Atom::new(&text)),
            Constant::Bool(truth) => Value::bool(truth),
            Constant::Unit => Value::UNIT,
        })
    }

    fn raw_bytes(&mut self) -> Result<&'a [u8], Defect> {
        let bytes = self.input.blob()?;
        self.call
            .shared()
            .has_room_for(bytes.len() / size_of::<Value>() + 1)
            .then_some(bytes)
            .ok_or(Defect::TooLarge)
    }

    fn bits(&mut self) -> Result<Value, Defect> {
        let (width, bytes) = (self.input.number()?, self.raw_bytes()?);
        require(width.div_ceil(8) == bytes.len(), "a bit string has the wrong width")?;
        let word = |chunk: &[u8]| chunk.iter().rfold(0, |word, byte| word << 8 | u64::from(*byte));
        Ok(self.call.bits(width, bytes.chunks(size_of::<u64>()).map(word).collect()))
    }

    fn library(&mut self, name: &str) -> Result<Value, Defect> {
        self.loader.library(self.call.worker, name).ok_or_else(|| Defect::Lacks(name.into()))
    }

    fn fill(&mut self) -> Result<(), Defect> {
        let value = self.pop()?.resolve();
        let variable = self.unfilled.pop_front().filter(|_| !value.is_variable());
        self.call.fulfil(variable.ok_or(Defect::Damaged("a value has no place to go"))?, value);
        Ok(())
    }

    fn list(&mut self) -> Result<(), Defect> {
        let (mut list, count) = (self.pop()?, self.width()?);
        let first = self.numbered.len();
        for item in self.pop_all(count)?.into_iter().rev() {
            list = self.call.cons(item, list);
            self.numbered.push(list);
        }
        self.numbered[first..].reverse();
        self.stack.push(list);
        Ok(())
    }

    fn tuple(&mut self) -> Result<Value, Defect> {
        let (label, width) = (self.label()?, self.width()?);
        let fields = self.pop_all(width)?;
        Ok(self.call.tuple(label, &fields))
    }

    /// Names are ordered anew in each process, so the stored order of features may not be this one's.
    fn arity(&mut self) -> Result<(), Defect> {
        let (label, width) = (self.label()?, self.width()?);
        self.input.spend(SHAPE_BYTES)?;
        let features = self.pop_all(width)?.into_iter().zip(0..).map(|(value, at)| Ok((feature(value)?, at)));
        let mut features: Vec<(Feature, usize)> = features.collect::<Result<_, _>>()?;
        features.sort_unstable();
        require(features.is_sorted_by(|a, b| a.0 < b.0), "a record has a feature twice")?;
        let (features, positions) = features.into_iter().unzip();
        self.arities.push((Shape::record(label, features), positions));
        Ok(())
    }

    fn record(&mut self) -> Result<Value, Defect> {
        let number = self.input.number()?;
        let shape = self.arities.get(number).ok_or(Defect::Damaged("it refers to an arity that it lacks"))?.0;
        self.reserve(shape.width())?;
        let stored = self.pop_all(shape.width())?;
        let fields: Vec<Value> = self.arities[number].1.iter().map(|position| stored[*position]).collect();
        Ok(self.call.record(shape, &fields))
    }

    /// The value that has this identity already, or else the one that `make` gives.
    fn identified(
        &mut self,
        identity: Identity,
        is_of_kind: fn(Value) -> bool,
        make: impl FnOnce(&mut Self) -> Result<Value, Defect>,
    ) -> Result<Value, Defect> {
        if let Some(value) =
            self.made.get(&identity).copied().or_else(|| self.known.find(self.call, identity))
        {
            return require(is_of_kind(value), "two values have one identity").map(|()| value);
        }
        self.input.spend(IDENTITY_BYTES)?;
        let value = make(self)?;
        self.made.insert(identity, value);
        Ok(value)
    }

    fn chunk(&mut self) -> Result<Value, Defect> {
        let (identity, fields) = (self.input.array()?, self.pop()?);
        let record = fields.as_record().ok_or(Defect::Damaged("a chunk is not made of a record"))?;
        if self.module_body.is_some() && record.fields().first() == self.module_body.as_ref() {
            return Ok(chunk::new(self.call, fields));
        }
        self.identified(identity, |value| value.is(Kind::Chunk), |this| Ok(chunk::new(this.call, fields)))
    }

    fn code(&mut self) -> Result<(), Defect> {
        let (sources, absent) = (&*self.call.services.sources, &mut self.known.absent_files);
        let mut find = |name: &str, fingerprint| {
            let found = match self.purpose {
                Purpose::Module(path) => sources.add_unchanged(name, fingerprint, path),
                Purpose::Value => None,
            };
            found.unwrap_or_else(|| *absent.entry(name.into()).or_insert_with(|| sources.add_absent(name)))
        };
        let code = code::read(&mut self.input, sources, &mut self.files, &mut find)?;
        for name in code.outer.iter().filter(|var| var.origin == Origin::Library) {
            self.library(&name.name)?;
        }
        self.templates.push(Template { code, model: None });
        Ok(())
    }

    fn procedure(&mut self) -> Result<Value, Defect> {
        let (identity, number) = (self.input.array()?, self.input.number()?);
        let template =
            self.templates.get(number).ok_or(Defect::Damaged("it refers to code that it lacks"))?;
        let (count, size) =
            (template.code.outer.iter().filter(is_captured).count(), template.code.outer.len());
        self.input.spend(size * size_of::<Value>())?;
        let captured = self.pop_all(count)?;
        // Code that runs once compiles into faster code. It has no identity, so that nobody else can find it.
        if matches!(self.purpose, Purpose::Module(_)) && self.module_body.is_none() {
            let body = self.closure(number, &captured, 1);
            self.templates[number].model = None;
            return Ok(*self.module_body.insert(body));
        }
        self.identified(
            identity,
            |value| value.is(Kind::Closure),
            |this| Ok(this.closure(number, &captured, 0)),
        )
    }

    fn closure(&mut self, number: usize, captured: &[Value], once: u32) -> Value {
        let Template { code, model } = &mut self.templates[number];
        let (model, positions) = model.get_or_insert_with(|| {
            let variables = code.outer.iter().filter(is_captured).map(|var| (var.id, self.call.variable()));
            let variables: Vec<(u32, Value)> = variables.collect();
            let positions = variables.iter().map(|(_, variable)| *variable).zip(0..).collect();
            let variables = variables.into_iter().collect();
            (self.loader.close(self.call.worker, code.procedure.clone(), &variables, once), positions)
        });
        self.loader.copy(self.call, *model, &|held| positions.get(&held).map_or(held, |at| captured[*at]))
    }

    fn class(&mut self) -> Result<Value, Defect> {
        let (identity, name, properties) = (self.input.array()?, self.input.text()?, self.input.byte()?);
        require(properties & !(tag::LOCKING | tag::FINAL) == 0, "a class has an unknown property")?;
        let parent_count = self.input.number()?;
        let [methods, attributes, features] = [self.input.blob()?, self.input.blob()?, self.input.blob()?];
        let [features, attributes, methods] =
            [self.members(features)?, self.members(attributes)?, self.members(methods)?];
        let is_method = |(name, body): &(Feature, Option<Value>)| {
            name.word().is_literal() && body.and_then(procedure_arity).is_some()
        };
        require(methods.iter().all(is_method), "a method is no procedure")?;
        let parents = self.pop_all(parent_count)?.into_iter().map(Class::of);
        let parents: Option<Vec<Class>> = parents.map(|parent| parent.filter(|it| !it.is_final())).collect();
        let definition = Definition {
            name: Value::atom(Atom::new(&name)),
            parents: parents.ok_or(Defect::Damaged("a class has a parent that it cannot have"))?,
            members: [methods, attributes, features],
            is_locking: properties & tag::LOCKING != 0,
            is_final: properties & tag::FINAL != 0,
        };
        self.identified(identity, |value| value.is(Kind::Class), |this| this.inherit(&definition))
    }

    /// Each flag says whether a member has a value after its name.
    fn members(&mut self, flags: &[u8]) -> Result<Vec<(Feature, Option<Value>)>, Defect> {
        let member = |flag: &u8| {
            require(*flag <= 1, "a flag is neither set nor clear")?;
            let value = (*flag == 1).then(|| self.pop()).transpose()?;
            Ok((feature(self.pop()?)?, value))
        };
        flags.iter().rev().map(member).collect()
    }

    fn inherit(&mut self, definition: &Definition) -> Result<Value, Defect> {
        for parent in &definition.parents {
            let inherited =
                [Sort::Method, Sort::Attribute, Sort::Feature].map(|sort| parent.names(sort).len());
            self.input.spend(inherited.iter().sum::<usize>() * MEMBER_BYTES)?;
        }
        let scheduler = self.call.worker.scheduler().clone();
        let class = Class::new(self.call, definition, &mut || scheduler.halted().is_none());
        class.map(Class::value).or(Err(Defect::Damaged("the parents of a class conflict")))
    }
}

fn is_captured(var: &&Var) -> bool {
    var.origin != Origin::Library
}
