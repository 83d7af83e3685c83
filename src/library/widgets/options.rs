//! The values that options take, and the one form in which each is kept.

use super::refusal::{Answer, Refusal};
use super::term::{Message, Term};
use super::tree::Tree;
use super::{colour, kinds};
use crate::store::Atom;

/// QTk checks its options' types. Raw Tk reads text, so there a string may stand for anything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    Checked,
    Raw,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Text,
    Colour,
    Distance,
    Int,
    Number,
    Bool,
    Glue,
    Font,
    Image,
    Texts,
    Bools,
    /// One of these atoms.
    Choice(&'static str),
    /// A record of numbers and booleans.
    Fields,
    Any,
}

pub fn type_of(kind: &str, option: &str) -> Type {
    match option {
        "underline" | "overstrike" if kind == "font" => Type::Bool,
        "minsize" if kind == "toplevel" => Type::Fields,
        "weight" if kind == "font" => Type::Choice("normal bold"),
        "text" | "content" | "title" | "tooltips" | "label" | "show" | "family" | "file" | "url" | "data"
        | "cursor" => Type::Text,
        "background" | "foreground" | "activebackground" | "activeforeground" | "disabledforeground" => {
            Type::Colour
        }
        "highlightcolor"
        | "highlightbackground"
        | "selectcolor"
        | "selectbackground"
        | "selectforeground" => Type::Colour,
        "insertbackground" | "troughcolor" | "fill" | "outline" | "activefill" | "activeoutline" => {
            Type::Colour
        }
        "width" | "height" | "padx" | "pady" | "ipadx" | "ipady" | "borderwidth" | "highlightthickness" => {
            Type::Distance
        }
        "wraplength" | "length" | "minsize" | "pad" | "spacing1" | "spacing2" | "spacing3" => Type::Distance,
        "row" | "column" | "rowspan" | "columnspan" | "weight" | "min" | "max" | "aspect" | "underline"
        | "size" => Type::Int,
        "from" | "to" | "resolution" | "amount" | "start" | "extent" | "angle" => Type::Number,
        "checked" | "tdscrollbar" | "lrscrollbar" | "tearoff" | "showvalue" | "indicatoron" | "continue" => {
            Type::Bool
        }
        "overrideredirect" | "withdraw" | "smooth" => Type::Bool,
        "glue" | "sticky" => Type::Glue,
        "font" => Type::Font,
        "image" | "selectimage" => Type::Image,
        "lines" => Type::Texts,
        "selection" => Type::Bools,
        "maxsize" | "geometry" | "resizable" | "scrollregion" => Type::Fields,
        "relief" => Type::Choice("flat raised sunken groove ridge solid"),
        "anchor" => Type::Choice("n ne e se s sw w nw center"),
        "justify" => Type::Choice("left center right"),
        "state" => Type::Choice("normal disabled active hidden readonly"),
        "wrap" => Type::Choice("word char none"),
        "slant" => Type::Choice("roman italic"),
        "selectmode" => Type::Choice("single browse multiple extended"),
        "compound" => Type::Choice("none left right top bottom center"),
        "arrow" => Type::Choice("none first last both"),
        "style" => Type::Choice("pieslice chord arc"),
        _ => Type::Any,
    }
}

impl Type {
    fn expected(self) -> &'static str {
        match self {
            Self::Text => "a virtual string",
            Self::Colour => {
                "a colour: a name such as red, '#rrggbb', or c(R G B) with integers from 0 to 255"
            }
            Self::Distance => "a distance: a number of pixels, or N#c, N#m, N#i or N#p",
            Self::Int => "an integer",
            Self::Number => "a number",
            Self::Bool => "true or false",
            Self::Glue => "any mix of the letters n, s, w and e",
            Self::Font => "a font from QTk.newFont, or a name such as 'Helvetica 12 bold'",
            Self::Image => "an image that QTk.newImage could load",
            Self::Texts => "a list of virtual strings",
            Self::Bools => "a list of booleans",
            Self::Choice(words) => Atom::new(&format!("one of: {words}")).text(),
            Self::Fields => "a record of numbers",
            Self::Any => "another value",
        }
    }
}

