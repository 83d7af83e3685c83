//! Which cell of its parent each widget has. The page works out the sizes.

use super::kinds::among;
use super::options::{self, Manner};
use super::refusal::{Answer, MAIN, Refusal, failed};
use super::term::{Id, Message, Term};
use super::tree::{Node, Options, Tree};

/// As in Tk.
const MAX_TRACKS: i64 = 10_000;
/// What the rows are called, and the columns.
const AXES: [(&str, &str); 2] = [("row", "rowspan"), ("column", "columnspan")];

/// The axis along which a container's children follow each other.
fn flow(container: &Node) -> usize {
    usize::from(container.kind.starts_with("lr") || container.kind == "grid" || container.is("across"))
}

fn position(cell: &Options, name: &str, default: i64) -> i64 {
    cell.get(name).and_then(Term::int).unwrap_or(default)
}

/// Gives a new widget its parent's next cell, where its own glue and padding hold.
pub fn place_next(tree: &mut Tree, id: Id) -> Answer<()> {
    let parent_id = tree.get(id)?.parent;
    let parent = tree.unseen(parent_id)?;
    let (axis, (line, at), kind) = (flow(parent), parent.cursor, parent.kind);
    let has_one_cell = matches!(kind, "placeholder" | "panel");
    parent.cursor.1 += i64::from(!has_one_cell);
    let (node, first) = (tree.edit(id)?, i64::from(kind == "grid"));
    let own = [("sticky", "glue"), ("padx", "padx"), ("pady", "pady")];
    node.cell =
        own.iter().filter_map(|(name, option)| Some((*name, node.options.get(option)?.clone()))).collect();
    node.cell.extend([(AXES[axis].0, Term::Int(first + at)), (AXES[1 - axis].0, Term::Int(first + line))]);
    match kind {
        "placeholder" => show_only(tree, parent_id, Some(id)),
        "panel" if tree.children(parent_id).count() > 1 => Ok(()),
        _ => tree.put(id, "shown", Term::Bool(true)),
    }
}

fn show_only(tree: &mut Tree, parent: Id, chosen: Option<Id>) -> Answer<()> {
    let shown: Vec<Id> =
        tree.children(parent).filter(|(_, child)| child.is("shown")).map(|(id, _)| id).collect();
    shown.into_iter().try_for_each(|id| tree.put(id, "shown", Term::Bool(false)))?;
    chosen.map_or(Ok(()), |id| tree.put(id, "shown", Term::Bool(true)))
}

/// The widget that the term names, if it is in this container.
fn child(tree: &Tree, parent: Id, term: &Term) -> Answer<Id> {
    let is_child = |id: &Id| tree.get(*id).is_ok_and(|node| node.parent == parent && !node.is("forgotten"));
    term.id().filter(is_child).ok_or(Refusal::BadParameter(MAIN))
}

/// The methods of containers.
pub fn command(tree: &mut Tree, id: Id, message: &Message, manner: Manner) -> Answer {
    let node = tree.get(id)?;
    let (axis, first) = (flow(node), message.arg(0));
    match (node.kind, message.label) {
        (_, "newline") => tree.unseen(id)?.cursor = (tree.get(id)?.cursor.0 + 1, 0),
        (_, "empty") => tree.unseen(id)?.cursor.1 += 1,
        (_, "continue") => {
            let last = node.children.last().copied().filter(|_| node.cursor.1 > 0);
            tree.unseen(id)?.cursor.1 += 1;
            if let Some(last) = last {
                let cell = &mut tree.edit(last)?.cell;
                cell.insert(AXES[axis].1, Term::Int(position(cell, AXES[axis].1, 1) + 1));
            }
        }
        ("placeholder", "display") if *first == Term::Atom("empty") => show_only(tree, id, None)?,
        ("placeholder", "display") | ("panel", "selectPanel") => {
            show_only(tree, id, Some(child(tree, id, first)?))?
        }
        ("panel", "deletePanel") => {
            tree.remove(child(tree, id, first)?);
            let front = tree.children(id).min_by_key(|(_, tab)| !tab.is("shown")).map(|(id, _)| id);
            show_only(tree, id, front)?;
        }
        ("tdrubberframe" | "lrrubberframe", "chgSize") => {
            let size = options::distance(message.arg(1)).ok_or(Refusal::Type(MAIN, "a number of pixels"))?;
            let index = first.int().ok_or(Refusal::Type(MAIN, "an integer"))?.saturating_sub(1);
            if !(0..node.children.len() as i64).contains(&index) {
                return failed("the frame has no such child");
            }
            tree.edit(id)?.tracks[axis].insert(index, [("size", size)].into());
        }
        ("grid", _) => return grid_command(tree, id, message, manner),
        _ => return Err(Refusal::NoMethod),
    }
    Ok(Term::Other)
}

