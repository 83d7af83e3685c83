//! Handing a built-in's work on to another procedure, and the rest of what translated code calls.

use super::builtin::builtins;
use super::params::{Determined, Items, Literal, part};
use super::{Call, Stop, errors};
use crate::store::{Atom, Feature, Record, Value, atom};

impl Call<'_> {
    /// Goes on with the built-in of this name. Waiting there does not repeat what was done before.
    pub(super) fn continue_with(&mut self, builtin: &str, arguments: &[Value]) -> Stop {
        let procedure = self.services.builtin(builtin).expect("the library names only its own built-ins");
        self.apply(procedure, arguments)
    }

    /// Goes on with a procedure that is written in Oz, which is loaded only now.
    pub(super) fn continue_in(&mut self, module: &str, field: &str, arguments: &[Value]) -> Stop {
        let field = Feature::of(Value::atom(Atom::new(field)));
        match self.library(module).and_then(|module| module.as_record()?.get(field?)) {
            Some(procedure) => self.apply(procedure, arguments),
            // The runtime is shutting down.
            None => Stop::Yield,
        }
    }

    /// The value of a module or an alias.
    pub(super) fn library(&mut self, name: &str) -> Option<Value> {
        self.services.loader.upgrade()?.library(self.worker, name).map(Value::resolve)
    }
}

builtins! {
    fn "Kernel.tell"(call, left: Value, right: Value) { Ok(call.tell(left, right)?) }
    fn "Kernel.noElse"(call) { errors::raise_kernel(call, &[atom!("noElse"), atom!(""), Value::small(0)]) }
    fn "Kernel.noMatch"(call, subject: Value) {
        errors::raise_kernel(call, &[atom!("noElse"), atom!(""), Value::small(0), subject])
    }
    fn "Kernel.unifyOpen"(call, subject: Determined, label: Literal, pairs: Items) {
        let mut wanted = Vec::new();
        for pair in pairs.0 {
            let &[feature, field] = part::<Record>(call, pair, 3)?.fields() else {
                return Err(Fault::Type(3, "Pair"));
            };
            wanted.push((part::<Feature>(call, feature, 3)?, field));
        }
        let record = subject.0.as_record().filter(|record| record.label() == label.0);
        let found = |record: Record| wanted.iter().map(|(feature, _)| record.get(*feature)).collect();
        let Some(fields): Option<Vec<Value>> = record.and_then(found) else {
            let pattern = call.record_from(label.0, wanted);
            return Err(Stop::Raise(errors::failure(call, pattern, subject.0)).into());
        };
        Ok(wanted.iter().zip(fields).try_for_each(|(&(_, part), field)| call.tell(part, field))?)
    }
}
