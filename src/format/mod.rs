//! Lays out source as the textbook does. It changes only spaces and tabs, so every token keeps its line.
//!
//! It reads tokens and no tree, so that comments and the text that `\ifdef` leaves out have a place too.
//! `pieces` cuts the text, `nesting` says where a line starts, `spacing` what lies between two pieces, and
//! `saved` makes the changes in the bytes of a file.

mod nesting;
mod pieces;
mod saved;
mod spacing;

use std::ops::Range;

use self::nesting::Nesting;
use self::pieces::{Kind, Piece, advance};
pub use self::saved::rewrite;

/// Blanks that give way to a number of spaces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// The bytes of the blanks, which may be none.
    pub blanks: Range<usize>,
    /// How many spaces take their place.
    pub spaces: usize,
}

/// What lays out a text that parses and whose lines end in `\n`, in order.
pub fn changes(text: &str) -> Vec<Change> {
    let pieces = pieces::of(text);
    let (mut changes, mut nesting) = (Vec::new(), Nesting::default());
    let mut change = |blanks: Range<usize>, spaces: usize| {
        if blanks.len() != spaces || text[blanks.clone()].contains('\t') {
            changes.push(Change { blanks, spaces });
        }
    };
    let (mut end, mut column) = (0, 0);
    // The column of the comment that ends the line before, as it was written and as it is laid out.
    let mut remark: Option<(usize, usize)> = None;
    for (index, piece) in pieces.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| &pieces[before]);
        let blanks = last_line(text, end..piece.range.start, &mut change);
        let is_on_next_line = text[end..piece.range.start].matches('\n').count() == 1;
        let start = match (before.filter(|_| !piece.starts_line), remark) {
            (Some(before), _) if !nesting.is_in_bracket() && spacing::are_set_apart(before, piece) => {
                column + 2
            }
            (Some(before), _) => column + spacing::between(before, piece, pieces.get(index + 1), column),
            (None, Some((written, laid_out)))
                if piece.kind == Kind::Comment && piece.column == written && is_on_next_line =>
            {
                laid_out
            }
            (None, _) => {
                remark = None;
                indentation(&nesting, piece, piece.next_code.map(|next| &pieces[next]))
            }
        };
        change(blanks, if piece.starts_line { start } else { start - column });
        if !piece.starts_line {
            remark = (piece.kind == Kind::Comment).then_some((piece.column, start));
        }
        nesting.take(piece, start);
        (end, column) = (piece.range.end, advance(start, piece.text));
    }
    let blanks = last_line(text, end..text.len(), &mut change);
    change(blanks, 0);
    changes
}

/// Empties the lines that end in a stretch of white space, and gives what is left of it.
fn last_line(
    text: &str,
    mut gap: Range<usize>,
    change: &mut impl FnMut(Range<usize>, usize),
) -> Range<usize> {
    while let Some(length) = text[gap.clone()].find('\n') {
        change(gap.start..gap.start + length, 0);
        gap.start += length + 1;
    }
    gap
}

/// The column of a piece that starts its line.
fn indentation(nesting: &Nesting, piece: &Piece, next_code: Option<&Piece>) -> usize {
    match piece.kind {
        Kind::Code(token) => nesting.column_of(token),
        // Its other lines cannot move, so its first stays with them.
        Kind::Comment if piece.text.contains('\n') => piece.column,
        Kind::Comment => match next_code {
            // Its author has put it with what follows, such as a clause, and not with the body before that.
            Some(&Piece { kind: Kind::Code(token), column, .. })
                if column == piece.column && !nesting::closes(token) =>
            {
                nesting.column_of(token)
            }
            Some(&Piece { kind: Kind::Code(token), .. }) => nesting.column_before(token),
            _ => nesting.column_inside(),
        },
        Kind::Directive if !piece.text.starts_with("\\insert") => 0,
        Kind::Directive | Kind::Output => nesting.column_inside(),
        Kind::Ignored => 0,
    }
}