pub fn grid_command(tree: &mut Tree, id: Id, message: &Message, manner: Manner) -> Answer {
    let placed = || tree.children(id).filter(|(_, child)| child.is("shown"));
    let extent = |axis: usize| {
        let end = |cell: &Options| position(cell, AXES[axis].0, 0) + position(cell, AXES[axis].1, 1);
        placed().map(|(_, child)| end(&child.cell)).max().unwrap_or(0)
    };
    let children = || message.args.iter().map(|term| child(tree, id, term)).collect::<Answer<Vec<_>>>();
    match message.label {
        "configure" => {
            let names = "row column rowspan columnspan sticky padx pady ipadx ipady";
            let given = checked(tree, names, message, manner)?;
            for (name, span) in AXES {
                let (start, span) = (position(&given, name, 0), position(&given, span, 1));
                if !(0..MAX_TRACKS).contains(&start) || !(1..=MAX_TRACKS).contains(&span) {
                    return failed(format!(
                        "a {name} is from 0 to {}, and a span at least 1",
                        MAX_TRACKS - 1
                    ));
                }
            }
            let next_row = if given.contains_key("row") { 0 } else { extent(0) };
            for (column, child) in (0..).zip(children()?) {
                tree.admit(given.values().map(Term::bytes).sum())?;
                let node = tree.edit(child)?;
                node.cell.entry("row").or_insert(Term::Int(next_row));
                node.cell.entry("column").or_insert(Term::Int(column));
                node.cell.extend(given.clone());
                node.options.insert("shown", Term::Bool(true));
            }
        }
        "remove" | "forget" => {
            for child in children()? {
                tree.put(child, "shown", Term::Bool(false))?;
                tree.put(
                    child,
                    "forgotten",
                    Term::Bool(message.label == "forget" && manner == Manner::Checked),
                )?;
            }
        }
        "rowconfigure" | "columnconfigure" => {
            let given = checked(tree, "minsize weight pad uniform", message, manner)?;
            let Some(index) = message.arg(0).int().filter(|index| (0..MAX_TRACKS).contains(index)) else {
                return failed(format!("a row or a column is from 0 to {}", MAX_TRACKS - 1));
            };
            tree.admit_part()?;
            tree.edit(id)?.tracks[usize::from(message.label != "rowconfigure")]
                .entry(index)
                .or_default()
                .extend(given);
        }
        "size" => return Ok(Term::List(vec![Term::Int(extent(1)), Term::Int(extent(0))])),
        "slaves" => {
            let is_there =
                |child: &Node| message.options.iter().all(|(name, term)| child.cell.get(name) == Some(term));
            return Ok(Term::List(
                placed().rev().filter(|(_, child)| is_there(child)).map(|(id, _)| Term::Handle(id)).collect(),
            ));
        }
        "propagate" => tree.put(id, "rigid", Term::Bool(options::truth(message.arg(0)) == Some(false)))?,
        "bbox" | "location" => return Err(Refusal::Unsupported(format!("grid {}", message.label))),
        _ => return Err(Refusal::NoMethod),
    }
    Ok(Term::Other)
}

fn checked(tree: &Tree, names: &str, message: &Message, manner: Manner) -> Answer<Options> {
    let check = |(name, term): &(&'static str, Term)| match among(names, name) {
        true if *name == "uniform" => Ok((*name, Term::Other)),
        true => Ok((*name, options::check(tree, name, options::type_of("cell", name), term, manner)?)),
        false => Err(Refusal::BadParameter(name)),
    };
    message.options.iter().map(check).collect()
}

/// Raw Tk's `pack`. A parent's children form one column, or one row if the first goes to a side.
pub fn pack(tree: &mut Tree, message: &Message) -> Answer<()> {
    let word = |name| message.option(name).and_then(Term::text).unwrap_or_default();
    let side = word("side");
    let sticky: String = match &*word("fill") {
        "x" => "we".into(),
        "y" => "ns".into(),
        "both" => "nswe".into(),
        _ => word("anchor").replace("center", "").chars().take(2).collect(),
    };
    let padding = ["padx", "pady", "ipadx", "ipady"]
        .map(|name| Some((name, options::distance(message.option(name)?)?)));
    for id in message.args.iter().filter_map(Term::id) {
        let parent = tree.get(id)?.parent;
        if tree.get(parent)?.cursor == (0, 0) {
            tree.put(parent, "across", Term::Bool(matches!(&*side, "left" | "right")))?;
        }
        if !tree.get(id)?.is("shown") {
            place_next(tree, id)?;
        }
        let (name, _) = AXES[flow(tree.get(parent)?)];
        let cell = &mut tree.edit(id)?.cell;
        if matches!(&*side, "right" | "bottom") {
            cell.insert(name, Term::Int(MAX_TRACKS - 1 - position(cell, name, 0).min(MAX_TRACKS - 1)));
        }
        cell.extend(padding.iter().flatten().cloned().chain([("sticky", Term::Text(sticky.clone()))]));
    }
    Ok(())
}
