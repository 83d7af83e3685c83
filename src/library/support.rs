//! Unification as a built-in, and the rest of what translated code calls.

use super::builtin::builtins;
use super::errors;
use super::params::{Determined, Items, Literal, part};
use super::stop::Stop;
use crate::store::{Feature, Kind, Record, Value, atom};

builtins! {
    fn "Kernel.tell"(call, left: Value, right: Value) { Ok(call.tell(left, right)?) }
    fn "Kernel.tellAndGive"(call, left: Value, right: Value, result: Value) -> Value {
        Ok(call.tell(left, right).map(|()| result)?)
    }
    fn "Kernel.awaitResult"(call, result: Value) -> Value {
        if result.is_variable() { Err(Stop::WaitOutside(result).into()) } else { Ok(call.determined(result)?) }
    }
    fn "Kernel.fail"(call) { Err(Stop::Raise(errors::failure_for(call, atom!("fail"))).into()) }
    fn "Kernel.unsupported"(call, feature: Literal, name: Literal) -> Value {
        let exception = errors::kernel(call, &[atom!("unsupported"), feature.0, name.0]);
        Ok(call.object(Kind::Failed, &[exception]).value())
    }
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
