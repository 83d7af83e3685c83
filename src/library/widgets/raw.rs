//! Raw Tk: a widget's `tk(Command ...)`, and the commands of `Tk.send`. Mistakes are only printed.

use super::options::Manner;
use super::pattern::Pattern;
use super::refusal::{Answer, Refusal, failed};
use super::term::{Id, Message, Term};
use super::tree::{NOBODY, Tree};
use super::{commands, events, layout};

/// Runs a command as Tk does: its result is a text, and a mistake is printed.
pub fn forgiving(tree: &mut Tree, run: impl FnOnce(&mut Tree) -> Answer) -> Answer {
    match run(tree) {
        Ok(result) => Ok(Term::Text(as_text(&result))),
        Err(refusal @ (Refusal::Closed | Refusal::Unsupported(_))) => Err(refusal),
        Err(refusal) => {
            tree.complaints.push(refusal.reason());
            Ok(Term::Text(String::new()))
        }
    }
}

fn as_text(result: &Term) -> String {
    match result {
        Term::Bool(truth) => u8::from(*truth).to_string(),
        Term::List(items) => items.iter().map(as_text).collect::<Vec<_>>().join(" "),
        Term::Record(place @ Message { label: "coord", .. }) => {
            format!("{}.{}", as_text(place.arg(0)), place.arg(1).int().unwrap_or(1).saturating_sub(1))
        }
        other => other.text().unwrap_or_default().into(),
    }
}

/// Spreads each `o(...)` and `b([...])` among the arguments.
fn spread(message: Message) -> Message {
    let mut flat = Message { args: Vec::new(), ..message };
    for term in message.args {
        match term {
            Term::Record(inner @ Message { label: "o", .. }) => {
                let inner = spread(inner);
                flat.args.extend(inner.args);
                flat.options.extend(inner.options);
            }
            Term::Record(inner @ Message { label: "b", .. }) => {
                flat.args.extend_from_slice(inner.arg(0).items().unwrap_or_default())
            }
            Term::Record(inner @ Message { label: "v" | "s", .. }) if inner.args.len() == 1 => {
                flat.args.extend(inner.args)
            }
            _ => flat.args.push(term),
        }
    }
    flat
}

/// Makes the first argument the label, as in `insert(I V)` for `tk(insert I V)`.
pub fn command_in(message: Message) -> Answer<Message> {
    let mut flat = spread(message);
    let Some(Term::Atom(label)) = flat.arg(0).text().map(|name| Term::atom(&name)) else {
        return failed("the command is missing");
    };
    flat.args.remove(0);
    Ok(Message { label, ..flat })
}

fn widget(term: &Term) -> Answer<Id> {
    term.id().map_or_else(|| failed("that is no widget"), Ok)
}

fn method(label: &'static str, options: Vec<(&'static str, Term)>) -> Message {
    Message { label, args: Vec::new(), options }
}

pub fn send(tree: &mut Tree, message: Message) -> Answer {
    let mut message = spread(message);
    let is_about_widget = message.arg(0).id().is_some();
    match message.label {
        "o" if is_about_widget => {
            let id = widget(&message.args.remove(0))?;
            return commands::send(tree, id, &command_in(message)?, Manner::Raw);
        }
        "o" if message.arg(0).text().is_some_and(|name| name == "o") => return Err(Refusal::NoMethod),
        "o" => return send(tree, command_in(message)?),
        "pack" | "grid" if message.arg(0) == &Term::Atom("forget") => {
            message
                .args
                .iter()
                .filter_map(Term::id)
                .try_for_each(|id| tree.put(id, "shown", Term::Bool(false)))?;
        }
        "pack" => layout::pack(tree, &message)?,
        "grid" => {
            let mut message = if is_about_widget {
                Message { label: "configure", ..message }
            } else {
                command_in(message)?
            };
            let first = widget(message.arg(0))?;
            let container = match message.label {
                "configure" | "remove" => tree.get(first)?.parent,
                _ => widget(&message.args.remove(0))?,
            };
            tree.put(container, "gridded", Term::Bool(true))?;
            return layout::grid_command(tree, container, &message, Manner::Raw);
        }
        "wm" => return window_manager(tree, &command_in(message)?),
        "winfo" => {
            let id = message.arg(1).id().or_else(|| tree.windows.keys().next().copied()).unwrap_or(NOBODY);
            return commands::send(tree, id, &message, Manner::Raw);
        }
        "event" if message.arg(0) == &Term::Atom("generate") => {
            let Some(pattern) = message.arg(2).text().and_then(|text| Pattern::parse(&text)) else {
                return failed("bad event pattern");
            };
            events::generate(tree, widget(message.arg(1))?, pattern, &message.options)?;
        }
        "focus" => message.args.iter().filter_map(Term::id).try_for_each(|id| tree.stamp(id, "focus"))?,
        "raise" | "lower" => tree.restack(widget(message.arg(0))?, message.label == "raise")?,
        // The page keeps itself up to date, and has no bell.
        "update" | "bell" => {}
        other => return Err(Refusal::Unsupported(format!("the Tk command {other}"))),
    }
    Ok(Term::Other)
}

fn window_manager(tree: &mut Tree, message: &Message) -> Answer {
    if message.label == "stackorder" {
        return Ok(Term::List(tree.open_windows().map(|(id, _)| Term::Text(format!(".{id}"))).collect()));
    }
    let (id, value) = (widget(message.arg(0))?, message.arg(1));
    let pair = |label| Term::record(label, [("width", value.clone()), ("height", message.arg(2).clone())]);
    let translated = match (message.label, value.text().as_deref()) {
        ("title", None) => {
            return commands::send(
                tree,
                id,
                &Message { args: vec![Term::Atom("title")], ..method("get", vec![]) },
                Manner::Checked,
            );
        }
        ("title", _) => method("set", vec![("title", value.clone())]),
        (name @ ("minsize" | "maxsize" | "resizable"), _) => method("set", vec![(name, pair(name))]),
        ("geometry", Some(geometry)) => {
            let size = geometry.split(['+', '-']).next().and_then(|size| size.split_once('x'));
            let sides = size.into_iter().flat_map(|(width, height)| [("width", width), ("height", height)]);
            let sides = sides.filter_map(|(name, side)| Some((name, Term::Int(side.parse().ok()?))));
            method("set", vec![("geometry", Term::record("geometry", sides))])
        }
        ("withdraw", _) | ("state", Some("withdrawn")) => method("hide", vec![]),
        ("iconify", _) | ("state", Some("iconic")) => method("iconify", vec![]),
        ("deiconify", _) | ("state", Some("normal" | "zoomed")) => {
            tree.put(id, "zoomed", Term::Bool(value.text().as_deref() == Some("zoomed")))?;
            method("show", vec![])
        }
        (other, _) => return Err(Refusal::Unsupported(format!("the Tk command wm {other}"))),
    };
    commands::send(tree, id, &translated, Manner::Raw)
}
