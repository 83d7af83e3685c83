//! Making a widget, and setting and reading its options and its main value.

use super::options::{self, Manner, Type};
use super::refusal::{Answer, MAIN, Refusal, failed};
use super::term::{Id, Message, Term};
use super::tree::{NOBODY, Node, Options, Tree};
use super::{events, kinds, layout};

/// `is_placed` says that it takes its parent's next cell.
pub fn make(
    tree: &mut Tree,
    parent: Id,
    description: &Message,
    manner: Manner,
    is_placed: bool,
) -> Answer<Id> {
    let kind = description.label;
    if kinds::is_unsupported(kind) {
        return Err(Refusal::Unsupported(kind.into()));
    }
    let stands_alone = matches!(kind, "toplevel" | "font");
    if !(kinds::exists(kind) || stands_alone) || stands_alone != (parent == NOBODY) {
        return Err(Refusal::InvalidWidget);
    }
    let is_tab = parent != NOBODY && tree.get(parent)?.kind == "panel";
    let mut options = checked(tree, kind, &description.options, manner, is_tab)?;
    if kind.ends_with("radiobutton") && !options.contains_key("group") {
        return Err(Refusal::Missing("group"));
    }
    let main = kinds::main_option(kind).and_then(|name| options.remove(name));
    let id =
        if kind == "toplevel" { tree.add_window(kind, options)? } else { tree.add(kind, parent, options)? };
    match kinds::main_option(kind) {
        Some("amount") => {
            let least = option(tree.get(id)?, if kind == "numberentry" { "min" } else { "from" });
            tree.put(id, "amount", least)?;
        }
        // One of each group is always chosen.
        Some("checked") if kind.ends_with("radiobutton") && group(tree, id)?.len() == 1 => {
            tree.put(id, "checked", Term::Bool(true))?;
        }
        _ => {}
    }
    main.map_or(Ok(()), |main| set_main(tree, id, main))?;
    if kinds::main_option(kind) == Some("content") {
        tree.unseen(id)?.options.entry("content").or_insert(Term::Text(String::new()));
    }
    events::add_shortcut(tree, id)?;
    if is_placed {
        layout::place_next(tree, id)?;
    }
    Ok(id)
}

