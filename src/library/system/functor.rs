//! Functors as values. Each is a chunk. Its fields `'import'` and `'export'` describe it as Mozart does, and
//! the linker reads `links` and `apply`.

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Keyed, Procedure, part};
use crate::library::state::chunk;
use crate::store::{Feature, Record, Value, atom};

fn field(functor: Value, name: Value) -> Option<Value> {
    let fields = chunk::fields(functor).filter(|fields| fields.label() == atom!("functor"))?;
    fields.get(Feature::of(name)?)
}

/// The procedure `{Body Modules ?Export}`, if this resolved value is a functor.
pub(super) fn functor_body(functor: Value) -> Option<Value> {
    field(functor, atom!("apply"))
}

/// `Name:info(type:nil 'from':Url)` for `'import'(Name Url Base)`, without `'from'` if there is no URL.
fn describe_import(call: &mut Call, import: Value) -> Result<(Feature, Value), Fault> {
    let &[name, url, _] = part::<Record>(call, import, 1)?.fields() else {
        return Err(Fault::Type(1, "Import"));
    };
    let fields = [(atom!("type"), Value::NIL), (atom!("from"), url)];
    let count = if url.resolve() == Value::UNIT { 1 } else { 2 };
    Ok((part(call, name, 1)?, errors::named(call, atom!("info"), &fields[..count])))
}

builtins! {
    fn "Functor.is"(_, value: Determined) -> bool { Ok(functor_body(value.0).is_some()) }

    fn "Kernel.newFunctor"(call, links: Keyed, exports: Keyed, body: Procedure) -> Value {
        let imports = links.items().map(|import| describe_import(call, import)).collect::<Result<_, _>>()?;
        let imports = call.record_from(atom!("import"), imports);
        let entry = |feature| Ok((part(call, feature, 2)?, atom!("value")));
        let exports = exports.items().map(entry).collect::<Result<_, Fault>>()?;
        let exports = call.record_from(atom!("export"), exports);
        let fields = [
            (atom!("import"), imports),
            (atom!("export"), exports),
            (atom!("links"), call.list(links.items().collect::<Vec<_>>())),
            (atom!("apply"), body.0),
        ];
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
        let parts = field(functor.0, atom!("links")).zip(functor_body(functor.0));
        let (imports, body) = parts.ok_or(Fault::Type(1, "Functor"))?;
        Ok(call.tuple(atom!("#"), &[imports, body]))
    }
}