/// The value as it is kept. `name` is the option as the program wrote it.
pub fn check(tree: &Tree, name: &'static str, wanted: Type, term: &Term, manner: Manner) -> Answer {
    let is_raw = manner == Manner::Raw;
    let is_empty = term.text().is_some_and(|text| text.is_empty());
    let is_number = is_raw || matches!(term, Term::Int(_) | Term::Float(_));
    let node =
        |kind| term.id().filter(|id| tree.get(*id).is_ok_and(|node| node.kind == kind)).map(Term::Handle);
    let text = |term: &Term| Some(Term::Text(term.text()?.into()));
    let checked = match wanted {
        Type::Text => text(term),
        Type::Colour if is_raw && is_empty => Some(Term::Atom("")),
        Type::Colour => {
            colour::rgb(term).filter(|_| is_raw || !matches!(term, Term::Text(_))).map(|_| term.clone())
        }
        Type::Distance => distance(term),
        Type::Int => term.int().filter(|_| is_number).map(Term::Int),
        Type::Number => term.number().filter(|_| is_number).map(Term::Float),
        Type::Bool => truth(term).filter(|_| is_raw || matches!(term, Term::Bool(_))).map(Term::Bool),
        Type::Glue => {
            term.text().filter(|glue| glue.chars().all(|side| "nswe, ".contains(side))).and(text(term))
        }
        Type::Font => node("font").or_else(|| font_named(term)),
        Type::Image if is_empty => Some(Term::Other),
        Type::Image => node("photo"),
        Type::Texts => match term {
            // A list of small integers reads as a string.
            Term::Text(codes) => {
                Some(codes.chars().map(|code| Term::Text(u32::from(code).to_string())).collect())
            }
            _ => term.items().and_then(|items| items.iter().map(text).collect()),
        }
        .map(Term::List),
        Type::Bools => term
            .items()
            .and_then(|items| items.iter().map(|item| truth(item).map(Term::Bool)).collect())
            .map(Term::List),
        Type::Choice(words) => term.text().and_then(|word| kinds::abbreviated(words, &word)).map(Term::Atom),
        Type::Fields => matches!(term, Term::Record(_)).then(|| term.clone()),
        Type::Any => Some(term.clone()),
    };
    let checked = checked.ok_or_else(|| Refusal::Type(name, wanted.expected()))?;
    tree.admit(checked.bytes())?;
    Ok(checked)
}

pub fn truth(term: &Term) -> Option<bool> {
    match (term, term.text().as_deref()) {
        (Term::Bool(truth), _) => Some(*truth),
        (_, Some("1" | "true" | "yes" | "on")) => Some(true),
        (_, Some("0" | "false" | "no" | "off")) => Some(false),
        _ => None,
    }
}

/// In pixels, of which the web has 96 to the inch.
pub fn distance(term: &Term) -> Option<Term> {
    if let Some(number) = term.number() {
        return Some(term.int().map_or(Term::Float(number), Term::Int));
    }
    let text = term.text()?;
    let units = [('i', 96.0), ('c', 96.0 / 2.54), ('m', 96.0 / 25.4), ('p', 96.0 / 72.0)];
    let pixels = |(unit, pixels): (char, f64)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * pixels);
    units.into_iter().find_map(pixels).filter(|pixels| pixels.is_finite()).map(Term::Float)
}

/// Reads `Helvetica 12 bold`, `{Times New Roman} 10`, `q(Courier 9)`, or X11's `-*-courier-bold-r-*-*-14-*`.
fn font_named(term: &Term) -> Option<Term> {
    let name = match term.items() {
        Some(words) => words.iter().map(Term::text).collect::<Option<Vec<_>>>()?.join(" "),
        None => term.text()?.into(),
    };
    let is_x11 = name.starts_with(['-', '*']);
    let (mut family, mut options) = (Vec::new(), Vec::new());
    for word in
        name.split(|mark| " {}".contains(mark) || (is_x11 && mark == '-')).filter(|word| !word.is_empty())
    {
        match (word, word.parse::<i64>()) {
            ("bold", _) => options.push(("weight", Term::Atom("bold"))),
            ("italic" | "i" | "o", _) => options.push(("slant", Term::Atom("italic"))),
            ("underline", _) => options.push(("underline", Term::Bool(true))),
            ("overstrike", _) => options.push(("overstrike", Term::Bool(true))),
            (_, Ok(_)) if options.iter().any(|option| option.0 == "size") => {}
            // X11 counts in pixels, or in tenths of a point.
            (_, Ok(size @ 1..60)) if is_x11 => options.push(("size", Term::Int(-size))),
            (_, Ok(size)) => options.push(("size", Term::Int(if is_x11 { size / 10 } else { size }))),
            ("*" | "adobe" | "misc" | "medium" | "normal" | "r", _) => {}
            _ if options.is_empty() => family.push(word),
            _ => {}
        }
    }
    options.push(("family", Term::Text(family.join(" "))));
    Some(Term::Record(Message { label: "font", args: Vec::new(), options }))
}

/// What an option reads as before it is set.
pub fn default(kind: &str, option: &str) -> Term {
    match (kind, option) {
        ("toplevel", "title") => Term::Text("Oz/QTk Window".into()),
        ("text", "width") => Term::Int(80),
        ("text", "height") => Term::Int(24),
        ("text", "wrap") => Term::Atom("char"),
        ("entry" | "listbox", "width") => Term::Int(20),
        ("listbox", "height") => Term::Int(10),
        ("canvas", "width") => Term::Int(378),
        ("canvas", "height") => Term::Int(265),
        ("item", "width") => Term::Int(1),
        ("font", "size") => Term::Int(10),
        ("numberentry", "min") => Term::Int(1),
        ("numberentry", "max") | (_, "length") => Term::Int(100),
        (_, "to") => Term::Float(100.0),
        (_, "resolution") => Term::Float(1.0),
        (_, "aspect") => Term::Int(150),
        (_, "anchor") => Term::Atom("center"),
        (_, "background") => Term::Atom("grey"),
        _ => match type_of(kind, option) {
            Type::Colour => Term::Atom("black"),
            Type::Distance | Type::Int => Term::Int(0),
            Type::Number => Term::Float(0.0),
            Type::Bool => Term::Bool(false),
            Type::Choice(words) => Term::Atom(words.split(' ').next().unwrap_or(words)),
            _ => Term::List(Vec::new()),
        },
    }
}