fn checked(
    tree: &Tree,
    kind: &str,
    given: &[(&'static str, Term)],
    manner: Manner,
    is_tab: bool,
) -> Answer<Options> {
    let mut options = Options::new();
    for (written, term) in given {
        let name = match (kinds::full_name(written), manner) {
            ("bitmap", _) => return Err(Refusal::Unsupported("bitmap".into())),
            ("padx", Manner::Raw) => "ipadx",
            ("pady", Manner::Raw) => "ipady",
            (name, _) => name,
        };
        if !(kinds::takes(kind, if manner == Manner::Raw { name } else { written })
            || (is_tab && name == "title"))
        {
            return Err(Refusal::BadParameter(written));
        }
        let name = if name == "init" { kinds::main_option(kind).unwrap_or(name) } else { name };
        options.insert(name, options::check(tree, written, options::type_of(kind, name), term, manner)?);
    }
    Ok(options)
}

pub fn set(tree: &mut Tree, id: Id, message: &Message, manner: Manner) -> Answer<()> {
    let node = tree.get(id)?;
    let is_fixed =
        |name: &&str| manner == Manner::Checked && kinds::is_fixed(name) && kinds::takes(node.kind, name);
    if let Some(name) = message.options.iter().map(|option| option.0).find(is_fixed) {
        return Err(Refusal::Unsettable(name));
    }
    let options = checked(tree, node.kind, &message.options, manner, node.options.contains_key("title"))?;
    let main = match (&message.args[..], kinds::main_option(node.kind)) {
        ([], _) => None,
        ([main], Some(name)) => {
            Some(options::check(tree, MAIN, options::type_of(node.kind, name), main, manner)?)
        }
        _ => return Err(Refusal::BadParameter(MAIN)),
    };
    tree.edit(id)?.options.extend(options);
    main.map_or(Ok(()), |main| set_main(tree, id, main))
}

/// The value has been checked.
pub fn set_main(tree: &mut Tree, id: Id, value: Term) -> Answer<()> {
    let node = tree.get(id)?;
    let (kind, bound) = (node.kind, |name| option(node, name).number().unwrap_or(0.0));
    let Some(name) = kinds::main_option(kind) else { return Ok(()) };
    let amount = value.number().unwrap_or(0.0);
    let value = match kind {
        "numberentry" if (bound("min")..=bound("max")).contains(&amount) => Term::Int(amount as i64),
        "numberentry" => node.option(name).clone(),
        "lrscale" | "tdscale" => {
            let (from, to, step) = (bound("from"), bound("to"), bound("resolution"));
            // Dividing by 10 gives 0.3, where multiplying by 0.1 does not.
            let rounded = if step > 0.0 { (amount / step).round() / step.recip() } else { amount };
            Term::Float(rounded.max(from.min(to)).min(from.max(to)))
        }
        // Only a new one has no content, and its `init` counts.
        "text" if node.is_disabled() && node.options.contains_key(name) => return Ok(()),
        "radiobutton" | "tbradiobutton" if value == Term::Bool(true) => {
            group(tree, id)?.into_iter().try_for_each(|other| tree.put(other, name, Term::Bool(false)))?;
            value
        }
        _ => value,
    };
    let node = tree.edit(id)?;
    match (&value, name) {
        (Term::Text(text), "content") => _ = node.options.insert("caret", Term::Int(text.len() as i64)),
        (_, "lines") => _ = node.options.remove("selection"),
        _ => {}
    }
    node.options.insert(name, value);
    Ok(())
}

/// The radio buttons of its window that are in its group.
fn group(tree: &Tree, id: Id) -> Answer<Vec<Id>> {
    let node = tree.get(id)?;
    let is_fellow =
        |other: &Node| other.window == node.window && other.option("group") == node.option("group");
    Ok(tree.nodes().filter(|(_, other)| is_fellow(other)).map(|(id, _)| id).collect())
}

pub fn option(node: &Node, name: &str) -> Term {
    node.options.get(name).cloned().unwrap_or_else(|| options::default(node.kind, name))
}

pub fn get(tree: &Tree, id: Id, feature: &Term) -> Answer {
    let node = tree.get(id)?;
    let is_list = kinds::main_option(node.kind) == Some("lines");
    let is_tab_title = |name| name == "title" && node.options.contains_key(name);
    match *feature {
        Term::Int(1) if node.kind == "placeholder" => {
            let shown = tree.children(id).find(|(_, child)| child.is("shown"));
            Ok(shown.map_or(Term::Atom("empty"), |(id, _)| Term::Handle(id)))
        }
        Term::Int(1) => {
            kinds::main_option(node.kind).map(|name| option(node, name)).ok_or(Refusal::BadParameter(MAIN))
        }
        Term::Atom("firstselection") if is_list => Ok(Term::Int(
            selection(node).iter().position(|is_chosen| *is_chosen).map_or(0, |at| at as i64 + 1),
        )),
        Term::Atom("selection") if is_list => {
            Ok(Term::List(selection(node).into_iter().map(Term::Bool).collect()))
        }
        Term::Atom(name) if !kinds::takes(node.kind, name) && !is_tab_title(name) => {
            Err(Refusal::BadParameter(name))
        }
        Term::Atom(name) if kinds::is_fixed(name) || matches!(name, "font" | "image") => {
            Err(Refusal::Ungettable(name))
        }
        Term::Atom(name) => Ok(option(node, kinds::full_name(name))),
        _ => Err(Refusal::BadParameter(MAIN)),
    }
}

/// What its `return` variable gets.
pub fn outcome(tree: &mut Tree, id: Id) -> Answer {
    match tree.get(id)?.kind {
        "button" | "tbbutton" | "command" | "toplevel" => {
            Ok(Term::Bool(tree.window_of(id).is_some_and(|window| window.last_activated == id)))
        }
        _ => get(tree, id, &Term::Int(1)),
    }
}

/// For each line of a list box, whether it is chosen.
pub fn selection(node: &Node) -> Vec<bool> {
    let chosen = node.option("selection").items().unwrap_or_default();
    let lines = 0..node.option("lines").items().map_or(0, <[_]>::len);
    lines.map(|line| chosen.get(line) == Some(&Term::Bool(true))).collect()
}

/// The methods of a list box. Lines count from 0.
pub fn list_command(tree: &mut Tree, id: Id, message: &Message) -> Answer {
    let node = tree.get(id)?;
    let (mut lines, mut chosen) =
        (node.option("lines").items().unwrap_or_default().to_vec(), selection(node));
    let count = lines.len();
    let index = |term: &Term, end: usize| match (term.int(), term.text().as_deref()) {
        (Some(index), _) => Ok((index.max(0) as usize).min(count)),
        (_, Some("end")) => Ok(end),
        _ => failed("bad listbox index"),
    };
    match message.label {
        "insert" => {
            let (at, given) = (index(message.arg(0), count)?, &message.args[1..]);
            let new = match given {
                [list @ (Term::List(_) | Term::Atom("nil"))] => list.clone(),
                _ => Term::List(given.to_vec()),
            };
            let new = options::check(tree, MAIN, Type::Texts, &new, Manner::Checked)?;
            let new = new.items().unwrap_or_default();
            chosen.splice(at..at, new.iter().map(|_| false));
            lines.splice(at..at, new.iter().cloned());
        }
        "delete" => {
            let first = index(message.arg(0), count.saturating_sub(1))?;
            let last = message.args.get(1).map_or(Ok(first), |last| index(last, count))?;
            let doomed = first..(last + 1).clamp(first, count);
            chosen.drain(doomed.clone());
            lines.drain(doomed);
        }
        "see" => {
            let line = Term::Int(index(message.arg(0), count.saturating_sub(1))? as i64);
            tree.put(id, "sight", line)?;
            tree.stamp(id, "seen")?;
        }
        "curselection" => {
            let chosen = (0..).zip(chosen).filter(|(_, is_chosen)| *is_chosen);
            return Ok(Term::List(chosen.map(|(line, _)| Term::Int(line)).collect()));
        }
        "get" => {
            let line = lines.get(index(message.arg(0), count.saturating_sub(1))?);
            return Ok(line.cloned().unwrap_or(Term::Atom("nil")));
        }
        "size" => return Ok(Term::Int(count as i64)),
        _ => return Err(Refusal::NoMethod),
    }
    tree.put(id, "lines", Term::List(lines))?;
    tree.put(id, "selection", Term::List(chosen.into_iter().map(Term::Bool).collect()))?;
    Ok(Term::Other)
}
