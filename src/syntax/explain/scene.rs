//! The surroundings of a parse error: the tokens, their layout, and the blocks that they form.

use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::parser::Stuck;
use crate::syntax::token::{Lexeme, Token};

/// As in Emacs, where most Oz with tabs was written.
const TAB_STOP: usize = 8;

/// The width of the white space that starts the line of a span.
pub fn indentation(sources: &Sources, span: Span) -> usize {
    let line = sources.get(span.file).line_at(span.start);
    let blanks = line.chars().take_while(|character| character.is_whitespace());
    blanks.fold(0, |width, blank| if blank == '\t' { (width / TAB_STOP + 1) * TAB_STOP } else { width + 1 })
}

/// The line that a token is on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Line {
    /// The index of its first token.
    pub first: usize,
    pub indentation: usize,
}

/// A construct or a pair of brackets, as indices of tokens.
#[derive(Clone, Copy)]
pub struct Block {
    pub opener: usize,
    pub closer: Option<usize>,
    /// Its latest `then`, `in` or other dividing keyword.
    pub divider: Option<usize>,
    /// The opener of the block around it.
    pub parent: Option<usize>,
    /// The first token inside it that is indented as if it were outside.
    pub outdented: Option<usize>,
    /// Whether a `[]` lies directly in it.
    pub has_clauses: bool,
    has_indented_line: bool,
}

pub struct Scene<'a> {
    pub sources: &'a Sources,
    lexemes: &'a [Lexeme],
    lines: Vec<Line>,
    expected: Vec<String>,
    /// The index of the token that the parser refused, which is past the last if it wanted more.
    pub at: usize,
    /// The blocks that start before `at`, in order.
    pub blocks: Vec<Block>,
    /// The innermost block that is open at `at`.
    pub open: Option<Block>,
}

impl<'a> Scene<'a> {
    pub fn new(sources: &'a Sources, lexemes: &'a [Lexeme], Stuck { at, expected }: Stuck) -> Self {
        let lines = lines(sources, lexemes);
        let mut scene = Self { sources, lexemes, lines, expected, at, blocks: Vec::new(), open: None };
        scene.blocks = scene.find_blocks();
        scene.open = scene.blocks.iter().rfind(|block| block.closer.is_none()).copied();
        scene
    }

    /// The parser accepted the tokens before `at`, so each closer among them fits its opener.
    fn find_blocks(&self) -> Vec<Block> {
        let mut blocks: Vec<Block> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        for (index, &Lexeme { token, .. }) in self.lexemes.iter().enumerate().take(self.at + 1) {
            let mut parent = None;
            if let Some(block) = open.last().map(|&top| &mut blocks[top]) {
                self.note_layout(block, index);
                parent = Some(block.opener);
                if index < self.at && token.divides_block() {
                    block.divider = Some(index);
                    block.has_clauses |= token == Token::Box;
                } else if index < self.at && (token == Token::End || token.closes_bracket()) {
                    block.closer = Some(index);
                    open.pop();
                }
            }
            if index < self.at && (token.opens_block() || token.opens_bracket()) {
                open.push(blocks.len());
                let (closer, divider, outdented) = (None, None, None);
                blocks.push(Block {
                    opener: index,
                    closer,
                    divider,
                    parent,
                    outdented,
                    has_clauses: false,
                    has_indented_line: false,
                });
            }
        }
        blocks
    }

    fn note_layout(&self, block: &mut Block, index: usize) {
        if !self.starts_line(index) {
            return;
        }
        let token = self.lexemes[index].token;
        let (own, outer) = (self.line(index).indentation, self.line(block.opener).indentation);
        let may_align = token == Token::End || token.closes_bracket() || token.divides_block();
        if own < outer || (own == outer && !may_align && block.has_indented_line) {
            block.outdented.get_or_insert(index);
        }
        block.has_indented_line |= own > outer;
    }

