//! Bindings, and what an event or a click tells a window's thread.
//!
//! That thread gets `fired(Owner Key Fields)`. The key is `action`, or the name of a pattern.

use super::pattern::{Pattern, Stroke, key_name};
use super::refusal::Answer;
use super::term::{Id, Term};
use super::tree::{Binding, NOBODY, Tree};
use super::{canvas, kinds, text, values};

pub struct Event {
    pub stroke: Stroke,
    /// Where the pointer is and so on, by Tk's letters for them.
    pub fields: Vec<(&'static str, Term)>,
    /// The item of a canvas that it happened on.
    pub item: Id,
    /// The pointer has crossed the item's edge, and not the canvas's.
    pub is_for_item_only: bool,
}

/// Adds or removes a binding, and gives its key. A bad pattern is only complained of.
pub fn bind(tree: &mut Tree, holder: Id, owner: Id, event: &Term, is_wanted: bool) -> Answer {
    let text = event.text().unwrap_or_default();
    let Some(pattern) = Pattern::parse(&text) else {
        tree.complaints.push(format!("bad event pattern \"{text}\""));
        return Ok(Term::Atom("nothing"));
    };
    if is_wanted {
        tree.admit_part()?;
    }
    let (key, bindings) = (Term::atom(&pattern.name()), &mut tree.edit(holder)?.bindings);
    bindings.retain(|binding| binding.owner != owner || binding.pattern != pattern);
    bindings.extend(is_wanted.then_some(Binding { owner, pattern, is_shortcut: false }));
    Ok(key)
}

/// Binds a button's `key`, or a menu entry's `accelerator` such as `ctrl(a)`, in its window.
pub fn add_shortcut(tree: &mut Tree, id: Id) -> Answer<()> {
    let node = tree.get(id)?;
    let Some(mut key) = node.options.get("accelerator").or(node.options.get("key")) else { return Ok(()) };
    let (mut modifiers, mut caption) = (String::new(), String::new());
    while let Term::Record(inner) = key {
        let (name, mark) = if inner.label == "alt" { ("Alt-", "A-") } else { ("Control-", "C-") };
        modifiers += name;
        caption += mark;
        key = inner.arg(0);
    }
    let (key, window) = (key.text().unwrap_or_default().into_owned(), node.window);
    if let Some(pattern) =
        Pattern::parse(&format!("<{modifiers}Key-{key}>")).or_else(|| Pattern::parse(&format!("<{key}>")))
    {
        tree.edit(window)?.bindings.push(Binding { owner: id, pattern, is_shortcut: true });
    }
    tree.put(id, "shortcut", Term::Text(caption + &key))
}

/// Has the widget's action run.
pub fn act(tree: &mut Tree, id: Id) {
    tree.tell(id, Term::tuple("fired", [Term::Int(id as i64), Term::Atom("action"), Term::Atom("none")]));
}

/// What a click does, on a button of any kind or on a window's close box.
pub fn activate(tree: &mut Tree, id: Id) -> Answer<()> {
    let node = tree.get(id)?;
    match kinds::main_option(node.kind) {
        _ if node.is_disabled() => return Ok(()),
        Some("checked") => {
            values::set_main(tree, id, Term::Bool(node.kind.ends_with("radiobutton") || !node.is("checked")))?
        }
        _ => tree.window_of(id).into_iter().for_each(|window| window.last_activated = id),
    }
    act(tree, id);
    Ok(())
}

/// Fires the most specific binding of each in turn: the item's tags, the item, the widget, its window.
pub fn dispatch(tree: &mut Tree, id: Id, event: Event) -> Answer<()> {
    let Event { stroke, mut fields, item, is_for_item_only } = event;
    let window = tree.get(id)?.window;
    let mut listeners = Vec::new();
    if let Ok(node) = tree.get(item) {
        listeners.extend(
            canvas::tags(node).iter().filter_map(Term::id).map(|tag| (id, tag)).chain([(item, item)]),
        );
    }
    if !is_for_item_only {
        listeners.extend((id != window).then_some((id, id)).into_iter().chain([(window, window)]));
    }
    if stroke.kind.starts_with("Key") {
        let typed = match &*stroke.detail {
            "Enter" => "\r",
            "Tab" => "\t",
            "Backspace" => "\x08",
            "Escape" => "\x1b",
            key if key.chars().count() == 1 => key,
            _ => "",
        };
        fields.extend([("K", Term::Text(key_name(&stroke.detail).into())), ("A", Term::Text(typed.into()))]);
    }
    fields.push((
        "b",
        Term::Int(stroke.detail.parse().ok().filter(|_| stroke.kind.starts_with("Button")).unwrap_or(0)),
    ));
    let earlier = tree.windows.get(&window).map(|window| window.steps.clone()).unwrap_or_default();
    for (holder, owner) in listeners {
        let own =
            tree.get(holder)?.bindings.iter().filter(|binding| binding.owner == owner || binding.is_shortcut);
        let fits = own.filter_map(|binding| Some((binding.pattern.fit(&earlier, &stroke)?, binding)));
        match fits.max_by(|one, other| one.0.cmp(&other.0)).map(|(_, binding)| binding) {
            // The button may have gone.
            Some(&Binding { is_shortcut: true, owner, .. }) => _ = activate(tree, owner),
            Some(Binding { pattern, .. }) => {
                let fields = Term::record("fields", fields.clone());
                tree.tell(
                    id,
                    Term::tuple("fired", [Term::Int(owner as i64), Term::atom(&pattern.name()), fields]),
                );
            }
            None => {}
        }
    }
    if stroke.kind == "KeyRelease" && matches!(tree.get(id)?.kind, "text" | "entry") {
        act(tree, id);
    }
    if let Some(window) = tree.window_of(id).filter(|_| stroke.is_step()) {
        window.steps.push(stroke);
        window.steps.drain(..window.steps.len().saturating_sub(Pattern::MAX_STROKES));
    }
    Ok(())
}

/// Events that the program makes up. With no page involved, the widget's own behaviour happens here.
pub fn generate(tree: &mut Tree, id: Id, pattern: Pattern, fields: &[(&'static str, Term)]) -> Answer<()> {
    for stroke in pattern.0 {
        let node = tree.get(id)?;
        let is_typed = stroke.is_plain() && stroke.detail.chars().count() == 1 && !node.is_disabled();
        match (node.kind, &*stroke.kind) {
            ("text" | "entry", "KeyPress") if is_typed => {
                let caret = text::place(node, "caret");
                text::splice(tree, id, caret..caret, &stroke.detail)?;
            }
            (kind, "ButtonRelease") if kind.ends_with("button") && stroke.detail == "1" => {
                activate(tree, id)?
            }
            _ => {}
        }
        let fields = fields.iter().filter(|field| matches!(field.0, "x" | "y")).cloned().collect();
        dispatch(tree, id, Event { stroke, fields, item: NOBODY, is_for_item_only: false })?;
    }
    Ok(())
}
