//! What a page says that the user has done. Each message is a JSON object with `do` and a widget's `id`.

use serde_json::Value as Json;

use super::events::{self, Event};
use super::options::Manner;
use super::pattern::Stroke;
use super::refusal::{Answer, Refusal};
use super::term::{Id, Message, Term};
use super::tree::{NOBODY, Tree};
use super::{dialog, kinds, layout, text, values};

/// Longer names are no keys, and would only fill the table of atoms.
const MAX_NAME: usize = 32;
/// A window with this many events to fetch takes no more from a page.
const MAX_EVENTS: usize = 4096;

/// Whether the message is well formed. One for a widget that has just gone is, and does nothing.
pub fn receive(tree: &mut Tree, message: &Json) -> bool {
    let Some((deed, id)) = message["do"].as_str().zip(message["id"].as_u64()) else { return false };
    matches!(obey(tree, deed, id, message), Ok(()) | Err(Refusal::Closed))
}

/// The offset in bytes of a place that the page counts in UTF-16.
fn offset(content: &str, units: &Json) -> Option<usize> {
    let (wanted, mut passed) = (usize::try_from(units.as_u64()?).ok()?, 0);
    let beyond = content.char_indices().find(|(_, character)| {
        passed += character.len_utf16();
        passed > wanted
    });
    Some(beyond.map_or(content.len(), |(offset, _)| offset))
}

fn needed<T>(field: Option<T>) -> Answer<T> {
    field.ok_or(Refusal::NoMethod)
}

fn obey(tree: &mut Tree, deed: &str, id: Id, message: &Json) -> Answer<()> {
    let node = tree.get(id)?;
    let modal =
        tree.open_windows().filter_map(|(id, window)| Some((window.option("modal").int()?, id))).max();
    let is_blocked = modal.is_some_and(|(_, modal)| modal != node.window)
        || tree.windows.get(&node.window).is_some_and(|window| window.events.len() >= MAX_EVENTS);
    let ints = |names: &[&'static str]| -> Vec<_> {
        names.iter().filter_map(|name| Some((*name, Term::Int(message[name].as_i64()?)))).collect()
    };
    match (deed, node.kind, kinds::main_option(node.kind)) {
        ("measure", ..) => {
            let names = ["seenWidth", "seenHeight", "screenWidth", "screenHeight", "pointerX", "pointerY"];
            tree.unseen(id)?.options.extend(ints(&names).into_iter().chain(ints(&["scrollX", "scrollY"])));
        }
        // Sending the widget again undoes what the page has shown of it.
        _ if is_blocked || (node.is_disabled() && deed != "event") => _ = tree.edit(id)?,
        ("click", "dialog", _) => dialog::answer(tree, id, Term::Atom("nil"))?,
        ("click", "browser", _) => tree.remove(id),
        ("clear", "browser", _) => node.children.clone().into_iter().for_each(|value| tree.remove(value)),
        ("click", ..) => events::activate(tree, id)?,
        ("restore", "toplevel", _) => tree.put(id, "iconic", Term::Bool(false))?,
        ("choose", "dialog", _) => dialog::choose(tree, id, needed(message["text"].as_str())?)?,
        ("tab", ..) => {
            let select = Message { label: "selectPanel", args: vec![Term::Handle(id)], options: Vec::new() };
            layout::command(tree, node.parent, &select, Manner::Checked)?;
        }
        ("edit", _, Some("content")) => {
            let part = needed(
                offset(text::content(node), &message["from"])
                    .zip(offset(text::content(node), &message["to"])),
            )?;
            if text::splice(tree, id, part.0..part.1, needed(message["text"].as_str())?).is_err() {
                tree.edit(id)?;
            }
        }
        ("caret", _, Some("content")) => {
            let caret = needed(offset(text::content(node), &message["at"]))?;
            tree.unseen(id)?.options.insert("caret", Term::Int(caret as i64));
        }
        ("amount", _, Some("amount")) => {
            values::set_main(tree, id, Term::Float(needed(message["amount"].as_f64())?))?;
            events::act(tree, id);
        }
        ("select", _, Some("lines")) => {
            let mut chosen = vec![Term::Bool(false); values::selection(node).len()];
            for line in needed(message["lines"].as_array())? {
                chosen
                    .get_mut(needed(line.as_u64())? as usize)
                    .into_iter()
                    .for_each(|line| *line = Term::Bool(true));
            }
            tree.put(id, "selection", Term::List(chosen))?;
            events::act(tree, id);
        }
        ("event", ..) => {
            let name = |field| {
                needed(message[field].as_str().filter(|name| name.len() <= MAX_NAME)).map(String::from)
            };
            let number = |field| message[field].as_u64().unwrap_or(0);
            let stroke = Stroke {
                kind: name("type")?,
                detail: name("detail")?,
                modifiers: number("modifiers"),
                count: number("count"),
            };
            let item =
                Some(number("item")).filter(|item| tree.get(*item).is_ok_and(|item| item.parent == id));
            let (fields, is_for_item_only) =
                (ints(&["x", "y", "X", "Y", "w", "h", "D", "k"]), message["crossing"] == true);
            events::dispatch(
                tree,
                id,
                Event { stroke, fields, item: item.unwrap_or(NOBODY), is_for_item_only },
            )?;
        }
        _ => return Err(Refusal::NoMethod),
    }
    Ok(())
}

/// The last page has gone. Each open window's close box is pressed, and then it closes whatever that did.
pub fn abandon(tree: &mut Tree) {
    for (id, kind) in tree.open_windows().map(|(id, node)| (id, node.kind)).collect::<Vec<_>>() {
        match kind {
            "browser" => tree.remove(id),
            "dialog" => _ = dialog::answer(tree, id, Term::Atom("nil")),
            _ => {
                _ = events::activate(tree, id);
                tree.tell(id, Term::Atom("abandoned"));
                tree.window_of(id).into_iter().for_each(|window| window.is_abandoned = true);
            }
        }
    }
}
