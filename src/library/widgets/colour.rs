//! Colours: `c(R G B)`, `#rrggbb`, and the names of X11 with the web's values where the two differ.

use rustc_hash::FxHashMap;

use super::term::{Message, Term};
use crate::sync::plain::LazyLock;

pub type Rgb = [u8; 3];

static NAMED: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    include_str!("colours.txt").split_ascii_whitespace().filter_map(|entry| entry.split_once('#')).collect()
});

pub fn rgb(colour: &Term) -> Option<Rgb> {
    if let Term::Record(Message { label: "c", args, .. }) = colour {
        let part = |part: &Term| if let Term::Int(part) = part { u8::try_from(*part).ok() } else { None };
        return args.iter().map(part).collect::<Option<Vec<_>>>()?.try_into().ok();
    }
    let text = colour.text()?;
    match text.strip_prefix('#') {
        Some(digits) => of_digits(digits),
        None => of_digits(NAMED.get(&*text.to_lowercase().replace(' ', "").replace("grey", "gray"))?),
    }
}

/// One to four hexadecimal digits for each part.
fn of_digits(digits: &str) -> Option<Rgb> {
    if !matches!(digits.len(), 3 | 6 | 9 | 12) || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    let width = digits.len() / 3;
    let part = |index: usize| u8::from_str_radix(&digits[index * width..][..width].repeat(2)[..2], 16).ok();
    Some([part(0)?, part(1)?, part(2)?])
}

pub fn to_term(colour: Rgb) -> Term {
    Term::tuple("c", colour.map(|part| Term::Int(part.into())))
}

pub fn to_digits([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
