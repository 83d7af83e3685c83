//! The kinds of widget, and the options that each takes. Names are apart by white space.

const BORDER: &str = "background bg borderwidth bd relief cursor takefocus highlightthickness highlightcolor
    highlightbackground look";
const CHILD: &str = "glue padx pady handle feature tooltips";
const SIZE: &str = "width height";
const FRAME: &str = "width height class colormap visual ipadx ipady";
const FACE: &str =
    "text init font foreground fg image bitmap compound anchor justify underline wraplength width
    height ipadx ipady state activebackground activeforeground disabledforeground return";
const ACTION: &str = "action actionh";
const TOGGLE: &str = "selectcolor selectimage indicatoron accelerator key";
const FIELD: &str =
    "init font foreground width state return exportselection selectbackground selectforeground
    selectborderwidth ipadx ipady";
const CARET: &str = "insertbackground insertborderwidth insertofftime insertontime insertwidth";
const SCROLL: &str = "tdscrollbar lrscrollbar scrollwidth";

const KINDS: &[(&str, &[&str])] = &[
    ("label", &[FACE]),
    ("td lr grid placeholder panel frame", &[FRAME]),
    ("button tbbutton command", &[FACE, ACTION, "key default accelerator"]),
    ("checkbutton tbcheckbutton", &[FACE, ACTION, TOGGLE]),
    ("radiobutton tbradiobutton", &[FACE, ACTION, TOGGLE, "group"]),
    ("message", &["text init font foreground fg anchor justify aspect width ipadx ipady return"]),
    ("entry", &[FIELD, CARET, ACTION, "fg justify show lrscrollbar scrollwidth"]),
    ("numberentry", &[FIELD, CARET, ACTION, "fg justify min max"]),
    ("text", &[FIELD, CARET, ACTION, SCROLL, "height wrap setgrid spacing1 spacing2 spacing3 tabs"]),
    ("listbox dropdownlistbox", &[FIELD, ACTION, SCROLL, "fg height selectmode setgrid selection"]),
    ("canvas", &[SIZE, SCROLL, CARET, "scrollregion confine closeenough xscrollincrement yscrollincrement"]),
    (
        "lrscale tdscale",
        &[
            ACTION,
            "init from to resolution bigincrement digits label length showvalue sliderlength sliderrelief
             state tickinterval troughcolor width font foreground fg activebackground repeatdelay
             repeatinterval return",
        ],
    ),
    ("tdrubberframe lrrubberframe", &[FRAME, "continue"]),
    ("scrollframe", &[SIZE, SCROLL]),
    ("lrline tdline lrspace tdspace separator", &[SIZE]),
    ("menubutton cascade", &[FACE, ACTION, "menu direction indicatoron"]),
    ("menu", &["tearoff font foreground fg activebackground activeforeground selectcolor type title"]),
    (
        "toplevel",
        &[FRAME, ACTION, "title return minsize maxsize geometry resizable overrideredirect withdraw"],
    ),
];

/// QTk has them, and ozflow does not.
const UNSUPPORTED: &str = "lrscrollbar tdscrollbar";
/// They can be neither set nor read later.
const FIXED: &str = "glue padx pady handle feature look init return group key accelerator";

pub fn among(names: &str, name: &str) -> bool {
    names.split_ascii_whitespace().any(|listed| listed == name)
}

/// The one of these names that is the word, or else the only one that starts with it.
pub fn abbreviated(names: &'static str, word: &str) -> Option<&'static str> {
    let mut longer = names.split_ascii_whitespace().filter(|name| name.starts_with(word));
    longer.clone().find(|name| *name == word).or_else(|| longer.next().filter(|_| longer.next().is_none()))
}

fn groups(kind: &str) -> Option<&'static [&'static str]> {
    KINDS.iter().find(|(names, _)| among(names, kind)).map(|(_, groups)| *groups)
}

pub fn exists(kind: &str) -> bool {
    groups(kind).is_some()
}

pub fn is_unsupported(kind: &str) -> bool {
    among(UNSUPPORTED, kind)
}

pub fn takes(kind: &str, option: &str) -> bool {
    match kind {
        "font" => among("family size weight slant underline overstrike", option),
        "photo" => among("file url data format width height gamma palette", option),
        _ => {
            groups(kind).is_some_and(|groups| groups.iter().any(|group| among(group, option)))
                || among(BORDER, option)
                || (kind != "toplevel" && among(CHILD, option))
        }
    }
}

pub fn is_fixed(option: &str) -> bool {
    among(FIXED, option)
}

/// The name under which an option is kept.
pub fn full_name(option: &'static str) -> &'static str {
    match option {
        "bg" => "background",
        "fg" => "foreground",
        "bd" => "borderwidth",
        _ => option,
    }
}

/// The option that holds the main value: that of `init`, `set(V)` and `get($)`.
pub fn main_option(kind: &str) -> Option<&'static str> {
    match kind {
        "label" | "message" | "button" | "tbbutton" | "menubutton" | "command" | "cascade" => Some("text"),
        "checkbutton" | "tbcheckbutton" | "radiobutton" | "tbradiobutton" => Some("checked"),
        "entry" | "text" => Some("content"),
        "numberentry" | "lrscale" | "tdscale" => Some("amount"),
        "listbox" | "dropdownlistbox" => Some("lines"),
        _ => None,
    }
}
