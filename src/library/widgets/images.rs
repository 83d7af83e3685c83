//! Photo images: loading one, and its methods.

use std::path::Path;

use super::options::{self, Manner};
use super::picture::{Area, MAX_SIDE, Picture};
use super::refusal::{Answer, Refusal, failed};
use super::term::{Id, Message, Term};
use super::tree::{NOBODY, Options, Tree};
use super::{colour, kinds};
use crate::library::system::urls::local_path;

fn admit(room: usize, width: usize, height: usize) -> Result<(), String> {
    match width.max(height) <= MAX_SIDE && width * height * 4 <= room {
        true => Ok(()),
        false => Err(format!("there is no room for an image of {width} by {height} pixels")),
    }
}

/// Relative paths start at `folder`. An image that cannot be read gets an id that stands for nothing.
pub fn make(tree: &mut Tree, description: &Message, folder: &Path) -> Answer<Id> {
    match description.label {
        "photo" => {}
        "bitmap" => return Err(Refusal::Unsupported("bitmap".into())),
        _ => return Err(Refusal::InvalidWidget),
    }
    let mut options = Options::new();
    for (name, term) in &description.options {
        if !kinds::takes("photo", name) {
            return Err(Refusal::BadParameter(name));
        }
        options.insert(
            name,
            options::check(tree, name, options::type_of("photo", name), term, Manner::Checked)?,
        );
    }
    let mut text = |name| Some(options.remove(name)?.text()?.into_owned());
    let room = tree.room();
    let read = |path: &Path| {
        let path = folder.join(path);
        // A pipe or a device might never end.
        path.metadata().ok().filter(|file| file.is_file() && file.len() <= room as u64)?;
        std::fs::read(path).ok()
    };
    let source = match (text("url"), text("file"), text("data")) {
        (Some(url), ..) => {
            let bytes =
                local_path(&url).and_then(|path| read(&path)).ok_or_else(|| Refusal::NoFile(url.clone()))?;
            Some((url, Some(bytes)))
        }
        (_, Some(file), _) => Some((file.clone(), read(file.as_ref()))),
        (.., Some(data)) => {
            let digits: String = data.split_whitespace().collect();
            Some(("data".into(), data_encoding::BASE64.decode(digits.as_bytes()).ok()))
        }
        _ => None,
    };
    let decoded = source.map_or(Ok(Picture::default()), |(name, bytes)| {
        let bytes = bytes.ok_or_else(|| "it cannot be read".to_owned());
        let picture =
            bytes.and_then(|bytes| Picture::decode(&bytes, &|width, height| admit(room, width, height)));
        picture.map_err(|why| format!("cannot load the image \"{name}\": {why}"))
    });
    let picture = match decoded {
        Ok(picture) => picture,
        Err(complaint) => {
            tree.complaints.push(complaint);
            return Ok(tree.tick());
        }
    };
    let (id, size) = (tree.add("photo", NOBODY, options)?, [picture.width, picture.height]);
    tree.edit(id)?.picture = Some(picture);
    paint(tree, id, size, |_, _| ()).inspect_err(|_| tree.remove(id))?;
    Ok(id)
}

/// Changes a picture. First it grows to reach this far, along each axis that has no fixed size.
fn paint(tree: &mut Tree, id: Id, reach: [usize; 2], change: impl FnOnce(&mut Picture, &Tree)) -> Answer<()> {
    let (node, old) = (tree.get(id)?, picture(tree, id)?);
    let side = |name, free: usize| {
        node.number(name).filter(|fixed| *fixed >= 1.0).map_or(free, |fixed| fixed as usize)
    };
    let (width, height) = (side("width", old.width.max(reach[0])), side("height", old.height.max(reach[1])));
    admit(tree.room() + old.bytes(), width, height).or_else(failed)?;
    let mut picture = tree.edit(id)?.picture.take().unwrap_or_default();
    picture.resize(width, height);
    change(&mut picture, tree);
    tree.unseen(id)?.picture = Some(picture);
    Ok(())
}

fn picture(tree: &Tree, id: Id) -> Answer<&Picture> {
    tree.get(id).ok().and_then(|node| node.picture.as_ref()).map_or_else(|| failed("that is no image"), Ok)
}

/// An option such as `to:o(X Y)`. Nothing, if it is not given.
fn naturals(message: &Message, name: &str) -> Answer<Vec<usize>> {
    let terms =
        message.option(name).map_or(&[][..], |term| term.items().unwrap_or(std::slice::from_ref(term)));
    let numbers: Option<_> =
        terms.iter().map(|term| Some(u32::try_from(term.int()?).ok()? as usize)).collect();
    numbers.map_or_else(|| failed(format!("`{name}` takes integers that are not negative")), Ok)
}

