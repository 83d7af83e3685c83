//! Mistakes inside one token: quotes, comments, escapes and characters that came with pasted text.

use super::scene::Scene;
use super::{Finding, Repair};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::syntax::token::Token;

pub fn bad_token(scene: &Scene) -> Option<Finding> {
    let (span, text) = (scene.here(), scene.text(scene.at));
    let first = text.chars().next()?;
    let opening = |length: usize| Span { end: span.start + length as u32, ..span };
    Some(match scene.current()? {
        Token::UnclosedQuote => {
            let what = match first {
                '"' => "string",
                '\'' => "atom",
                _ => "variable name",
            };
            Diagnostic::error(format!("this {what} is never closed"))
                .label(opening(1), "it starts here")
                .hint(format!("Close it with {first}. Inside it, write that character as \\{first}."))
                .into()
        }
        Token::UnclosedComment => Diagnostic::error("this comment is never closed")
            .label(opening(2), "it starts here")
            .note("Comments nest, so each `/*` inside it needs a `*/` of its own.")
            .hint("Close it with `*/`.")
            .into(),
        Token::CurlyQuoted => {
            let error = Diagnostic::error("curly quotes do not quote in Oz")
                .label(opening(first.len_utf8()), format!("this is {}", code_point(first)))
                .note("Word processors, slides and PDF files put them in place of straight ones.")
                .hint("Retype them: \"text\" for a string, 'text' for an atom.");
            let error = match straightened(text) {
                Some(straight) => error.replace(span, straight),
                None => error,
            };
            Finding::repaired(error, Repair::Replace(scene.at, Token::Atom))
        }
        Token::SignedExponent => {
            let meant = text.replace('-', "~").replace('+', "");
            let error = Diagnostic::error("an exponent takes no `-` or `+`")
                .label(span, "")
                .hint(format!("Write `{meant}`."))
                .replace(span, meant);
            Finding::repaired(error, Repair::Replace(scene.at, Token::Float))
        }
        Token::Stray => stray(scene, first),
        _ => return None,
    })
}

/// Text in a pair of curly quotes, in the straight ones that they stand for.
fn straightened(text: &str) -> Option<String> {
    [(['“', '”', '„'], '"'), (['‘', '’', '‚'], '\'')].into_iter().find_map(|(curly, straight)| {
        let inside = text.strip_prefix(curly)?.strip_suffix(curly)?;
        (!inside.contains(straight)).then(|| format!("{straight}{inside}{straight}"))
    })
}

fn stray(scene: &Scene, character: char) -> Finding {
    let code = code_point(character);
    if let Some(name) = invisible_name(character) {
        let error = Diagnostic::error(format!("{name} is not white space in Oz"))
            .label(scene.here(), format!("this is {code}"))
            .note("Such characters come with text pasted from web pages, slides and PDF files.")
            .hint("Replace each one with an ordinary space.");
        let alike =
            scene.indices(|token| token == Token::Stray).filter(|&at| scene.text(at) == scene.text(scene.at));
        let error = alike.fold(error, |error, at| error.replace(scene.span(at), " "));
        return Finding::repaired(error, Repair::DropAll(scene.at));
    }
    let shown = if character.is_control() { code.clone() } else { format!("`{character}`") };
    let error = Diagnostic::error(format!("unexpected character {shown}"));
    match (character, look_alike(character)) {
        (_, Some(meant)) => error
            .label(scene.here(), format!("this is {code}"))
            .hint(format!("Write `{meant}`, in plain ASCII."))
            .replace(scene.here(), meant),
        ('\\', _) => {
            error.label(scene.here(), "").hint("\"Not equal\" is `\\=`, and division is `/` or `div`.")
        }
        ('\u{1b}', _) => error
            .label(scene.here(), "this starts a colour code of a terminal")
            .hint("Remove the codes, which come with text that is copied from coloured output."),
        ('&', _) => error.label(scene.here(), "a character must follow, as in `&a`"),
        _ => error.label(scene.here(), "this may only stand in quotes or in a comment"),
    }
    .into()
}

fn code_point(character: char) -> String {
    format!("U+{:04X}", u32::from(character))
}

fn invisible_name(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => "a non-breaking space",
        '\u{3000}' => "a full-width space",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => "an invisible character",
        _ if character.is_whitespace() => "a typographic space",
        _ => return None,
    })
}

fn look_alike(character: char) -> Option<String> {
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    let meant = match character {
        '\u{ff01}'..='\u{ff5e}' => {
            return char::from_u32(u32::from(character) - FULL_WIDTH_OFFSET).map(String::from);
        }
        '\u{2010}'..='\u{2015}' | '−' => "-",
        '˜' | '∼' => "~",
        '×' | '∗' | '·' => "*",
        '÷' => "/",
        '≤' => "=<",
        '≥' => ">=",
        '≠' => "\\=",
        '…' => "...",
        '←' => "<-",
        '∣' | '¦' => "|",
        _ => return None,
    };
    Some(meant.into())
}

pub fn other_code_page(span: Span) -> Diagnostic {
    Diagnostic::warning("this file is not UTF-8, and this text is probably garbled")
        .label(span, "read as Windows-1252, which it does not look like")
        .hint("Save the file as UTF-8.")
}

/// For a file of which nothing parses. Archives, documents and compiled code are full of control codes.
pub fn not_text(sources: &Sources, file: FileId) -> Option<Diagnostic> {
    let file = sources.get(file);
    let codes =
        file.text.bytes().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    let is_named_compiled = [".ozf", ".oza"].iter().any(|ending| file.name.ends_with(ending));
    (codes >= 32 && codes * 20 > file.text.len() || codes > 0 && is_named_compiled).then(|| {
        Diagnostic::error(format!("`{}` is not a text file", file.name))
            .hint("This needs Oz source, as in a `.oz` file. To run what Mozart has compiled, compile its source with ozflow.")
    })
}
