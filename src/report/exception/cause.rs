//! What each system exception means, and what to do about it.
//!
//! A program can raise any record, so a shape that is not quite right is shown as it is.

use super::explanation::{Cause, NO_LIST};
use super::scene::Scene;
use super::values::{choices, counted, described, elements, plain, quoted, string, suggestion};
use super::{clash, operands, spaces, widgets};
use crate::library::objects::{Class, Instance, Sort};
use crate::library::print::brief;
use crate::library::{procedure_arity, state};
use crate::store::{Atom, Feature, Kind, Value, atom};

pub(super) const RAISED_HERE: &str = "raised here";

pub(super) fn of(exception: Value, scene: Scene) -> Cause {
    let exception = exception.resolve();
    system(exception, scene).unwrap_or_else(|| {
        let title = string(exception).filter(|_| exception.is_cons()).map(|text| format!("{text:?}"));
        Cause::new(title.unwrap_or_else(|| brief(exception)), RAISED_HERE)
    })
}

/// The place of the module, if the exception says that one could not be loaded.
pub fn unloaded_module(exception: Value) -> Option<String> {
    let ("system" | "error", fields) = parts(exception)? else { return None };
    let ("module", fields) = parts(*fields.first()?)? else { return None };
    matches!(fields[..], [_, action, _] if action == atom!("load")).then(|| plain(fields[2]))
}

/// A record's label and its fields, resolved.
fn parts(value: Value) -> Option<(&'static str, Vec<Value>)> {
    let record = value.resolve().as_record()?;
    Some((record.label().as_atom()?.text(), record.fields().iter().map(|field| field.resolve()).collect()))
}

fn field(record: Value, feature: Value) -> Option<Value> {
    record.resolve().as_record()?.get(Feature::of(feature)?)
}

fn system(exception: Value, scene: Scene) -> Option<Cause> {
    let (class, fields) = parts(exception)?;
    let debug = field(exception, atom!("debug"))?;
    let reason = field(debug, atom!("info")).and_then(|info| parts(*elements(info).first()?));
    if class == "failure" {
        let reason = reason?;
        if reason.0 == "fail" {
            return Some(Cause::new("failure", "`fail` was reached"));
        }
        if reason.0 == "constraint" {
            let cause = Cause::new("the constraints have no solution", "no value is left for a variable");
            return Some(cause.hint("Inside a search this only ends the branch."));
        }
        if reason.0 == "tooShort" {
            return Some(Cause::new("the list is too short", "this asks for an element beyond its end"));
        }
        let ("eq", &[left, right]) = (reason.0, &reason.1[..]) else { return None };
        return Some(clash::explain(left, right, scene));
    }
    let ("error" | "system", &[content, _]) = (class, &fields[..]) else { return None };
    let explained = parts(content).and_then(|(group, fields)| {
        let (kind, fields) = fields.split_first()?;
        let kind = kind.as_atom().map(Atom::text)?;
        let detail = reason.as_ref().and_then(|(_, fields)| fields.first().copied());
        widgets::explain(group, kind, fields, detail).or_else(|| match (group, kind) {
            ("kernel", kind) => spaces::explain(kind, fields).or_else(|| kernel(kind, fields, scene)),
            ("object", kind) => object(kind, fields),
            (group, kind) => outside(group, kind, fields),
        })
    });
    let mut cause =
        explained.unwrap_or_else(|| Cause::new(format!("{class}({} ...)", brief(content)), RAISED_HERE));
    if let Some(("file", [name])) = reason.as_ref().map(|(label, fields)| (*label, &fields[..])) {
        cause.title = format!("`{}`: {}", plain(*name), cause.title);
    }
    Some(cause)
}