/// Two corners, or one with this size.
fn area(message: &Message, name: &str, size: impl Fn(usize, usize) -> [usize; 2]) -> Answer<Area> {
    let from = |x: usize, y: usize| Ok(Area([x, y, x + size(x, y)[0], y + size(x, y)[1]]));
    match naturals(message, name)?[..] {
        [] => from(0, 0),
        [x, y] => from(x, y),
        [x1, y1, x2, y2] => Ok(Area([x1.min(x2), y1.min(y2), x1.max(x2), y1.max(y2)])),
        _ => failed(format!("`{name}` takes two or four integers")),
    }
}

fn copy(tree: &mut Tree, id: Id, message: &Message) -> Answer<()> {
    if let Some((name, _)) =
        message.options.iter().find(|option| !kinds::among("to from zoom subsample", option.0))
    {
        return Err(Refusal::Unsupported(format!("copy with {name}")));
    }
    let source_id = message.arg(0).id().unwrap_or(NOBODY);
    let source = picture(tree, source_id)?;
    let Area([left, top, right, bottom]) =
        area(message, "from", |x, y| [source.width.saturating_sub(x), source.height.saturating_sub(y)])?;
    if right > source.width || bottom > source.height {
        return failed("`from` reaches outside the image");
    }
    let factors = |name| match naturals(message, name)?[..] {
        [] => Ok([1, 1]),
        [both @ (1..)] => Ok([both; 2]),
        [x @ (1..), y @ (1..)] => Ok([x, y]),
        _ => failed(format!("`{name}` takes one or two positive integers")),
    };
    let (zoom, step) = (factors("zoom")?, factors("subsample")?);
    let size = [(right - left).div_ceil(step[0]) * zoom[0], (bottom - top).div_ceil(step[1]) * zoom[1]];
    if size.contains(&0) {
        return Ok(());
    }
    admit(usize::MAX, size[0], size[1]).or_else(failed)?;
    let Area([x, y, far_x, far_y]) = area(message, "to", |_, _| size)?;
    let is_plain = [zoom, step] == [[1; 2]; 2]
        && size == [source.width, source.height]
        && size == [far_x - x, far_y - y];
    // A larger target is tiled.
    let origin = |at: usize, axis: usize| at % size[axis] / zoom[axis] * step[axis];
    let sampled = match is_plain && source_id != id {
        true => None,
        false => {
            admit(tree.room(), far_x - x, far_y - y).or_else(failed)?;
            Some(Picture::from_fn(far_x - x, far_y - y, |x, y| {
                source.row(top + origin(y, 1))[left + origin(x, 0)]
            }))
        }
    };
    paint(tree, id, [far_x, far_y], |target, tree| {
        if let Some(source) = sampled.as_ref().or_else(|| picture(tree, source_id).ok()) {
            target.draw(source, x, y);
        }
    })
}

pub fn command(tree: &mut Tree, id: Id, message: &Message) -> Answer {
    let picture = picture(tree, id)?;
    match (message.label, &message.args[..]) {
        ("copy", _) => copy(tree, id, message)?,
        ("put", [colour]) => {
            let Some([red, green, blue]) = colour::rgb(colour) else {
                return failed("`put` takes one colour");
            };
            let area = area(message, "to", |_, _| [1, 1])?;
            paint(tree, id, [area.0[2], area.0[3]], |picture, _| {
                picture.fill(area, [red, green, blue, u8::MAX])
            })?;
        }
        ("blank", _) => {
            paint(tree, id, [0, 0], |picture, _| picture.fill(Area([0, 0, MAX_SIDE, MAX_SIDE]), [0; 4]))?
        }
        ("getColor", [x, y]) => {
            let inside = |at: &Term, side| usize::try_from(at.int()?).ok().filter(|at| *at < side);
            let Some((x, y)) = inside(x, picture.width).zip(inside(y, picture.height)) else {
                return failed("that point is outside the image");
            };
            let [red, green, blue, _] = picture.row(y)[x];
            return Ok(colour::to_term([red, green, blue]));
        }
        ("get", [Term::Atom("width")]) => return Ok(Term::Int(picture.width as i64)),
        ("get", [Term::Atom("height")]) => return Ok(Term::Int(picture.height as i64)),
        ("set" | "configure", [])
            if message.options.iter().all(|option| matches!(option.0, "width" | "height")) =>
        {
            let before = tree.get(id)?.options.clone();
            super::values::set(tree, id, message, Manner::Checked)?;
            if let Err(refusal) = paint(tree, id, [0, 0], |_, _| ()) {
                tree.edit(id)?.options = before;
                return Err(refusal);
            }
        }
        ("close", _) => tree.remove(id),
        ("set" | "configure" | "get" | "read" | "write" | "redither", _) => {
            return Err(Refusal::Unsupported(format!("image {}", message.label)));
        }
        _ => return Err(Refusal::NoMethod),
    }
    Ok(Term::Other)
}
