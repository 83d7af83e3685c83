//! The constructs that are open, and from them the column at which a line starts.
//!
//! The keywords of a block stand under its first one, and its bodies one step further in. Where a body or a
//! bracket has something on its first line, the rest stands under that.

use super::pieces::{Kind, Piece};
use crate::syntax::Token;

const STEP: usize = 3;

#[derive(Clone)]
struct Open {
    /// `declare` stands for the top level.
    opener: Token,
    /// Where its keywords, or its closing bracket, go.
    column: usize,
    /// Where the phrases of its current part go.
    inside: usize,
    /// Whether the next token sets `inside`, if it is on the same line.
    is_fresh: bool,
    /// Where an expression goes on that is broken at an operator.
    operand: usize,
    /// In the head of a loop, `in` and `from` start no part.
    is_in_loop_head: bool,
}

impl Open {
    fn new(opener: Token, column: usize, inside: usize) -> Self {
        use Token::*;
        let is_fresh = opener.opens_bracket()
            || opener.is_combinator()
            || matches!(opener, Local | Thread | Try | Raise | For);
        Self { opener, column, inside, is_fresh, operand: inside, is_in_loop_head: opener == For }
    }

    /// Where the token goes if it starts a part of this construct, and where that part's phrases go.
    fn part(&self, token: Token) -> Option<(usize, usize)> {
        use Token::*;
        let (own, next) = (self.column, self.column + STEP);
        match (self.opener, token) {
            (Declare, In | Declare) => Some((0, 0)),
            (Class, From | Prop | Attr | Feat) => Some((next, next + STEP)),
            (Class, Meth) => Some((next, next)),
            (_, In | From) if self.is_in_loop_head => None,
            (OpenParen, In) => Some((own, own + 1)),
            (opener, _) if opener.opens_block() && token.divides_block() => Some((own, next)),
            _ => None,
        }
    }
}

pub struct Nesting {
    /// The innermost construct, and those around it.
    open: Open,
    outer: Vec<Open>,
    /// The last token, and its column.
    last: (Token, usize),
    /// How things stood at each open `\ifdef`, since its `\else` starts from there too.
    conditions: Vec<(Open, Vec<Open>, (Token, usize))>,
}

impl Default for Nesting {
    fn default() -> Self {
        let (open, last) = (Open::new(Token::Declare, 0, 0), (Token::Declare, 0));
        Self { open, outer: Vec::new(), last, conditions: Vec::new() }
    }
}

impl Nesting {
    /// Where a line starts whose first token is this.
    pub fn column_of(&self, token: Token) -> usize {
        match self.open.part(token) {
            Some((column, _)) => column,
            None if closes(token) => self.open.column,
            None if awaits_value(self.last.0) => self.open.operand + STEP,
            None if self.goes_on(token) => self.open.operand,
            None => self.open.inside,
        }
    }

    /// Where a comment goes that comes before this token.
    pub fn column_before(&self, token: Token) -> usize {
        let ends_part = closes(token) || (token.divides_block() && self.open.opener != Token::Class);
        if ends_part { self.open.inside } else { self.column_of(token) }
    }

    pub fn is_in_bracket(&self) -> bool {
        self.open.opener.opens_bracket()
    }

    pub fn column_inside(&self) -> usize {
        self.open.inside
    }

    /// Whether the token belongs to the same phrase as the one before it.
    fn goes_on(&self, token: Token) -> bool {
        use Token::*;
        let joins = |token: Token| token.is_infix() || matches!(token, Colon | Default | Range | Semicolon);
        joins(token)
            || token == OpenFields
            || joins(self.last.0)
            || matches!(self.last.0, Access | Tilde | Bang | ReadOnly)
    }

    /// Notes a piece that has been put at this column.
    pub fn take(&mut self, piece: &Piece, column: usize) {
        match piece.kind {
            Kind::Code(token) => self.take_token(token, column, piece.starts_line),
            Kind::Output => self.take_token(Token::Bang, column, piece.starts_line),
            Kind::Directive if piece.text.starts_with("\\if") => {
                self.conditions.push((self.open.clone(), self.outer.clone(), self.last));
            }
            Kind::Directive if piece.text == "\\else" => {
                if let Some(saved) = self.conditions.last() {
                    (self.open, self.outer, self.last) = saved.clone();
                }
            }
            Kind::Directive if piece.text == "\\endif" => drop(self.conditions.pop()),
            _ => {}
        }
    }

    fn take_token(&mut self, token: Token, column: usize, starts_line: bool) {
        use Token::*;
        let is_value = awaits_value(self.last.0) || (self.open.is_in_loop_head && self.last.0 == In);
        if is_value || !self.goes_on(token) {
            self.open.operand = column;
        }
        if std::mem::take(&mut self.open.is_fresh) && !starts_line {
            self.open.inside = column;
            if self.open.opener == OpenFields {
                self.open.column = column.saturating_sub(1);
            }
        }
        if let Some((_, inside)) = self.open.part(token) {
            self.open.inside = inside;
            self.open.is_fresh = self.open.opener != Declare && !matches!(token, Of | Box | Catch | Meth);
            self.open.is_in_loop_head = false;
        }
        let opened = match token {
            OpenFields => Some(Open::new(token, self.last.1, self.last.1 + STEP)),
            _ if token.opens_bracket() => Some(Open::new(token, column, column + 1)),
            _ if token.opens_block() => Some(Open::new(token, column, column + STEP)),
            _ => None,
        };
        if let Some(opened) = opened {
            self.outer.push(std::mem::replace(&mut self.open, opened));
        } else if closes(token)
            && let Some(outer) = self.outer.pop()
        {
            self.open = outer;
        }
        self.last = (token, column);
    }
}

pub fn closes(token: Token) -> bool {
    token == Token::End || token.closes_bracket()
}

fn awaits_value(token: Token) -> bool {
    matches!(token, Token::Unify | Token::Assign | Token::AssignAttribute | Token::Colon | Token::Default)
}