fn kernel(kind: &str, fields: &[Value], scene: Scene) -> Option<Cause> {
    Some(match (kind, fields) {
        ("type", &[operation, args, expected, position, _]) => {
            let position = usize::try_from(position.as_small()?).ok()?;
            operands::explain(&plain(operation), &elements(args), &plain(expected), position, scene)?
        }
        ("div0" | "mod0", &[dividend]) => {
            Cause::new("division by zero", format!("this divides {} by `0`", quoted(dividend)))
                .hint("Test the divisor first, as in `if D \\= 0 then ... end`.")
        }
        (".", &[array, index]) if array.is(Kind::Array) => out_of_bounds(array, index)?,
        ("array", &[array, index]) => out_of_bounds(array, index)?,
        (".", &[subject, feature]) => missing_feature(subject, feature, scene),
        ("dict", &[_, key]) => {
            Cause::new(format!("the dictionary has no key {}", quoted(key)), "looked up here")
                .hint("`Dictionary.condGet` takes a default, and `Dictionary.member` tests for a key.")
        }
        ("boolCaseType", &[_, _, value]) => {
            let hint = match scene.is_in_library {
                true => "The function that is passed here must give `true` or `false`.",
                false if value.is(Kind::Cell) => "A cell is not its content. Read that with `@`, as in `@C`.",
                false => "No other value counts as true or false. Compare, as in `X \\= 0` or `L \\= nil`.",
            };
            Cause::new("a condition must be `true` or `false`", format!("the test gave {}", described(value)))
                .hint(hint)
        }
        ("noElse", &[file, _, ref subject @ ..]) if scene.is_in_library => {
            let who = scene.callee().map_or("the library".into(), |name| format!("`{name}`"));
            let label = subject.first().map_or("one of them is out of range".into(), |value| {
                format!("it met {}", described(*value))
            });
            let hint = match subject {
                _ if !plain(file).ends_with("List.oz") => None,
                [] => Some("The elements of a list are counted from 1."),
                [value] if *value == Value::NIL || value.is_cons() => {
                    Some("A list is too short, or two lists differ in length.")
                }
                [value] if procedure_arity(*value).is_some() => {
                    Some("The arguments may be swapped: the list comes first, and the function after it.")
                }
                _ => Some(NO_LIST),
            };
            Cause::new(format!("{who} cannot work with these arguments"), label).hint_if(hint)
        }
        ("noElse", &[_, _, subject]) if scene.is_list_of_loop() => {
            Cause::new("this loop needs a list", format!("it met {}", described(subject)))
                .hint("To count, write `for I in 1..N do`. For the fields of a record, use `Record.toList`.")
        }
        ("noElse", &[_, _, subject]) => {
            let hint = match subject {
                Value::NIL => "Add a clause for the empty list, `[] nil then ...`, or an `else`.",
                _ if subject.is_cons() && scene.has_bar_in_brackets() => {
                    "`[H|T]` is a list of one list. For a head and a tail, write `H|T` without brackets."
                }
                _ if procedure_arity(subject).is_some() && scene.matches_lists() => {
                    "A list is needed here. Are the arguments of the call swapped?"
                }
                _ if subject.is(Kind::Cell) => "A cell is not its content. Read that with `@`, as in `@C`.",
                _ if !subject.is_cons() && scene.matches_lists() => NO_LIST,
                _ => "Add a clause for such a value, or an `else`.",
            };
            Cause::new("no pattern matches", format!("nothing here matches {}", described(subject)))
                .hint(hint)
        }
        ("noElse", [_, _]) if scene.phrase.starts_with("cond") => {
            Cause::new("all guards have failed", "this has no `else`")
        }
        ("noElse", [_, _]) => Cause::new("this has no value", "no branch applies, and there is no `else`")
            .hint("An `if` or a `case` that must give a value needs an `else` for all other cases."),
        ("apply", &[callee, _]) => not_a_procedure(callee),
        ("arity", &[callee, args]) => wrong_count(callee, &elements(args), scene)?,
        ("recordConstruction", &[label, pairs]) => Cause::new(
            "a record cannot have the same feature twice",
            format!("{} was to have {}", quoted(label), quoted(pairs)),
        ),
        ("stringNoInt", &[text]) => {
            Cause::new("this string is no integer", format!("it got {}", described(text))).hint(
                "An integer has only digits, after `~` if it is negative. `String.isInt` tests for that.",
            )
        }
        ("stringNoFloat", &[text]) => {
            Cause::new("this string is no float", format!("it got {}", described(text)))
                .hint("A float has a point, as in \"2.0\". `String.isFloat` tests for that.")
        }
        ("unsupported", &[feature, name]) => Cause::new(
            format!("ozflow does not support {}", plain(feature)),
            format!("`{}` needs it", plain(name)),
        ),
        ("deadThread", [_]) => Cause::new("the thread has ended", "nothing can be injected into it any more"),
        ("getProperty", &[key]) => Cause::new(format!("there is no property {}", quoted(key)), "read here")
            .hint("`Property.condGet` takes a default."),
        (operation, &[positions, problem]) if problem == atom!("indexOutOfBound") => Cause::new(
            format!("`{operation}` reaches outside its byte string"),
            format!("it was given {}", quoted(positions)),
        )
        .hint("Bytes are counted from 0."),
        _ => return None,
    })
}

