//! Semantic tokens: five numbers for each, with its place counted from the one before.

use ozflow::editing::TokenClass;
use ozflow::editing::workspace::{Colour, Kind, View, colours};
use serde_json::{Value, json};

use super::files::width;

/// The protocol's name for each colour. Brackets and operators are left to the editor.
const TYPES: [(Colour, &str); 13] = [
    (Colour::Name(Kind::Variable), "variable"),
    (Colour::Name(Kind::Parameter), "parameter"),
    (Colour::Name(Kind::Procedure), "function"),
    (Colour::Name(Kind::Class), "class"),
    (Colour::Name(Kind::Module), "namespace"),
    (Colour::Name(Kind::Method), "method"),
    (Colour::Name(Kind::Attribute), "property"),
    (Colour::Token(TokenClass::Keyword), "keyword"),
    (Colour::Token(TokenClass::Atom), "enumMember"),
    (Colour::Token(TokenClass::Number), "number"),
    (Colour::Token(TokenClass::String), "string"),
    (Colour::Token(TokenClass::Comment), "comment"),
    (Colour::Token(TokenClass::Directive), "macro"),
];

pub fn legend() -> Value {
    json!({ "tokenTypes": TYPES.map(|(_, name)| name), "tokenModifiers": ["declaration", "defaultLibrary"] })
}

pub fn encoded(view: &View) -> Vec<usize> {
    let document = view.document();
    // The line and the first byte of the last token.
    let (mut numbers, mut last) = (Vec::new(), (0, 0));
    for token in colours(view) {
        let colour = match token.colour {
            Colour::Name(Kind::Field) => Colour::Name(Kind::Attribute),
            Colour::Token(TokenClass::Variable) => Colour::Name(Kind::Variable),
            other => other,
        };
        let Some(kind) = TYPES.iter().position(|(known, _)| *known == colour) else { continue };
        let modifiers = usize::from(token.is_declaration) | usize::from(token.is_library) << 1;
        // Not every editor takes a token of several lines.
        for line in document.line_of(token.range.start)..=document.line_of(token.range.end) {
            let bytes = document.line(line);
            let (start, end) = (token.range.start.max(bytes.start), token.range.end.min(bytes.end));
            if start < end {
                let gap = &document.text[last.1.max(bytes.start)..start];
                numbers.extend([
                    line - last.0,
                    width(gap),
                    width(&document.text[start..end]),
                    kind,
                    modifiers,
                ]);
                last = (line, start);
            }
        }
    }
    numbers
}
