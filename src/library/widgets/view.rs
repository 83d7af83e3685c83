//! What one page has been told, and what is new to it.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Map, Value as Json, json};

use super::options::{Type, type_of};
use super::picture::Picture;
use super::term::{Id, Term};
use super::tree::{Node, Tree};
use super::{colour, text};

/// Images are compared in squares of this side: half of a usual sprite.
const TILE: usize = 16;

/// What a page has been told. A new one has been told nothing.
#[derive(Default)]
pub struct View {
    time: u64,
    known: FxHashSet<Id>,
    /// The pixels that the page has, of the images that some widget has shown. A game redraws every frame
    /// whole, so only a comparison finds how little has changed.
    pictures: FxHashMap<Id, Picture>,
}

/// What brings a page up to date.
pub struct Changes {
    /// `nodes` that are new or changed, each whole and after its parent, and the ids that are `gone`.
    pub tree: Json,
    /// Patches, one after the other. Each has seven little-endian numbers of 32 bits (the image's id, width
    /// and height; the patch's left, top, width and height) and then its pixels.
    pub pixels: Vec<u8>,
}

impl View {
    pub(super) fn catch_up(&mut self, tree: &Tree) -> Option<Changes> {
        let (now, last_removal) = tree.times();
        let since = std::mem::replace(&mut self.time, now);
        if since == now {
            return None;
        }
        let mut gone = Vec::new();
        if last_removal > since {
            gone.extend(self.known.extract_if(|id| tree.get(*id).is_err()));
            gone.extend(self.pictures.extract_if(|id, _| tree.get(*id).is_err()).map(|(id, _)| id));
        }
        let (mut nodes, mut images) = (Vec::new(), FxHashSet::default());
        for (id, node) in tree.nodes().filter(|(_, node)| node.changed > since) {
            if node.picture.is_some() {
                images.extend(self.pictures.contains_key(&id).then_some(id));
                continue;
            }
            images.extend(node.option("image").id().filter(|image| !self.pictures.contains_key(image)));
            self.known.insert(id);
            nodes.push(describe(id, node));
        }
        let mut pixels = Vec::new();
        for (id, picture) in
            images.into_iter().filter_map(|id| Some((id, tree.get(id).ok()?.picture.as_ref()?)))
        {
            patch(id, picture, self.pictures.entry(id).or_default(), &mut pixels);
        }
        let is_news = !(nodes.is_empty() && gone.is_empty() && pixels.is_empty());
        let tree =
            Map::from_iter([("nodes".into(), Json::Array(nodes)), ("gone".into(), gone.into())]).into();
        is_news.then_some(Changes { tree, pixels })
    }
}

/// Writes the runs of tiles in which the two differ, and makes them the same.
fn patch(id: Id, new: &Picture, old: &mut Picture, out: &mut Vec<u8>) {
    let header = |out: &mut Vec<u8>, [left, top, width, height]: [usize; 4]| {
        let numbers = [id as usize, new.width, new.height, left, top, width, height];
        out.extend(numbers.into_iter().flat_map(|number| (number as u32).to_le_bytes()));
    };
    if (old.width, old.height) != (new.width, new.height) {
        *old = Picture::transparent(new.width, new.height);
        header(out, [0; 4]);
    }
    let columns = |first: usize, count: usize| first * TILE..((first + count) * TILE).min(new.width);
    for top in (0..new.height).step_by(TILE) {
        let rows = top..(top + TILE).min(new.height);
        let mut differs = vec![false; new.width.div_ceil(TILE)];
        for (now, before) in
            rows.clone().map(|y| (new.row(y), old.row(y))).filter(|(now, before)| now != before)
        {
            for (tile, differs) in differs.iter_mut().enumerate().filter(|(_, differs)| !**differs) {
                *differs = now[columns(tile, 1)] != before[columns(tile, 1)];
            }
        }
        let mut first = 0;
        for run in differs.chunk_by(|one, next| one == next) {
            let part = columns(first, run.len());
            first += run.len();
            if run[0] {
                header(out, [part.start, top, part.len(), rows.len()]);
                for y in rows.clone() {
                    out.extend_from_slice(new.row(y)[part.clone()].as_flattened());
                    old.row_mut(y)[part.clone()].copy_from_slice(&new.row(y)[part.clone()]);
                }
            }
        }
    }
}

fn describe(id: Id, node: &Node) -> Json {
    let option = |(name, term): (&&str, &Term)| {
        let json = match (*name, type_of(node.kind, name)) {
            // The page counts in UTF-16.
            ("caret" | "sight", _) if node.options.contains_key("content") => {
                text::content(node)[..text::place(node, name)].encode_utf16().count().into()
            }
            (_, Type::Colour) => colour::rgb(term).map(colour::to_digits).unwrap_or_default().into(),
            _ => to_json(term),
        };
        (name.to_string(), json)
    };
    let mut described = json!({ "id": id, "kind": node.kind, "parent": node.parent });
    described["options"] = node.options.iter().map(option).collect();
    described["cell"] = object(&node.cell);
    for (name, tracks) in
        ["rows", "columns"].into_iter().zip(&node.tracks).filter(|(_, tracks)| !tracks.is_empty())
    {
        described[name] = tracks.iter().map(|(index, track)| (index.to_string(), object(track))).collect();
    }
    if !node.bindings.is_empty() {
        let strokes = node.bindings.iter().flat_map(|binding| &binding.pattern.0);
        described["listens"] =
            strokes.map(|stroke| json!([stroke.kind, stroke.detail, stroke.modifiers])).collect();
    }
    described
}

fn object<'a>(options: impl IntoIterator<Item = (&'a &'static str, &'a Term)>) -> Json {
    options.into_iter().map(|(name, term)| (*name, to_json(term))).collect()
}

fn to_json(term: &Term) -> Json {
    match term {
        Term::Int(number) => (*number).into(),
        Term::Float(number) => (*number).into(),
        Term::Bool(truth) => (*truth).into(),
        Term::Atom(text) => (*text).into(),
        Term::Text(text) => text.as_str().into(),
        Term::Handle(id) => (*id).into(),
        Term::Record(record) if record.args.is_empty() => {
            object(record.options.iter().map(|(name, term)| (name, term)))
        }
        Term::Record(_) | Term::List(_) => term.items().unwrap_or_default().iter().map(to_json).collect(),
        Term::Other => Json::Null,
    }
}
