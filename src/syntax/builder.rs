//! Makes tree nodes for the grammar's actions, and keeps the errors that do not stop the parser.

use std::borrow::Cow;

use super::height::tallest_child;
use super::token::Lexeme;
use super::tree::{
    BinaryOp, Body, Class, Combinator, Definitions, Draw, Export, Functor, GuardedClause, Import, Level,
    MAX_NESTING, Member, Method, MethodParam, Name, Phrase, PhraseKind, Relation, UnaryOp,
};
use super::{literal, mistakes};
use crate::diagnostic::{Diagnostic, Sources, Span};

/// One part of a class before its methods.
pub enum Descriptor {
    Parents(Vec<Phrase>),
    Properties(Vec<Phrase>),
    Attributes(Vec<Member>),
    Features(Vec<Member>),
}

pub struct MethodHead {
    pub label: Phrase,
    pub params: Vec<MethodParam>,
    pub open: bool,
    pub span: Span,
}

/// One part of a functor.
pub enum Section {
    Require(Vec<Import>),
    Import(Vec<Import>),
    Export(Vec<Export>),
    Prepare(Definitions),
    Define(Definitions),
}

/// One item after `suchthat`.
pub enum LevelItem {
    Flag(Name),
    Draw(Box<Draw>),
}

pub struct Builder<'s> {
    sources: &'s Sources,
    too_deep: bool,
    pub errors: Vec<Diagnostic>,
}

impl<'s> Builder<'s> {
    pub fn new(sources: &'s Sources) -> Self {
        Self { sources, too_deep: false, errors: Vec::new() }
    }

    /// Every phrase with parts is made here. One that is too high gives way to a leaf, so that no deeper
    /// tree ever exists, not even to be dropped.
    pub fn phrase(&mut self, kind: PhraseKind, span: Span) -> Phrase {
        let height = tallest_child(&kind) + 1;
        self.of_height(kind, span, height)
    }

    fn of_height(&mut self, kind: PhraseKind, span: Span, height: u32) -> Phrase {
        if height <= MAX_NESTING {
            return Phrase { kind, span, height };
        }
        if !std::mem::replace(&mut self.too_deep, true) {
            self.errors.push(mistakes::too_deep(span));
        }
        Phrase { kind: PhraseKind::Skip, span, height: 1 }
    }

    pub fn between(&mut self, first: Lexeme, kind: PhraseKind, last: Lexeme) -> Phrase {
        self.phrase(kind, first.span.to(last.span))
    }

    pub fn unary(&mut self, op: UnaryOp, sign: Lexeme, operand: Phrase) -> Phrase {
        let span = sign.span.to(operand.span);
        self.phrase(PhraseKind::Unary(op, Box::new(operand)), span)
    }

    pub fn binary(&mut self, left: Phrase, op: BinaryOp, right: Phrase) -> Phrase {
        let span = left.span.to(right.span);
        let (left, right) = (Box::new(left), Box::new(right));
        self.phrase(PhraseKind::Binary { op, left, right }, span)
    }

    /// Lengthens the fold on the left if there is one that fits, so that a long sum is not deep.
    pub fn fold(&mut self, left: Phrase, op: BinaryOp, right: Phrase) -> Phrase {
        let span = left.span.to(right.span);
        let fits = |other: BinaryOp| other == op || !other.is_conditional() && !op.is_conditional();
        match left.kind {
            PhraseKind::Fold { first, mut rest } if fits(rest[0].0) => {
                let height = left.height.max(right.height + 1);
                rest.push((op, right));
                self.of_height(PhraseKind::Fold { first, rest }, span, height)
            }
            _ => self.phrase(PhraseKind::Fold { first: Box::new(left), rest: vec![(op, right)] }, span),
        }
    }

    pub fn cons(&mut self, mut items: Vec<Phrase>) -> Phrase {
        let span = extent(&items, &[]);
        let tail = Box::new(items.pop().expect("the grammar gives a chain two items or more"));
        self.phrase(PhraseKind::Cons { items, tail }, span)
    }

    pub fn tuple(&mut self, items: Vec<Phrase>) -> Phrase {
        let span = extent(&items, &[]);
        self.phrase(PhraseKind::Tuple(items), span)
    }

    pub fn constraint(&mut self, left: Phrase, sign: Lexeme, right: Phrase) -> Phrase {
        const COMPARISONS: [&str; 6] = ["=:", "\\=:", "<:", "=<:", ">:", ">=:"];
        let text = self.sources.text(sign.span);
        let relation = match COMPARISONS.into_iter().find(|&comparison| comparison == text) {
            Some(comparison) => Relation::Comparison(comparison),
            None if text == ":::" => Relation::Domains,
            None => Relation::Domain,
        };
        let span = left.span.to(right.span);
        self.phrase(PhraseKind::Constraint { relation, left: Box::new(left), right: Box::new(right) }, span)
    }

    /// The name of an atom or a variable, quoted or not.
    pub fn name(&mut self, Lexeme { span, .. }: Lexeme) -> Name {
        let text = self.sources.text(span);
        let text = match text.as_bytes().first() {
            Some(b'\'') => self.unescape(inside_quotes(span)).into(),
            Some(b'`') => self.unescape(span).into(),
            _ => text.into(),
        };
        Name { text, span }
    }

