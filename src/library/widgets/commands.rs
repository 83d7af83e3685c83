//! The methods that all widgets have, those of windows, and the way to all others.

use super::options::{self, Manner};
use super::refusal::{Answer, Refusal};
use super::term::{Id, Message, Term};
use super::tree::{Node, Tree};
use super::{canvas, events, images, layout, text, values};

pub fn send(tree: &mut Tree, id: Id, message: &Message, manner: Manner) -> Answer {
    let (node, first) = (tree.get(id)?, message.arg(0));
    let (kind, window, is_raw) = (node.kind, node.window, manner == Manner::Raw);
    match (kind, message.label) {
        ("photo", _) => return images::command(tree, id, message),
        ("canvas", "raise" | "lower") if !message.args.is_empty() => {
            return canvas::command(tree, id, message);
        }
        ("text" | "entry", "get") if is_raw => return text::command(tree, id, message),
        ("listbox", "get") if is_raw && message.args.len() == 1 => {
            return values::list_command(tree, id, message);
        }
        (_, "set") => values::set(tree, id, message, manner)?,
        (_, "configure" | "config" | "conf") if is_raw => values::set(tree, id, message, manner)?,
        (_, "get") => return values::get(tree, id, if is_raw { &Term::Int(1) } else { first }),
        (_, "cget") if is_raw => {
            let name = first.text().unwrap_or_default();
            return values::get(tree, id, &Term::atom(name.trim_start_matches('-')));
        }
        ("font", _) => return Err(Refusal::NoMethod),
        (_, "outcome") => return values::outcome(tree, id),
        (_, "bind" | "unbind") if message.args.len() == 1 => {
            return events::bind(tree, id, id, first, message.label == "bind");
        }
        (_, "raise" | "lower") => tree.restack(id, message.label == "raise")?,
        (_, "getFocus") => tree.stamp(id, "focus")?,
        (_, "setGrab") => tree.stamp(window, "modal")?,
        (_, "releaseGrab") => tree.put(window, "modal", Term::Other)?,
        (_, "winfo") => return information(tree, node, &first.text().unwrap_or_default()),
        (_, "close") => tree.remove(id),
        ("button" | "checkbutton" | "radiobutton", "invoke") => events::activate(tree, id)?,
        ("toplevel", "show" | "deiconify") => {
            tree.put(id, "shown", Term::Bool(true))?;
            tree.put(id, "iconic", Term::Bool(false))?;
            if message.option("modal").and_then(options::truth) == Some(true) {
                tree.stamp(id, "modal")?;
            }
        }
        ("toplevel", "hide") => tree.put(id, "shown", Term::Bool(false))?,
        ("toplevel", "iconify") => tree.put(id, "iconic", Term::Bool(true))?,
        ("toplevel", "flowAcross") => tree.put(id, "across", Term::Bool(true))?,
        ("canvas", _) => return canvas::command(tree, id, message),
        ("text" | "entry", _) => return text::command(tree, id, message),
        ("listbox" | "dropdownlistbox", _) => return values::list_command(tree, id, message),
        _ => return layout::command(tree, id, message, manner),
    }
    Ok(Term::Other)
}

/// A size is the last that a page has measured, or else the one in pixels that was asked for, or 1 as in Tk.
fn information(tree: &Tree, node: &Node, name: &str) -> Answer {
    let measured = |node: &Node, name| node.option(name).int();
    let size = |seen, asked| {
        let is_in_pixels = super::kinds::main_option(node.kind).is_none();
        let asked = values::option(node, asked).number().filter(|_| is_in_pixels).unwrap_or(0.0);
        measured(node, seen).unwrap_or((asked as i64).max(1))
    };
    let window = tree.get(node.window)?;
    Ok(match name {
        "width" | "reqwidth" => Term::Int(size("seenWidth", "width")),
        "height" | "reqheight" => Term::Int(size("seenHeight", "height")),
        "screenwidth" => Term::Int(measured(window, "screenWidth").unwrap_or(1920)),
        "screenheight" => Term::Int(measured(window, "screenHeight").unwrap_or(1080)),
        "pointerx" => Term::Int(measured(window, "pointerX").unwrap_or(0)),
        "pointery" => Term::Int(measured(window, "pointerY").unwrap_or(0)),
        "exists" => Term::Bool(true),
        "ismapped" | "viewable" => Term::Bool(node.is("shown") && window.is("shown")),
        _ => return Err(Refusal::Unsupported(format!("winfo {name}"))),
    })
}
