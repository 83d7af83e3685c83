//! The items of a canvas. Each is a node. A tag is only a name in its items' `tags`.

use std::collections::BTreeSet;

use super::events;
use super::kinds::abbreviated;
use super::options::{self, Manner};
use super::refusal::{Answer, Refusal, failed};
use super::term::{Id, Message, Term};
use super::tree::{Node, Options, Tree};

/// Each shape's least and greatest number of points, and its options.
fn shape_of(name: &str) -> (usize, usize, &'static str) {
    match name {
        "line" => (
            2,
            usize::MAX,
            "tags handle state fill activefill width dash stipple arrow arrowshape smooth splinesteps
             capstyle joinstyle",
        ),
        "polygon" => (
            1,
            usize::MAX,
            "tags handle state fill activefill outline activeoutline width dash stipple smooth splinesteps
             joinstyle",
        ),
        "arc" => (
            2,
            2,
            "tags handle state fill activefill outline activeoutline width dash stipple start extent style",
        ),
        "text" => (1, 1, "tags handle state fill activefill width stipple text font anchor justify angle"),
        "image" => (1, 1, "tags handle state image anchor"),
        "window" => (1, 1, "tags handle state window anchor width height"),
        _ => (2, 2, "tags handle state fill activefill outline activeoutline width dash stipple"),
    }
}

fn shape(item: &Node) -> &'static str {
    if let Term::Atom(shape) = item.option("shape") { shape } else { "" }
}

fn numbers(terms: &[Term]) -> Answer<Vec<f64>> {
    let flat = terms.iter().flat_map(|term| term.items().unwrap_or(std::slice::from_ref(term)));
    let numbers: Option<_> = flat.map(|term| options::distance(term)?.number()).collect();
    numbers.map_or_else(|| failed("coordinates must be numbers"), Ok)
}

fn coordinates(item: &Node) -> Vec<f64> {
    item.option("coords").items().unwrap_or_default().iter().filter_map(Term::number).collect()
}

fn checked_coordinates(shape: &str, mut numbers: Vec<f64>) -> Answer {
    let (least, most, _) = shape_of(shape);
    if numbers.len() % 2 == 1
        || !(least..=most).contains(&(numbers.len() / 2))
        || numbers.iter().any(|number| !number.is_finite())
    {
        return failed(format!("a {shape} cannot have these {} coordinates", numbers.len()));
    }
    if let ("rectangle" | "oval" | "arc", &[x1, y1, x2, y2]) = (shape, &numbers[..]) {
        numbers = vec![x1.min(x2), y1.min(y2), x1.max(x2), y1.max(y2)];
    }
    Ok(Term::List(numbers.into_iter().map(Term::Float).collect()))
}

fn as_tag(term: &Term) -> Term {
    term.text().map_or_else(|| term.clone(), |name| Term::Text(name.into()))
}

fn checked(tree: &Tree, shape: &str, message: &Message) -> Answer<Options> {
    let check = |(written, term): &(&'static str, Term)| {
        let name = abbreviated(shape_of(shape).2, written).ok_or(Refusal::BadParameter(written))?;
        if name == "tags" {
            let tags = term.items().unwrap_or(std::slice::from_ref(term));
            tree.admit(term.bytes())?;
            return Ok((name, Term::List(tags.iter().map(as_tag).collect())));
        }
        Ok((name, options::check(tree, written, options::type_of("item", name), term, Manner::Raw)?))
    };
    message.options.iter().map(check).collect::<Answer<_>>().or_else(|refusal| failed(refusal.reason()))
}

fn create(tree: &mut Tree, canvas: Id, message: &Message) -> Answer {
    let name = message.arg(0).text().unwrap_or_default();
    let shape = match abbreviated("arc bitmap image line oval polygon rectangle text window", &name) {
        Some("bitmap") => return Err(Refusal::Unsupported("bitmap".into())),
        Some(shape) => shape,
        None => return failed(format!("there is no item called \"{name}\"")),
    };
    let mut options = checked(tree, shape, message)?;
    options
        .insert("coords", checked_coordinates(shape, numbers(message.args.get(1..).unwrap_or_default())?)?);
    options.insert("shape", Term::Atom(shape));
    Ok(Term::Int(tree.add("item", canvas, options)? as i64))
}