fn out_of_bounds(array: Value, index: Value) -> Option<Cause> {
    let bounds = state::array_bounds(array)?;
    let label = match bounds.is_empty() {
        true => "the array is empty".into(),
        false => format!(
            "its indices run from {} to {}",
            quoted(Value::small(bounds.start)),
            quoted(Value::small(bounds.end - 1))
        ),
    };
    Some(Cause::new(format!("the array has no index {}", quoted(index)), label))
}

fn missing_feature(subject: Value, feature: Value, scene: Scene) -> Cause {
    let title = format!("there is no field {}", quoted(feature));
    let names: Vec<Feature> = match (subject.as_record(), Instance::of(subject)) {
        (Some(record), _) => record.entries().map(|(feature, _)| feature).collect(),
        (_, Some(instance)) => instance.class().names(Sort::Feature),
        _ => return Cause::new(title, format!("{} lacks it", described(subject))),
    };
    if subject == Value::NIL && feature.is_small() {
        let hint = match scene.is_in_library {
            true => "The list is too short.",
            false => {
                "Test for the end of the list first, as in `case L of H|T then ... [] nil then ... end`."
            }
        };
        return Cause::new(
            "the empty list has no head and no tail",
            format!("this takes field {} of `nil`", quoted(feature)),
        )
        .hint(hint);
    }
    let module = subject.as_record().and_then(|record| record.label().as_atom()).map(Atom::text);
    if let Some(module) = module.filter(|name| crate::library::catalogue::module(name).is_some()) {
        return Cause::new(
            format!("the module `{module}` has no field {}", quoted(feature)),
            "selected here",
        )
        .hint_if(suggestion(feature, &names));
    }
    let is_attribute =
        Instance::of(subject).zip(Feature::of(feature)).and_then(|(this, name)| this.attribute(name));
    let is_method = Instance::of(subject)
        .zip(Feature::of(feature))
        .is_some_and(|(this, name)| this.class().names(Sort::Method).contains(&name));
    let hint = match is_attribute {
        _ if is_method => Some(format!(
            "That is a method, which `.` does not call. Send it as a message: `{{{0} {1}}}`, or for a\nresult `{{{0} {1}($)}}`.",
            scene.selected_from().unwrap_or("Object"),
            plain(feature)
        )),
        Some(_) => Some("That is an attribute, which only a method can read, with `@`.".into()),
        None if subject.is_cons() => {
            Some("A list has only its head `.1` and its tail `.2`. For an element use `{Nth L N}`.".into())
        }
        None => suggestion(feature, &names),
    };
    Cause::new(title, format!("{} lacks it", described(subject)))
        .note([choices("feature", &names)])
        .hint_if(hint)
}

fn not_a_procedure(callee: Value) -> Cause {
    let hint = match callee.kind() {
        Some(Kind::Class) => "Make an object first, as in `{New Class init}`, and call that.",
        Some(Kind::Cell) => "To call the content of a cell, read it first: `{@C ...}`.",
        Some(Kind::Port) => "Send to a port with `{Send Port Message}`.",
        _ if callee.as_atom().is_some() && callee != Value::NIL => {
            "The name of a procedure starts with a capital letter."
        }
        _ => "Braces always mean a call. Group with parentheses, and check the order of the arguments.",
    };
    Cause::new("only a procedure or an object can be called", format!("this calls {}", described(callee)))
        .hint(hint)
}

