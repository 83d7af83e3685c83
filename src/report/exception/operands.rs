//! An operand of the wrong type, and the slip that usually lies behind it.

use super::explanation::{Cause, LISTS};
use super::scene::Scene;
use super::values::{described, elements, quoted, string};
use crate::library::{catalogue, procedure_arity};
use crate::report::places::is_constraint;
use crate::store::{Kind, Value};

/// For `kernel(type Operation Args Expected Position nil)`.
pub(super) fn explain(
    operation: &str,
    args: &[Value],
    expected: &str,
    position: usize,
    scene: Scene,
) -> Option<Cause> {
    let culprit = *args.get(position.checked_sub(1)?)?;
    if expected.ends_with("Finite-Domain Integers") && is_constraint(scene.phrase) {
        return in_constraint(culprit, operation.ends_with("sumCN"));
    }
    let (module, field) =
        operation.split_once('.').filter(|(module, _)| !module.is_empty()).unwrap_or(("", operation));
    // The program may know a built-in by an alias, and does not know those that translated code calls.
    let alias = scene.callee().filter(|name| catalogue::alias(name) == Some((module, field)));
    let name = match alias {
        None if matches!(module, "Kernel" | "Linker") || operation.contains(' ') => None,
        _ => Some(alias.unwrap_or(operation)),
    };
    let is_operator = module.is_empty();
    // Which built-in a library procedure passes an argument on to is its own affair.
    if let Some(callee) = scene.callee().filter(|_| scene.is_in_library && !is_operator) {
        let cause = Cause::new(
            format!("`{callee}` needs {}", noun(expected)),
            format!("it got {}", described(culprit)),
        );
        return Some(cause.hint_if(advice(field, args, expected, culprit)));
    }
    let which = match (name, args.len()) {
        (None, _) | (_, 1) => String::new(),
        (_, 2) if is_operator => format!(" on its {}", if position == 1 { "left" } else { "right" }),
        _ => format!(" as argument {position}"),
    };
    let who = name.map_or("this".into(), |name| format!("`{name}`"));
    let cause = Cause::new(
        format!("{who} needs {}{which}", noun(expected)),
        format!("it got {}", described(culprit)),
    );
    let others = match args {
        [_] => None,
        _ if name.is_none() => None,
        [left, right] if is_operator => {
            Some(format!("the operands were {} and {}", quoted(*left), quoted(*right)))
        }
        _ => Some(format!(
            "the arguments were {}",
            args.iter().take(8).copied().map(quoted).collect::<Vec<_>>().join(", ")
        )),
    };
    let is_meant_as_sign =
        operation == "-" && position == 1 && scene.phrase.contains(" -") && !scene.phrase.contains("- ");
    let sign = is_meant_as_sign.then_some("This `-` subtracts. The minus sign of Oz is `~`, as in `~1`.");
    Some(cause.note(others).hint_if(sign.or_else(|| advice(field, args, expected, culprit))))
}

/// The program has not seen the list of variables, or of products, that its comparison was translated to.
fn in_constraint(terms: Value, are_products: bool) -> Option<Cause> {
    let operands =
        elements(terms).into_iter().flat_map(|term| if are_products { elements(term) } else { vec![term] });
    let culprit =
        operands.into_iter().find(|operand| operand.is_determined() && operand.domain().is_none())?;
    let hint = match culprit.is_int() {
        true => Some("Other integers must be written out in it, or be weights of `FD.sumC`."),
        false => advice("", &[], "Int", culprit),
    };
    let title = "a constraint needs integers from 0 to `FD.sup`, or variables with domains";
    Some(Cause::new(title, format!("it got {}", described(culprit))).hint_if(hint))
}

fn noun(expected: &str) -> String {
    match expected {
        "Int" => "an integer",
        "Nat" => "an integer that is not negative",
        "Bool" => "`true` or `false`",
        "Char" => "a character",
        "Comparable" => "an integer, a float or an atom",
        "Feature" => "an atom, an integer or a name",
        "Literal" => "an atom or a name",
        "Record or Chunk" => "a record",
        "VirtualString" => "a virtual string",
        "ByteString" => "a byte string",
        "Unary Procedure" => "a procedure of one argument or a function of none",
        "List of Feature#Value" => "a list of `Feature#Value` pairs",
        "Atom [set current end]" => "one of `set`, `current` and `'end'`",
        _ => {
            let article = if expected.starts_with(['A', 'E', 'I', 'O', 'U']) { "an" } else { "a" };
            return format!("{article} {}", expected.to_lowercase());
        }
    }
    .into()
}

fn advice(operation: &str, args: &[Value], expected: &str, culprit: Value) -> Option<&'static str> {
    let is_float = |value: &Value| value.as_float().is_some();
    let is_text = |value: &Value| value.is_cons() && string(*value).is_some();
    let wants_number = matches!(expected, "Int" | "Float" | "Number" | "Nat" | "Comparable");
    Some(match (operation, expected) {
        ("/", _) if args.iter().all(|value| value.is_int()) => {
            "`/` divides floats. For integers use `div`, or convert both with `IntToFloat`."
        }
        ("div" | "mod", _) if is_float(&culprit) => {
            "`div` and `mod` are for integers. Divide floats with `/`."
        }
        (_, "Float") if culprit.is_int() => {
            "Oz never converts numbers by itself. Write a float as in `2.0`, or use `IntToFloat`."
        }
        (_, "Int" | "Nat") if is_float(&culprit) => {
            "Oz never converts numbers by itself. Use `IntToFloat` or `FloatToInt`."
        }
        _ if culprit.is(Kind::Cell) => "A cell is not its content. Read that with `@`, as in `@C`.",
        _ if procedure_arity(culprit).is_some() => {
            "To use a function's result, call it in braces, as in `{F X}`."
        }
        _ if wants_number && culprit != Value::NIL && culprit.as_atom().is_some() => {
            "A word in lower case is an atom. A variable starts with a capital letter, and an attribute\nis read with `@`."
        }
        ("+", _) if is_text(&culprit) => {
            "Join strings with `#` or `Append`. `StringToInt` reads a number from one."
        }
        (_, "Comparable") if is_text(&culprit) => {
            "To order strings, compare their atoms: `{StringToAtom S}`."
        }
        _ if wants_number && culprit.is_cons() && !is_text(&culprit) => {
            "Take the elements of a list with `case L of H|T then ... end`, or go over them with `Map`."
        }
        ("@" | ":=", "Cell") => {
            "Only a cell has a content that can be read and changed. Make one with `{NewCell X}`."
        }
        (_, "Array or Dictionary") if culprit.as_record().is_some() => {
            "A record never changes: `AdjoinAt` makes a new one. For a cell in a field, write `(R.f) := V`."
        }
        (_, "Feature" | "Atom" | "Literal") if is_text(&culprit) => {
            "A string is a list. Write an atom in single quotes, or convert with `StringToAtom`."
        }
        (_, "String") if culprit.as_atom().is_some() => {
            "Write a string in double quotes, or convert with `AtomToString`."
        }
        (_, "VirtualString") => {
            "A virtual string is made of atoms, numbers and strings, joined by `#`. `Show` prints any value."
        }
        (_, "List") => LISTS,
        _ => return None,
    })
}