/// A colour that a shape lacks unless it is given reads as an empty text.
fn item_option(item: &Node, name: &str) -> Term {
    match (shape(item), name) {
        _ if item.options.contains_key(name) => item.option(name).clone(),
        ("rectangle" | "oval" | "arc", "fill") | ("polygon", "outline") => Term::Text(String::new()),
        _ => options::default("item", name),
    }
}

pub fn tags(item: &Node) -> &[Term] {
    item.option("tags").items().unwrap_or_default()
}

/// The items that a handle, a number or a tag means, from the lowest up.
fn select(tree: &Tree, canvas: Id, selector: &Term) -> Vec<Id> {
    let id = selector.id().or_else(|| selector.int()?.try_into().ok());
    if let Some(id) =
        id.filter(|id| tree.get(*id).is_ok_and(|node| node.kind == "item" && node.parent == canvas))
    {
        return vec![id];
    }
    let tag = as_tag(selector);
    let is_all = tag.text().is_some_and(|name| name == "all");
    let items = tree
        .children(canvas)
        .filter(|(_, node)| node.kind == "item" && (is_all || tags(node).contains(&tag)));
    let mut items: Vec<_> = items.map(|(id, node)| (node.option("layer").int(), id)).collect();
    items.sort_unstable();
    items.into_iter().map(|(_, id)| id).collect()
}

/// Its left, top, right and bottom. That of a text is an estimate, since only a page knows the font.
fn bounds(tree: &Tree, item: &Node) -> Option<[f64; 4]> {
    let points = coordinates(item);
    let named = |name| tree.get(item.option(name).id()?).ok();
    let [width, height] = match shape(item) {
        "image" => {
            named("image")?.picture.as_ref().map(|picture| [picture.width as f64, picture.height as f64])?
        }
        "text" => {
            let size = named("font").and_then(|font| font.number("size")).unwrap_or(10.0);
            let (pixels, text) =
                (if size < 0.0 { -size } else { size * 4.0 / 3.0 }, item.option("text").text()?);
            let longest = text.lines().map(|line| line.chars().count()).max()?;
            [longest as f64 * pixels * 0.55, text.lines().count() as f64 * pixels * 1.2]
        }
        _ => {
            let half = (item.number("width").unwrap_or(1.0) / 2.0).ceil();
            return points
                .as_chunks()
                .0
                .iter()
                .map(|[x, y]| [x - half, y - half, x + half, y + half])
                .reduce(union);
        }
    };
    let anchor = item.option("anchor").text().unwrap_or_default().replace("center", "");
    let share =
        |near, far| 0.5 - f64::from(i8::from(anchor.contains(near)) - i8::from(anchor.contains(far))) / 2.0;
    let (left, top) = (points.first()? - width * share('w', 'e'), points.get(1)? - height * share('n', 's'));
    Some([left, top, left + width, top + height])
}

fn union(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]
}

/// Puts items just above the highest that `other` means, or just below the lowest.
fn restack_beside(tree: &mut Tree, canvas: Id, items: &[Id], other: &Term, is_raised: bool) -> Answer<()> {
    let others = select(tree, canvas, other);
    let Some(&neighbour) = (if is_raised { others.last() } else { others.first() }) else {
        return failed("there is no item to put it next to");
    };
    let all = select(tree, canvas, &Term::Atom("all"));
    let above = all.iter().skip_while(|id| **id != neighbour).skip(usize::from(is_raised));
    let moved: BTreeSet<_> = items.iter().collect();
    items.iter().chain(above.filter(|id| !moved.contains(id))).try_for_each(|id| tree.restack(*id, true))
}

