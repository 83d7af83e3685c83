//! Functors as values. Each is a chunk with the fields `'import'`, `'export'` and `apply`.

use crate::library::builtin::builtins;
use crate::library::errors;
use crate::library::params::{Determined, Procedure};
use crate::library::state::chunk;
use crate::store::{Feature, Value, atom};

fn field(functor: Value, name: Value) -> Option<Value> {
    let fields = chunk::fields(functor).filter(|fields| fields.label() == atom!("functor"))?;
    fields.get(Feature::of(name)?)
}

/// The procedure `{Body Modules ?Export}`, if this resolved value is a functor.
fn functor_body(functor: Value) -> Option<Value> {
    field(functor, atom!("apply"))
}

builtins! {
    fn "Functor.is"(_, value: Determined) -> bool { Ok(functor_body(value.0).is_some()) }

    fn "Kernel.newFunctor"(call, imports: Value, exports: Value, body: Procedure) -> Value {
        let fields = [(atom!("import"), imports), (atom!("export"), exports), (atom!("apply"), body.0)];
        let fields = errors::named(call, atom!("functor"), &fields);
        Ok(chunk::new(call, fields))
    }
    #[applies]
    fn "Kernel.runApplication"(call, functor: Value) { Err(call.continue_in("Linker", "run", &[functor]).into()) }
    #[applies]
    fn "Kernel.require"(call, imports: Value) -> Value {
        Err(call.continue_in("Linker", "require", &[imports]).into())
    }
    #[applies]
    fn "Kernel.importField"(call, module: Value, feature: Feature) -> Value {
        module.as_record().and_then(|module| module.get(feature)).ok_or_else(|| {
            let feature = feature.to_value(call);
            call.continue_in("Linker", "lazyField", &[module, feature]).into()
        })
    }

    fn "Linker.parts"(call, functor: Determined) -> Value {
        let parts = field(functor.0, atom!("import")).zip(functor_body(functor.0));
        let (imports, body) = parts.ok_or(Fault::Type(1, "Functor"))?;
        Ok(call.tuple(atom!("#"), &[imports, body]))
    }
}
