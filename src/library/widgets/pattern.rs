//! Tk's event patterns, such as `<Control-x><Control-s>`, and the events that they match.

/// A modifier's bit is its index. The page uses the same bits.
const MODIFIERS: [&[&str]; 7] = [
    &["Shift"],
    &["Control"],
    &["Alt", "Mod1", "M1", "Option"],
    &["Meta", "M", "Command"],
    &["B1", "Button1"],
    &["B2", "Button2"],
    &["B3", "Button3"],
];

const TYPES: &str =
    "KeyPress KeyRelease ButtonPress ButtonRelease Motion Enter Leave FocusIn FocusOut Configure
    MouseWheel Destroy Map Unmap Expose Visibility Activate Deactivate";

/// X11's name for a key, and after it the web's. Letters, digits and function keys have the same in both.
const KEYS: &str = "Return Enter KP_Enter Enter Escape Escape BackSpace Backspace Tab Tab Delete Delete
    Insert Insert Left ArrowLeft Right ArrowRight Up ArrowUp Down ArrowDown Home Home End End Prior PageUp
    Next PageDown Pause Pause Caps_Lock CapsLock Shift_L Shift Shift_R Shift Control_L Control Control_R
    Control Alt_L Alt Alt_R Alt Meta_L Meta Meta_R Meta exclam ! quotedbl \" numbersign # dollar $ percent
    % ampersand & apostrophe ' parenleft ( parenright ) asterisk * plus + comma , minus - period . slash /
    colon : semicolon ; less < equal = greater > question ? at @ bracketleft [ backslash \\ bracketright ]
    asciicircum ^ underscore _ grave ` braceleft { bar | braceright } asciitilde ~ KP_Add + KP_Subtract -
    KP_Multiply * KP_Divide /";

fn keys() -> impl Iterator<Item = (&'static str, &'static str)> {
    let mut words = KEYS.split_ascii_whitespace();
    std::iter::from_fn(move || words.next().zip(words.next())).chain([("space", " ")])
}

/// X11's name for a key that the web calls so.
pub fn key_name(key: &str) -> &str {
    keys().find(|names| names.1 == key).map_or(key, |names| names.0)
}

fn web_key(name: &str) -> Option<&str> {
    let is_function_key = name.strip_prefix('F').is_some_and(|number| number.parse::<u8>().is_ok());
    let same = (is_function_key || name.chars().count() == 1).then_some(name);
    same.or_else(|| Some(keys().find(|names| names.0 == name)?.1))
}

/// One event, or what a pattern asks of one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stroke {
    pub kind: String,
    /// The web's name of a key, a button's number, or nothing.
    pub detail: String,
    pub modifiers: u64,
    /// 2 for a double click.
    pub count: u64,
}

impl Stroke {
    /// What stands between `<` and `>`.
    fn parse(text: &str) -> Option<Self> {
        let mut stroke = Self { count: 1, ..Self::default() };
        for word in text.split(['-', ' ']).filter(|word| !word.is_empty()) {
            let is_early = stroke.kind.is_empty();
            let modifier = MODIFIERS.iter().position(|names| names.contains(&word));
            match (word, modifier) {
                _ if !stroke.detail.is_empty() => return None,
                // Alone, `M` is a letter.
                (_, Some(bit)) if is_early && !text.ends_with(word) => stroke.modifiers |= 1 << bit,
                ("Any" | "Lock", _) if is_early => {}
                ("Double", _) if is_early => stroke.count = 2,
                ("Triple", _) if is_early => stroke.count = 3,
                ("Key" | "Button", _) if is_early => stroke.kind = format!("{word}Press"),
                _ if is_early && TYPES.split_ascii_whitespace().any(|kind| kind == word) => {
                    stroke.kind = word.into()
                }
                ("1" | "2" | "3" | "4" | "5", _) if is_early => {
                    (stroke.kind, stroke.detail) = ("ButtonPress".into(), word.into());
                }
                _ if is_early => (stroke.kind, stroke.detail) = ("KeyPress".into(), web_key(word)?.into()),
                _ if stroke.kind.starts_with("Key") => stroke.detail = web_key(word)?.into(),
                _ if stroke.kind.starts_with("Button") => {
                    stroke.detail = word.parse::<u8>().ok()?.to_string()
                }
                _ => return None,
            }
        }
        (!stroke.kind.is_empty()).then_some(stroke)
    }

    fn admits(&self, event: &Self) -> bool {
        self.kind == event.kind
            && (self.detail.is_empty() || self.detail == event.detail)
            && self.modifiers & !event.modifiers == 0
            && self.count <= event.count.max(1)
    }

    /// Whether no modifier is held but Shift.
    pub fn is_plain(&self) -> bool {
        self.modifiers <= 1
    }

    /// Whether it moves a sequence on. Releases, motion and modifier keys may come between its steps.
    pub fn is_step(&self) -> bool {
        self.kind.ends_with("Press") && !matches!(&*self.detail, "Shift" | "Control" | "Alt" | "Meta")
    }
}

/// It has at least one stroke.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern(pub Vec<Stroke>);

impl Pattern {
    /// How many earlier events a window must remember.
    pub const MAX_STROKES: usize = 8;

    pub fn parse(text: &str) -> Option<Self> {
        let (mut strokes, mut rest) = (Vec::new(), text.trim());
        while let Some(first) = rest.chars().next() {
            let plain = |kind: &str, detail: &str| Stroke {
                kind: kind.into(),
                detail: detail.into(),
                modifiers: 0,
                count: 1,
            };
            let (stroke, after) = if let Some(inside) = rest.strip_prefix("<<") {
                inside.split_once(">>").map(|(name, after)| (plain("Virtual", name), after))?
            } else if let Some(inside) = rest.strip_prefix('<') {
                inside.split_once('>').and_then(|(inside, after)| Some((Stroke::parse(inside)?, after)))?
            } else {
                let (key, after) = rest.split_at(first.len_utf8());
                (plain("KeyPress", key), after)
            };
            strokes.push(stroke);
            rest = after.trim_start();
        }
        (1..=Self::MAX_STROKES).contains(&strokes.len()).then_some(Self(strokes))
    }

    /// The same for all spellings of one pattern.
    pub fn name(&self) -> String {
        let name = |Stroke { kind, detail, modifiers, count }: &Stroke| {
            format!("<{count} {modifiers} {kind} {detail}>")
        };
        self.0.iter().map(name).collect()
    }

    /// How specific the pattern is, if it matches the event after these earlier steps.
    pub fn fit(&self, earlier: &[Stroke], event: &Stroke) -> Option<impl Ord + use<>> {
        let (last, before) = self.0.split_last()?;
        let earlier = &earlier[earlier.len().checked_sub(before.len())?..];
        let matches =
            last.admits(event) && before.iter().zip(earlier).all(|(step, event)| step.admits(event));
        matches.then_some((!last.detail.is_empty(), self.0.len(), last.count, last.modifiers.count_ones()))
    }
}
