//! What a phrase needs of its operands. Several lints ask whether an operand can be that.

use crate::analysis::known::Known;
use crate::syntax::shape::{constant, operands};
use crate::syntax::tree::{Arm, BinaryOp, Generator, LoopHead, Phrase, PhraseKind, UnaryOp};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Number,
    List,
    Procedure,
    /// Something to test, to order, to select from, to match, or to compare with a constant.
    Data,
    /// It is printed.
    Shown,
    Anything,
}

/// The operands that the phrase looks at. It binds none of them.
pub fn of<'p>(known: Known, phrase: &'p Phrase) -> Vec<(&'p Phrase, Need)> {
    let each = |need| operands(phrase).into_iter().map(|operand| (operand, need)).collect();
    match &phrase.kind {
        PhraseKind::Unary(UnaryOp::Negate, operand) => vec![(operand, Need::Number)],
        PhraseKind::Fold { rest, .. } if rest[0].0.is_conditional() => {
            operands(phrase).into_iter().take(rest.len()).map(|test| (test, Need::Data)).collect()
        }
        PhraseKind::Fold { .. } => each(Need::Number),
        PhraseKind::Binary { op, left, right } => match (op, &right.kind) {
            (BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual, _) => {
                each(Need::Data)
            }
            (BinaryOp::Equal | BinaryOp::NotEqual, _) if constant(right).is_some() => {
                vec![(left, Need::Data)]
            }
            (BinaryOp::Select, _) => vec![(left, Need::Data)],
            // `Stack := X|Stack`
            (BinaryOp::Assign | BinaryOp::AssignAttribute, PhraseKind::Cons { tail, .. })
                if known.sources.text(tail.span) == known.sources.text(left.span) =>
            {
                vec![(tail, Need::List)]
            }
            _ => Vec::new(),
        },
        PhraseKind::Conditional { arms, .. } => arms
            .iter()
            .map(|(Arm::If { condition: tested, .. } | Arm::Case { subject: tested, .. })| {
                (tested, Need::Data)
            })
            .collect(),
        PhraseKind::For { heads, .. } => (heads.iter().filter_map(LoopHead::iterator))
            .flat_map(|(_, generator)| match generator {
                Generator::List(list) => vec![(list, Need::List)],
                Generator::Range { from, to, .. } => vec![(from, Need::Number), (to, Need::Number)],
                _ => Vec::new(),
            })
            .collect(),
        PhraseKind::Call { callee, args } => {
            let needs =
                args.iter().zip(parameters(known, callee)).filter(|(_, need)| *need != Need::Anything);
            needs.chain([(&**callee, Need::Procedure)]).collect()
        }
        _ => Vec::new(),
    }
}

/// What a procedure needs of its first arguments, as far as that is known.
pub fn parameters(known: Known, callee: &Phrase) -> Vec<Need> {
    use Need::{Anything, Data, List, Number, Procedure, Shown};
    let (module, field) = match known.library_name(callee) {
        Some(("Show" | "Browse" | "Inspect" | "Print", None)) => return vec![Shown],
        Some(("System", Some("show" | "showInfo" | "print" | "printInfo"))) => return vec![Shown],
        Some((module @ ("List" | "Record"), Some(field))) => (module, field),
        Some((alias, None)) => ("List", alias),
        Some(_) => return Vec::new(),
        None => {
            let Some(signature) = known.signature(callee) else { return Vec::new() };
            let need = |position| if signature.list == Some(position) { List } else { Anything };
            return (0..signature.arity.min(8)).map(need).collect();
        }
    };
    let whole = if module == "List" { List } else { Data };
    match field.trim_end_matches("Ind").trim_end_matches("Tail") {
        "Length" | "length" | "Reverse" | "reverse" | "last" => vec![whole],
        "Append" | "append" => vec![whole, Anything],
        "Member" | "member" => vec![Anything, whole],
        "Nth" | "nth" | "take" | "drop" | "takeDrop" => vec![whole, Number],
        "Map" | "map" | "Filter" | "filter" | "ForAll" | "forAll" | "All" | "all" | "Some" | "some"
        | "Sort" | "sort" | "partition" | "takeWhile" | "dropWhile" | "takeDropWhile" => {
            vec![whole, Procedure]
        }
        "FoldL" | "foldL" | "FoldR" | "foldR" => vec![whole, Procedure, Anything],
        "Merge" | "merge" | "zip" => vec![whole, whole, Procedure],
        _ => Vec::new(),
    }
}