    /// Whether the unit is a `declare` that has had its `in`.
    pub fn has_top_level_in(&self) -> bool {
        let mut depth = 0;
        self.lexemes[..self.at].iter().any(|&Lexeme { token, .. }| {
            depth += i64::from(token.opens_block() || token.opens_bracket());
            depth -= i64::from(token == Token::End || token.closes_bracket());
            depth == 0 && token == Token::In
        })
    }

    pub fn token(&self, index: usize) -> Option<Token> {
        self.lexemes.get(index).map(|lexeme| lexeme.token)
    }

    pub fn is(&self, index: usize, token: Token) -> bool {
        self.token(index) == Some(token)
    }

    pub fn current(&self) -> Option<Token> {
        self.token(self.at)
    }

    /// The token before the refused one.
    pub fn previous(&self) -> Option<Token> {
        self.token(self.at.checked_sub(1)?)
    }

    /// The keyword or bracket that starts the innermost open block.
    pub fn opener(&self) -> Option<Token> {
        self.token(self.open?.opener)
    }

    /// Past the last token, this is the empty span just after it.
    pub fn span(&self, index: usize) -> Span {
        let after = |last: &Lexeme| Span { start: last.span.end, ..last.span };
        let own = self.lexemes.get(index).map(|lexeme| lexeme.span);
        own.or(self.lexemes.last().map(after)).unwrap_or_default()
    }

    pub fn here(&self) -> Span {
        self.span(self.at)
    }

    pub fn text(&self, index: usize) -> &'a str {
        self.sources.text(self.span(index))
    }

    /// Past the last token, this is the last line.
    pub fn line(&self, index: usize) -> Line {
        self.lines.get(index).or(self.lines.last()).copied().unwrap_or_default()
    }

    pub fn starts_line(&self, index: usize) -> bool {
        self.line(index).first == index
    }

    pub fn same_line(&self, one: usize, other: usize) -> bool {
        self.line(one) == self.line(other)
    }

    /// A token and those after it on its line.
    pub fn rest_of_line(&self, from: usize) -> impl Iterator<Item = (usize, Token)> {
        let tokens = self.lexemes.iter().map(|lexeme| lexeme.token).enumerate().skip(from);
        tokens.take_while(move |&(index, _)| self.same_line(index, from))
    }

    /// The indices of the unit's tokens that pass a test.
    pub fn indices(&self, test: impl Fn(Token) -> bool) -> impl Iterator<Item = usize> {
        (0..self.lexemes.len()).filter(move |&index| test(self.lexemes[index].token))
    }

    /// Offers a text in place of a token, with the spaces that keep it apart from its neighbours.
    pub fn respell(&self, error: Diagnostic, index: usize, text: &str) -> Diagnostic {
        let span = self.span(index);
        let touches_left = index > 0 && self.span(index - 1).end == span.start;
        let touches_right = self.token(index + 1).is_some() && self.span(index + 1).start == span.end;
        let space = |is_needed| if is_needed { " " } else { "" };
        let text = match text.starts_with(char::is_alphabetic) {
            true => format!("{}{text}{}", space(touches_left), space(touches_right)),
            false => format!("{text}{}", space(text.is_empty() && touches_left && touches_right)),
        };
        error.replace(span, text)
    }

    /// Whether the parser would have taken a token, named as in the grammar.
    pub fn expects(&self, name: &str) -> bool {
        self.expected.iter().any(|quoted| quoted.trim_matches('"') == name)
    }

    pub fn expects_phrase(&self) -> bool {
        self.expects("skip")
    }

    pub fn follows_phrase(&self) -> bool {
        self.previous().is_some_and(Token::ends_phrase)
    }
}

fn lines(sources: &Sources, lexemes: &[Lexeme]) -> Vec<Line> {
    let mut line = Line::default();
    let mut previous: Option<Span> = None;
    let place = |(index, &Lexeme { span, .. })| {
        let continues = previous.is_some_and(|before| {
            let gap = Span { start: before.end, end: span.start, ..span };
            before.file == span.file && !sources.text(gap).contains('\n')
        });
        if !continues {
            line = Line { first: index, indentation: indentation(sources, span) };
        }
        previous = Some(span);
        line
    };
    lexemes.iter().enumerate().map(place).collect()
}