fn wrong_count(callee: Value, args: &[Value], scene: Scene) -> Option<Cause> {
    let is_object = callee.is(Kind::Instance);
    let (wanted, given) = (if is_object { 1 } else { procedure_arity(callee)? }, args.len());
    let title = format!("{} takes {}, but was given {given}", quoted(callee), counted(wanted, "argument"));
    let hint = match given {
        _ if is_object => {
            "An object takes one message, as in `{Obj add(1)}`. For a result, write `{Obj get($)}`."
        }
        _ if scene.is_in_library => {
            "Check the parameters of what is passed here. A function's result counts as one."
        }
        _ if given < wanted => {
            "A function's result counts as its last argument. An argument is missing, or\nthe result is not used."
        }
        _ => {
            "A result counts as the last argument. There is an argument too many, or a\nprocedure is used as if it had a result."
        }
    };
    let shown: Vec<String> = args.iter().take(8).copied().map(quoted).collect();
    let label =
        if args.is_empty() { "called here".into() } else { format!("called with {}", shown.join(", ")) };
    Some(Cause::new(title, label).hint(hint))
}

fn object(kind: &str, fields: &[Value]) -> Option<Cause> {
    Some(match (kind, fields) {
        ("lookup", &[class, message]) => {
            let (names, label) = (Class::of(class)?.names(Sort::Method), message.as_record()?.label());
            Cause::new(
                format!("{} has no method {}", quoted(class), quoted(label)),
                format!("the message is {}", quoted(message)),
            )
            .note([choices("method", &names)])
            .hint_if(suggestion(label, &names))
        }
        ("arityMismatch", &[_, _, message, this]) => Cause::new(
            format!("the message {} does not fit its method", quoted(message)),
            format!("this method of {} takes other fields", quoted(this)),
        )
        .hint("A message needs exactly the fields of the method's head, except those with a `<=` default."),
        ("@" | "<-", &[owner, name, ..]) => {
            let names = Instance::of(owner).map(Instance::class).or(Class::of(owner))?.names(Sort::Attribute);
            Cause::new(format!("{} has no attribute {}", quoted(owner), quoted(name)), "used here")
                .note([choices("attribute", &names)])
                .hint("Declare it after `attr` in the class.")
                .hint_if(suggestion(name, &names))
        }
        ("locking", &[this]) => Cause::new(format!("{} has no lock", quoted(this)), "locked here")
            .hint("Add `prop locking` to its class."),
        ("final", &[parent, _]) => {
            Cause::new(format!("no class can inherit from {}", quoted(parent)), "the parent has `prop final`")
        }
        ("inheritanceFromNonClass", &[parent]) => Cause::new(
            "a class can inherit only from classes",
            format!("one parent is {}", described(parent)),
        ),
        ("illegalProp", &[property]) => {
            Cause::new(format!("{} is no property of a class", quoted(property)), "in this class")
                .hint("The properties are `locking`, `final` and `sited`.")
        }
        ("conflicts", &[_, attributes, features, methods]) => {
            let conflict = |sort: &str, pair: Value| {
                let &[name, classes] = pair.as_record()?.fields() else { return None };
                Some(format!("the {sort} {} comes from each of {}", quoted(name), quoted(classes)))
            };
            let sorts = [("method", methods), ("attribute", attributes), ("feature", features)].into_iter();
            let notes = sorts.flat_map(|(sort, pairs)| {
                elements(pairs).into_iter().filter_map(move |pair| conflict(sort, pair))
            });
            Cause::new("the parents of this class conflict", "it inherits different things under one name")
                .note(notes.take(8))
                .hint("Define that name in this class too, to say which is meant.")
        }
        _ => return None,
    })
}