/// Tk's commands, whose first argument says which items they are for. `item(Handle Message)` is the method of
/// an item or a tag.
pub fn command(tree: &mut Tree, canvas: Id, message: &Message) -> Answer {
    let (selector, rest) = (message.arg(0), message.args.get(1..).unwrap_or_default());
    match message.label {
        "create" => return create(tree, canvas, message),
        "newTag" => return Ok(Term::Int(tree.tick() as i64)),
        "item" => {
            let mut inner = message.arg(1).clone().into_message().ok_or(Refusal::NoMethod)?;
            if inner.label == "tk" {
                inner = super::raw::command_in(inner)?;
            }
            inner.args.insert(0, selector.clone());
            return command(tree, canvas, &inner);
        }
        "bind" | "unbind" => {
            let Some(owner) = selector.id() else {
                return Err(Refusal::Unsupported("canvas bind by name".into()));
            };
            let holder = if tree.get(owner).is_ok() { owner } else { canvas };
            return events::bind(tree, holder, owner, message.arg(1), message.label == "bind");
        }
        "canvasx" | "canvasy" => {
            let (node, axis) = (tree.get(canvas)?, usize::from(message.label == "canvasy"));
            let corner = node.option("scrollregion").items().and_then(|region| region.get(axis)?.number());
            let parts = [selector.number(), corner, node.number(["scrollX", "scrollY"][axis])];
            return Ok(Term::Float(parts.into_iter().flatten().sum()));
        }
        "find" | "addtag" | "postscript" | "xview" | "yview" | "dchars" | "insert" | "select" => {
            return Err(Refusal::Unsupported(format!("canvas {}", message.label)));
        }
        _ => {}
    }
    let items = select(tree, canvas, selector);
    let first = items.first().and_then(|id| tree.get(*id).ok());
    match message.label {
        "getCoords" | "coords" if rest.is_empty() => {
            return Ok(first.map_or(Term::List(Vec::new()), |item| item.option("coords").clone()));
        }
        "itemcget" | "get" => {
            let Some(item) = first else { return Ok(Term::List(Vec::new())) };
            let written = message.arg(1).text().unwrap_or_default();
            return match abbreviated(shape_of(shape(item)).2, written.trim_start_matches('-')) {
                None => failed(format!("unknown option \"{written}\"")),
                Some(name @ ("font" | "image" | "tags")) if message.label == "get" => {
                    Err(Refusal::Ungettable(name))
                }
                Some(name) => Ok(item_option(item, name)),
            };
        }
        "type" => return Ok(Term::Atom(first.map_or("", shape))),
        "bbox" => {
            let edges = items.iter().filter_map(|id| bounds(tree, tree.get(*id).ok()?)).reduce(union);
            return Ok(Term::List(
                edges.into_iter().flatten().map(|edge| Term::Int(edge.round() as i64)).collect(),
            ));
        }
        "setCoords" | "coords" => {
            if let Some(item) = first {
                let points = checked_coordinates(shape(item), numbers(rest)?)?;
                tree.admit(points.bytes().saturating_sub(item.option("coords").bytes()))?;
                tree.put(items[0], "coords", points)?;
            }
        }
        "set" | "itemconfigure" | "itemconfig" | "itemconf" => {
            for id in items {
                let options = checked(tree, shape(tree.get(id)?), message)?;
                tree.edit(id)?.options.extend(options);
            }
        }
        "move" | "scale" => {
            let (origin, factor, shift) = match (message.label, &numbers(rest)?[..]) {
                ("move", &[x, y]) => ([0.0; 2], [1.0; 2], [x, y]),
                ("scale", &[x, y, wider, higher]) => ([x, y], [wider, higher], [0.0; 2]),
                _ => return failed(format!("wrong number of arguments for {}", message.label)),
            };
            for id in items {
                let item = tree.get(id)?;
                let moved = |(old, axis): (f64, usize)| {
                    origin[axis] + (old - origin[axis]) * factor[axis] + shift[axis]
                };
                let points =
                    coordinates(item).into_iter().zip([0, 1].into_iter().cycle()).map(moved).collect();
                tree.put(id, "coords", checked_coordinates(shape(item), points)?)?;
            }
        }
        "delete" => {
            let more: Vec<Id> = rest.iter().flat_map(|selector| select(tree, canvas, selector)).collect();
            items.into_iter().chain(more).for_each(|id| tree.remove(id));
        }
        "raise" | "lower" if !rest.is_empty() => {
            restack_beside(tree, canvas, &items, &rest[0], message.label == "raise")?
        }
        "raise" => items.into_iter().try_for_each(|id| tree.restack(id, true))?,
        "lower" => items.into_iter().rev().try_for_each(|id| tree.restack(id, false))?,
        _ => return Err(Refusal::NoMethod),
    }
    Ok(Term::Other)
}
