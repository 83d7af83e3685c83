//! What may be written at a cursor: the names in scope, fields after a dot, methods and attributes.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::View;
use super::description::{calls_around, head};
use super::subject::{Defined, Search, Subject, Value, written_atom};
use super::survey::{Kind, Receiver, Shape};
use crate::diagnostic::Span;
use crate::library::catalogue;
use crate::syntax::{Lexeme, Token, is_keyword};

const KEYWORDS: &str = "andthen at attr case catch choice class cond declare define dis div do else elsecase elseif \
                        end export fail false feat finally for from fun functor if import in lazy local lock meth \
                        mod nil not of or orelse prepare proc prop raise require self skip then thread true try unit";

/// A word to offer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// As it is to be written.
    pub text: String,
    /// What it names.
    pub kind: Kind,
    /// The head of a procedure or a method of the program.
    pub head: Option<String>,
    /// The name under which the library describes it.
    pub library_name: Option<String>,
}

/// The bytes of the word that has been begun, and what it may become, the nearest first. Narrowing them down
/// by that word is left to the editor.
pub fn completions(view: &View, offset: usize) -> (Range<usize>, Vec<Completion>) {
    let document = view.document();
    let start = match document.lexeme_up_to(offset) {
        Some(lexeme) if is_word(lexeme.token, document.text_of(lexeme)) => lexeme.span.start as usize,
        Some(Lexeme { token, .. }) if is_text(*token) => return (offset..offset, Vec::new()),
        _ => offset,
    };
    let word = &document.text[start..offset];
    let mut before = document.code_before(start);
    let own_class = || view.program.survey.class_at(view.cursor(start)).map(Receiver::Owner);
    let receiver = |lexeme: Option<&Lexeme>| match lexeme? {
        Lexeme { token: Token::SelfObject, .. } => own_class(),
        lexeme => Some(Receiver::Named(Span { file: view.file, ..lexeme.span })),
    };
    let last = before.next();
    let mut found = match last.map(|lexeme| lexeme.token) {
        _ if word.starts_with(|first: char| first.is_uppercase() || first == '`') => variables(view, start),
        Some(Token::Dot) => members(view, receiver(before.next()), Kind::Field),
        Some(Token::Comma) => members(view, receiver(before.next()), Kind::Method),
        Some(Token::Access) if word.is_empty() => {
            [members(view, own_class(), Kind::Attribute), variables(view, start)].concat()
        }
        Some(Token::Access) => members(view, own_class(), Kind::Attribute),
        _ => {
            let keywords = KEYWORDS.split_whitespace().map(|keyword| plain(keyword, Kind::Keyword));
            let names = if word.is_empty() {
                variables(view, start)
            } else {
                members(view, own_class(), Kind::Attribute)
            };
            methods(view, start).into_iter().chain(names).chain(keywords).collect()
        }
    };
    let mut seen = FxHashSet::default();
    found.retain(|completion| seen.insert(completion.text.clone()));
    (start..offset, found)
}

fn is_word(token: Token, text: &str) -> bool {
    matches!(token, Token::Variable | Token::Atom) || is_keyword(text)
}

fn is_text(token: Token) -> bool {
    use Token::*;
    matches!(token, Comment | UnclosedComment | String | UnclosedQuote | Directive | Character | Int | Float)
}

fn plain(text: &str, kind: Kind) -> Completion {
    Completion { text: text.into(), kind, head: None, library_name: None }
}

fn of_definition(defined: &Defined) -> Completion {
    let definition = defined.definition();
    let text =
        if definition.scope.is_some() { definition.name.to_string() } else { written_atom(&definition.name) };
    let head = matches!(definition.shape, Shape::Procedure(_)).then(|| head(defined).0);
    Completion { text, kind: definition.kind, head, library_name: None }
}

fn variables(view: &View, start: usize) -> Vec<Completion> {
    let survey = &view.program.survey;
    let reached = view.document().code_before(start).next().map_or(0, |lexeme| lexeme.span.end);
    // The cursor with the end of the token before it, and the same for each place where its file is inserted.
    let places = std::iter::successors(Some((view.cursor(start), reached)), |(place, _)| {
        survey.sites.get(&place.file).filter(|site| site.file < place.file).map(|&site| (site, site.start))
    });
    let places: Vec<_> = places.collect();
    let nearness = |scope: Span| {
        let holds = |&(place, reached): &(Span, u32)| {
            place.file == scope.file && scope.start <= place.start && reached <= scope.end
        };
        Some((places.iter().position(holds)?, Reverse(scope.start), scope.end))
    };
    let is_begun = |token: Span| token.file == view.file && token.start as usize == start;
    let definitions = survey.definitions.iter().enumerate().filter(|(_, it)| !is_begun(it.token));
    let mut visible: Vec<_> =
        definitions.filter_map(|(index, it)| Some((nearness(it.scope?)?, index))).collect();
    visible.sort_unstable();
    let own = visible
        .into_iter()
        .map(|(_, index)| of_definition(&Defined { program: view.program.clone(), index }));
    let library = catalogue::public_names().map(|name| {
        let kind = if catalogue::module(name).is_some() { Kind::Module } else { Kind::Procedure };
        Completion { library_name: Some(name.into()), ..plain(name, kind) }
    });
    own.chain(library).collect()
}

fn members(view: &View, of: Option<Receiver>, kind: Kind) -> Vec<Completion> {
    let mut search = Search::new(view.workspace);
    match of.and_then(|of| search.receiver(&view.program, of)) {
        Some(Value::Owner(program, owner)) => {
            let complete = |member: &Defined| match Search::new(view.workspace)
                .value(Subject::Defined(member.clone()))
            {
                Some(Value::Procedure(it)) if kind == Kind::Field => {
                    Completion { text: of_definition(member).text, ..of_definition(&it) }
                }
                _ => of_definition(member),
            };
            search.members(&program, owner, kind).iter().map(complete).collect()
        }
        Some(Value::Library(module)) if kind == Kind::Field => {
            let complete = |(field, arity): (&str, Option<usize>)| Completion {
                library_name: Some(format!("{module}.{field}")),
                ..plain(&written_atom(field), if arity.is_some() { Kind::Procedure } else { Kind::Field })
            };
            catalogue::fields_of(&module).map(complete).collect()
        }
        _ => Vec::new(),
    }
}

/// What a message may be called, if one can start here. An object of unknown class may have any method.
fn methods(view: &View, start: usize) -> Vec<Completion> {
    let Some(&(call, argument)) = calls_around(view, start).first() else { return Vec::new() };
    let is_at_start = call.arguments.get(argument).is_none_or(|span| span.start as usize >= start);
    let follows_callee =
        view.document().code_before(start).next().is_some_and(|it| it.span.start > call.inside.start);
    let value = call.callee.and_then(|callee| Search::new(view.workspace).receiver(&view.program, callee));
    match (value, argument) {
        _ if !is_at_start || !follows_callee => Vec::new(),
        (Some(Value::Owner(..)), 0) => members(view, call.callee, Kind::Method),
        (Some(Value::Library(name)), 1) if name == "New" => members(view, call.first_argument, Kind::Method),
        (None, 0) => {
            let all = view.program.survey.definitions.iter().enumerate();
            let methods = all.filter(|(_, it)| it.kind == Kind::Method && it.scope.is_none());
            methods
                .map(|(index, _)| of_definition(&Defined { program: view.program.clone(), index }))
                .collect()
        }
        _ => Vec::new(),
    }
}
