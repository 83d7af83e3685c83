//! The content of text areas and entries. A place in it is kept as an offset in bytes.
//!
//! To Tk, a text area ends with a newline that is no part of its content. `end` lies after it, at an offset
//! one beyond the content.

use std::ops::Range;

use super::refusal::{Answer, Refusal, failed};
use super::term::{Id, Message, Term};
use super::tree::{Node, Tree};

pub fn content(node: &Node) -> &str {
    if let Term::Text(text) = node.option("content") { text } else { "" }
}

/// The place that an option holds.
pub fn place(node: &Node, name: &str) -> usize {
    content(node).floor_char_boundary(node.option(name).int().unwrap_or(0) as usize)
}

/// The offset after this many characters, or the text's length.
fn after(text: &str, characters: i64) -> usize {
    text.char_indices().nth(characters.max(0) as usize).map_or(text.len(), |(offset, _)| offset)
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |newline| newline + 1)
}

/// Lines count from 1, and columns from 0.
fn at(text: &str, line: i64, column: i64) -> usize {
    let start = match line {
        ..=0 => return 0,
        1 => 0,
        _ => match text.match_indices('\n').nth(line as usize - 2) {
            Some((newline, _)) => newline + 1,
            None => return text.len() + 1,
        },
    };
    start + after(text[start..].split('\n').next().unwrap_or_default(), column)
}

fn line_and_column(text: &str, offset: usize) -> (i64, i64) {
    let line = 1 + text[..offset.min(text.len())].matches('\n').count() as i64;
    match text.get(..offset) {
        Some(before) => (line, before[line_start(text, offset)..].chars().count() as i64),
        None => (line + 1, 0),
    }
}

fn index(node: &Node, term: &Term) -> Answer<usize> {
    let text = content(node);
    let found = match term {
        Term::Record(Message { label: "coord", args, .. }) if args.len() == 2 => {
            args[0].int().zip(args[1].int()).map(|(line, column)| at(text, line, column.saturating_sub(1)))
        }
        Term::Record(Message { label: "chars", args, .. }) => {
            args.first().and_then(Term::int).map(|count| after(text, count))
        }
        Term::Record(Message { label: "pixel", .. }) => {
            return Err(Refusal::Unsupported("the text index pixel".into()));
        }
        _ if node.kind == "entry" && term.int().is_some() => term.int().map(|count| after(text, count)),
        _ => term.text().and_then(|index| parse_index(node, &index)),
    };
    found.map_or_else(|| failed(format!("bad text index \"{}\"", term.text().unwrap_or_default())), Ok)
}

/// Such as `2.5`, `end - 1 chars` or `insert linestart`.
fn parse_index(node: &Node, index: &str) -> Option<usize> {
    let (text, spaced) = (content(node), index.replace('+', " + ").replace('-', " - "));
    let mut words = spaced.split_whitespace();
    let mut offset = match words.next()? {
        "end" => text.len() + 1,
        "insert" => place(node, "caret"),
        base => {
            let (line, column) = base.split_once('.')?;
            at(text, line.parse().ok()?, if column == "end" { i64::MAX } else { column.parse().ok()? })
        }
    };
    while let Some(word) = words.next() {
        let (line, column) = line_and_column(text, offset);
        offset = match word {
            "linestart" => at(text, line, 0),
            "lineend" => at(text, line, i64::MAX),
            "+" | "-" => {
                let amount = words.next()?;
                let unit = amount.trim_start_matches(|digit: char| digit.is_ascii_digit());
                let count = format!("{word}{}", &amount[..amount.len() - unit.len()]).parse::<i32>().ok()?;
                match if unit.is_empty() { words.next()? } else { unit } {
                    unit if "lines".starts_with(unit) => at(text, (line + i64::from(count)).max(1), column),
                    unit if "chars".starts_with(unit) => {
                        let whole = format!("{text}\n");
                        after(&whole, whole[..offset].chars().count() as i64 + i64::from(count))
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
    }
    Some(offset)
}

/// Replaces a part, and keeps the caret with the text around it.
pub fn splice(tree: &mut Tree, id: Id, part: Range<usize>, new: &str) -> Answer<()> {
    tree.admit(new.len())?;
    let node = tree.edit(id)?;
    let (caret, length) = (place(node, "caret"), content(node).len());
    let (start, end) = (part.start.min(length), part.end.max(part.start).min(length));
    let caret = if caret >= end { caret - (end - start) + new.len() } else { caret.min(start) };
    node.options.insert("caret", Term::Int(caret as i64));
    if let Term::Text(text) = node.options.entry("content").or_insert(Term::Text(String::new())) {
        text.replace_range(start..end, new);
    }
    Ok(())
}

pub fn command(tree: &mut Tree, id: Id, message: &Message) -> Answer {
    let node = tree.get(id)?;
    let (text, place) = (content(node), |position| index(node, message.arg(position)));
    // Without a second index, the part is one character.
    let part = || {
        let start = place(0)?;
        let next = text.get(start..).map_or(start, |rest| start + after(rest, 1).max(1));
        Ok(start..if message.args.len() > 1 { place(1)?.max(start) } else { next })
    };
    match message.label {
        "get" if node.kind == "entry" => return Ok(Term::Text(text.into())),
        "getText" | "get" => return Ok(Term::Text(format!("{text}\n")[part()?].into())),
        "index" if node.kind == "entry" => {
            return Ok(Term::Int(text[..place(0)?.min(text.len())].chars().count() as i64));
        }
        "index" => {
            let (line, column) = line_and_column(text, place(0)?);
            return Ok(Term::tuple("coord", [Term::Int(line), Term::Int(column + 1)]));
        }
        "insert" | "delete" if node.is_disabled() => _ = place(0)?,
        "insert" => {
            let Some(new) = message.arg(1).text() else {
                return failed("what is inserted must be a virtual string");
            };
            let start = place(0)?;
            splice(tree, id, start..start, &new)?;
        }
        "delete" => splice(tree, id, part()?, "")?,
        "see" => {
            tree.put(id, "sight", Term::Int(place(0)? as i64))?;
            tree.stamp(id, "seen")?;
        }
        "icursor" => tree.put(id, "caret", Term::Int(place(0)? as i64))?,
        "mark" if message.args.starts_with(&[Term::Atom("set"), Term::Atom("insert")]) => {
            tree.put(id, "caret", Term::Int(place(2)? as i64))?;
        }
        "search" | "newTag" | "newMark" | "newImage" | "newWindow" | "tag" | "mark" | "compare" | "yview"
        | "xview" => {
            return Err(Refusal::Unsupported(format!("{} {}", node.kind, message.label)));
        }
        _ => return Err(Refusal::NoMethod),
    }
    Ok(Term::Other)
}