/// Files, modules and the command line.
/// One of the messages of `Compiler`, as `file:line:column: text`.
fn compiler_message(message: Value) -> Option<String> {
    let (_, place) = parts(*elements(field(message, atom!("items"))?).first()?)?;
    let &[file, line, column] = &place[..] else { return None };
    let text = string(field(message, atom!("msg"))?.resolve())?;
    Some(format!("{}:{}:{}: {text}", plain(file), line.as_small()?, column.as_small()? + 1))
}

fn outside(group: &str, kind: &str, fields: &[Value]) -> Option<Cause> {
    Some(match (group, kind, fields) {
        ("os", "os", &[operation, _, description]) => Cause::new(
            format!("the system refused `{}`: {}", plain(operation), plain(description)),
            "asked for here",
        ),
        ("module", "notFound", &[_, path]) => {
            Cause::new(format!("cannot read the module `{}`", plain(path)), "it is needed here").hint(
                "A module is looked up from the file that imports it. `ozengine` takes only a compiled file.",
            )
        }
        ("module", "refused", &[_, path]) => {
            Cause::new(format!("the module `{}` was refused", plain(path)), "it is needed here")
                .hint("Its mistakes are shown above.")
        }
        ("module", "foreign", &[_, path]) => {
            Cause::new(format!("`{}` was not compiled by ozflow", plain(path)), "it is needed here")
                .hint("Compile its source with ozflow's `ozc -c`. What Mozart has compiled cannot be loaded.")
        }
        ("module", reason, &[action, path]) if action == atom!("load") => {
            let reason = if reason == "unreadable" { "it cannot be read" } else { reason };
            Cause::new(format!("cannot load the module `{}`: {reason}", plain(path)), "it is needed here")
        }
        ("url", "load" | "localize", &[url]) => {
            Cause::new(format!("cannot read `{}`", plain(url)), "it is loaded here")
        }
        ("dp", "generic", &[_, reason, details]) => {
            let detail = |pair: Value| match *pair.as_record()?.fields() {
                [key, culprits] if key == atom!("Resources") => {
                    Some(format!("it holds {}", quoted(culprits)))
                }
                [_, file] if file == atom!("UNKNOWN FILENAME") => None,
                [_, file] => Some(format!("the file is `{}`", plain(file))),
                _ => None,
            };
            Cause::new(plain(reason), "asked for here").note(elements(details).into_iter().filter_map(detail))
        }
        ("open", "alreadyClosed", [_, _]) => Cause::new("the file is closed", "used here"),
        ("open", "notInitialized", [_, _]) => Cause::new("the file has not been opened", "used here")
            .hint("Its first message must be `init(name:Path)`."),
        ("open", "alreadyInitialized", [_, _]) => Cause::new("the file is open already", "opened again here"),
        ("open", "illegalFlags", [_, _]) => Cause::new("a flag is unknown", "opened here").hint(
            "The flags are `read`, `write`, `append`, `create`, `truncate`, `exclude`, `text` and `binary`.",
        ),
        ("open", "illegalModes", [_, _]) => Cause::new("the mode is unknown", "opened here")
            .hint("A mode looks like `mode(owner:[read write] all:[read])`."),
        ("open", "urlIsReadOnly", [_, _]) => Cause::new("a URL can only be read", "opened here")
            .hint("To write, give a `name` instead of a `url`."),
        ("open", "nameOrUrl", &[_, message]) => Cause::new(
            "a file needs either a `name` or a `url`",
            format!("the message is {}", quoted(message)),
        ),
        ("compiler", "evalExpression", &[_, messages]) => {
            let notes = elements(messages).into_iter().filter_map(compiler_message);
            Cause::new("this text does not compile", "it is evaluated here").note(notes)
        }
        ("compiler", "invalidQuery", &[query]) => {
            Cause::new(format!("the compiler knows no query {}", quoted(query)), "it is asked here")
        }
        ("ap", "usage", &[reason]) => {
            Cause::new(format!("wrong command line: {}", plain(reason)), "it is read here")
        }
        ("ap", "spec", &[spec]) => {
            Cause::new("the options are described wrongly", format!("it met {}", described(spec)))
        }
        _ => return None,
    })
}
