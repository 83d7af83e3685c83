//! What a built-in is, and the macro that declares one.

use dashu_int::IBig;

use super::call::Call;
use super::stop::Stop;
use crate::store::{Atom, Mutator, Value};

pub struct Builtin {
    /// The module and the field, without quotes: `Int.toFloat`, `Number.+`.
    pub name: &'static str,
    pub inputs: usize,
    /// For each input, whether it must be determined.
    pub waits: &'static [bool],
    pub has_output: bool,
    /// Whether it may return [`Stop::Apply`].
    pub applies: bool,
    /// Takes exactly `inputs` arguments, not resolved. Without an output it returns `unit`.
    pub run: fn(&mut Call, &[Value]) -> Result<Value, Stop>,
}

impl Builtin {
    pub const fn arity(&self) -> usize {
        self.inputs + self.has_output as usize
    }

    /// The field, if the built-in belongs to this module.
    pub fn field_in(&self, module: &str) -> Option<&'static str> {
        self.name.strip_prefix(module)?.strip_prefix('.')
    }
}

/// What a built-in's body may return.
pub trait Output {
    fn into_value(self, heap: &mut Mutator) -> Value;
}

macro_rules! outputs {
    ($($type:ty => |$result:pat_param, $heap:pat_param| $value:expr;)*) => {$(
        impl Output for $type {
            #[inline(always)]
            fn into_value(self, $heap: &mut Mutator) -> Value {
                let $result = self;
                $value
            }
        }
    )*};
}

outputs! {
    () => |(), _| Value::UNIT;
    Value => |value, _| value;
    bool => |truth, _| Value::bool(truth);
    char => |character, _| Value::character(character);
    usize => |count, heap| heap.int(count as i64);
    i64 => |number, heap| heap.int(number);
    IBig => |number, heap| heap.big(&number);
    f64 => |number, heap| heap.float(number);
    Atom => |atom, _| Value::atom(atom);
    String => |text, heap| heap.string(&text);
    Vec<Value> => |items, heap| heap.list(items);
}

/// Declares the file's table `BUILTINS`, for the list in `table`.
///
/// ```text
/// builtins! {
///     fn "Atom.toString"(call, atom: Atom) -> Value { Ok(call.string(atom.text())) }
///     fn "Value.wait"(_, _value: Determined) { Ok(()) }
///     #[applies]
///     fn "Procedure.apply"(call, procedure: Procedure, args: Items) { Err(call.apply(..).into()) }
/// }
/// ```
///
/// A parameter's type is a [`Param`](super::params::Param). The call first waits for all the arguments
/// that must be determined, making them needed together, and then checks them from left to right. The
/// body gives a `Result` of an [`Output`] and a [`Fault`](super::fault::Fault).
macro_rules! builtins {
    ($(
        $(#[$applies:ident])?
        fn $name:literal($call:pat_param $(, $param:ident: $type:ty)* $(,)?) $(-> $output:ty)? $body:block
    )*) => {
        pub const BUILTINS: &[$crate::library::builtin::Builtin] = &[$({
            use $crate::library::builtin::{Output, builtins};
            use $crate::library::call::Call;
            use $crate::library::fault::Fault;
            use $crate::library::params;

            const WAITS: &[bool] = &[$(<$type as params::Param>::WAITS),*];
            const HAS_OUTPUT: bool = builtins!(@given $($output)?);
            const APPLIES: bool = builtins!(@marked $($applies)?) $(| <$type as params::Param>::MAY_BE_UNFINISHED)*;

            #[inline(always)]
            fn body($call: &mut Call $(, $param: $type)*) -> Result<builtins!(@type $($output)?), Fault> $body

            #[inline(always)]
            fn checked(call: &mut Call, args: &[$crate::store::Value]) -> Result<builtins!(@type $($output)?), Fault> {
                const { $crate::library::spaces::effects::Standing::of($name) }.check(call)?;
                // With its length known, the loops over it unroll.
                let _arguments = &mut params::Arguments::determine(call, &args[..WAITS.len()], WAITS)?;
                $(let $param = _arguments.take::<$type>(call)?;)*
                body(call $(, $param)*)
            }

            $crate::library::builtin::Builtin {
                name: $name,
                inputs: WAITS.len(),
                waits: WAITS,
                has_output: HAS_OUTPUT,
                applies: APPLIES,
                run: |call, args| match checked(call, args) {
                    Ok(result) => Ok(Output::into_value(result, call)),
                    Err(Fault::Unfinished(walk)) if APPLIES => Err(walk.retry_after(call, $name, HAS_OUTPUT, args)),
                    Err(fault) => Err(fault.into_stop(call, $name, args)),
                },
            }
        }),*];
    };
    (@type) => { () };
    (@type $output:ty) => { $output };
    (@given) => { false };
    (@given $output:ty) => { true };
    (@marked) => { false };
    (@marked applies) => { true };
}

pub(crate) use builtins;