    pub fn string(&mut self, lexeme: Lexeme) -> Phrase {
        leaf(PhraseKind::String(self.unescape(inside_quotes(lexeme.span)).into()), lexeme)
    }

    pub fn character(&mut self, lexeme: Lexeme) -> Phrase {
        let text = self.unescape(Span { start: lexeme.span.start + 1, ..lexeme.span });
        leaf(PhraseKind::Int(text.chars().next().map_or(0, u32::from).into()), lexeme)
    }

    pub fn integer(&self, lexeme: Lexeme) -> Phrase {
        leaf(PhraseKind::Int(literal::integer(self.sources.text(lexeme.span))), lexeme)
    }

    pub fn float(&self, lexeme: Lexeme) -> Phrase {
        leaf(PhraseKind::Float(literal::float(self.sources.text(lexeme.span))), lexeme)
    }

    fn unescape(&mut self, span: Span) -> Cow<'s, str> {
        literal::unescape(self.sources.text(span)).unwrap_or_else(|bad| {
            let start = span.start as usize;
            let span = Span::new(span.file, start + bad.start..start + bad.end);
            self.errors.push(mistakes::bad_escape(self.sources.text(span), span));
            Cow::Borrowed("")
        })
    }

    pub fn functor(&mut self, name: Option<Phrase>, sections: Vec<Section>) -> PhraseKind {
        let mut functor = Functor { name, ..Functor::default() };
        for section in sections {
            match section {
                Section::Require(imports) => functor.requires.extend(imports),
                Section::Import(imports) => functor.imports.extend(imports),
                Section::Export(exports) => functor.exports.extend(exports),
                Section::Prepare(new) => self.set_once("prepare", &mut functor.prepare, new),
                Section::Define(new) => self.set_once("define", &mut functor.define, new),
            }
        }
        PhraseKind::Functor(Box::new(functor))
    }

    fn set_once(&mut self, keyword: &str, slot: &mut Option<Definitions>, new: Definitions) {
        match slot {
            Some(first) => self.errors.push(mistakes::repeated_section(keyword, first.span, new.span)),
            None => *slot = Some(new),
        }
    }
}

pub fn pushed<T>(mut items: Vec<T>, item: T) -> Vec<T> {
    items.push(item);
    items
}

pub fn leaf(kind: PhraseKind, lexeme: Lexeme) -> Phrase {
    Phrase { kind, span: lexeme.span, height: 1 }
}

pub fn body(declarations: Vec<Phrase>, phrases: Vec<Phrase>) -> Body {
    Body { span: extent(&declarations, &phrases), declarations, phrases }
}

pub fn definitions(keyword: Lexeme, (declarations, phrases): (Vec<Phrase>, Vec<Phrase>)) -> Definitions {
    let last = phrases.last().or(declarations.last()).map_or(keyword.span, |phrase| phrase.span);
    Definitions { declarations, phrases, span: keyword.span.to(last) }
}

pub fn level(keyword: Lexeme, items: Vec<LevelItem>, filter: Option<Phrase>) -> Box<Level> {
    let mut level = Level { filter, span: keyword.span, ..Level::default() };
    for item in items {
        match item {
            LevelItem::Flag(flag) => level.flags.push(flag),
            LevelItem::Draw(draw) => level.draws.push(*draw),
        }
    }
    Box::new(level)
}

pub fn guarded(
    combinator: Combinator,
    clauses: impl IntoIterator<Item = Box<GuardedClause>>,
    otherwise: Option<Body>,
) -> PhraseKind {
    PhraseKind::Guarded { combinator, clauses: unboxed(clauses), otherwise: otherwise.map(Box::new) }
}

pub fn class(name: Option<Phrase>, descriptors: Vec<Descriptor>, methods: Vec<Method>) -> PhraseKind {
    let mut class = Class { name, methods, ..Class::default() };
    for descriptor in descriptors {
        match descriptor {
            Descriptor::Parents(parents) => class.parents.extend(parents),
            Descriptor::Properties(properties) => class.properties.extend(properties),
            Descriptor::Attributes(members) => class.attributes.extend(members),
            Descriptor::Features(members) => class.features.extend(members),
        }
    }
    PhraseKind::Class(Box::new(class))
}

/// The span of two runs of phrases, one after the other.
fn extent(front: &[Phrase], back: &[Phrase]) -> Span {
    let mut spans = front.iter().chain(back).map(|phrase| phrase.span);
    let first = spans.next().unwrap_or_default();
    spans.next_back().map_or(first, |last| first.to(last))
}

fn inside_quotes(span: Span) -> Span {
    Span { start: span.start + 1, end: span.end - 1, ..span }
}

/// Every symbol on the parser's stack is as large as the largest, so those larger than a phrase are boxed.
pub fn unboxed<T>(items: impl IntoIterator<Item = Box<T>>) -> Vec<T> {
    items.into_iter().map(|item| *item).collect()
}
