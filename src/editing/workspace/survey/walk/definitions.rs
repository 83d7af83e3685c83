//! The walk through procedures, classes and functors.

use super::{Walk, define, end_of, kind_of, up_to};
use crate::diagnostic::Span;
use crate::editing::workspace::survey::{Head, Kind, Owner, Receiver, Role, Shape};
use crate::syntax::shape::{Constant, defined_name, exported_feature};
use crate::syntax::tree::{Class, Functor, Import, Method, Phrase, PhraseKind, Procedure};

impl Walk<'_> {
    pub(super) fn definition(&mut self, phrase: &Phrase) -> Shape {
        let (target, span) = (defined_name(phrase).and_then(|name| self.target(name)), phrase.span);
        let shape = match &phrase.kind {
            PhraseKind::Procedure(procedure) => self.procedure(procedure, span),
            PhraseKind::Class(class) => self.class(class, span),
            PhraseKind::Functor(functor) => self.functor(functor, span),
            _ => Shape::Unknown,
        };
        self.give(target, span, kind_of(phrase), shape.clone());
        shape
    }

    fn procedure(
        &mut self,
        Procedure { is_function, flags, params, body, .. }: &Procedure,
        span: Span,
    ) -> Shape {
        let scope = up_to(span, end_of(body));
        self.scoped(scope, Kind::Parameter, |this| this.phrases(params));
        self.scoped(scope, Kind::Variable, |this| this.body(body));
        let keyword = match (is_function, flags.iter().any(|flag| &*flag.text == "lazy")) {
            (true, true) => "fun lazy",
            (true, false) => "fun",
            (false, _) => "proc",
        };
        Shape::Procedure(Head { keyword, parameters: params.iter().map(|param| param.span).collect() })
    }

    pub(super) fn owner(&mut self, span: Span, is_class: bool, members: Vec<usize>) -> usize {
        self.survey.owners.push(Owner { span, is_class, parents: Vec::new(), members });
        self.survey.owners.len() - 1
    }

    /// Defines a member, if its name is an atom. `last` is where its definition ends.
    pub(super) fn member(&mut self, name: &Phrase, kind: Kind, last: Span, shape: Shape) -> Option<usize> {
        let PhraseKind::Atom(text) = &name.kind else { return None };
        let index = define(self.survey, text, name.span, kind);
        let definition = &mut self.survey.definitions[index];
        (definition.extent, definition.shape) = (name.span.to(last), shape);
        self.mention(name.span, Role::Defined(index));
        Some(index)
    }

    /// A member of a class, whose name may also be a variable.
    fn class_member(&mut self, name: &Phrase, kind: Kind, extent: Span, shape: Shape) {
        let variable = self.target(name).filter(|_| matches!(name.kind, PhraseKind::Variable(_)));
        self.give(variable, extent, Some(kind), shape.clone());
        if let (Some(index), Some(class)) = (self.member(name, kind, extent, shape), self.class) {
            self.survey.definitions[index].is_listed = true;
            self.survey.owners[class].members.push(index);
        }
    }

    fn class(&mut self, class: &Class, span: Span) -> Shape {
        let owner = self.owner(span, true, Vec::new());
        for parent in &class.parents {
            if let Shape::Like(name) = self.phrase(parent) {
                self.survey.owners[owner].parents.push(name);
            }
        }
        self.phrases(&class.properties);
        let outer = self.class.replace(owner);
        let scope = up_to(span, class.methods.last().map_or(span, |last| last.span));
        self.scoped(scope, Kind::Variable, |this| {
            for (kind, members) in [(Kind::Attribute, &class.attributes), (Kind::Field, &class.features)] {
                for member in members {
                    let shape = member.value.as_ref().map(|value| this.phrase(value)).unwrap_or_default();
                    this.class_member(&member.name, kind, member.name.span, shape);
                }
            }
            class.methods.iter().for_each(|method| this.method(method));
        });
        self.class = outer;
        Shape::Owner(owner)
    }

    fn method(&mut self, Method { label, params, message, body, span, .. }: &Method) {
        let parameters = params.iter().map(|param| {
            let parts = param.feature.iter().chain(&param.default);
            parts.fold(param.target.span, |span, part| span.to(part.span))
        });
        let head = Head { keyword: "meth", parameters: parameters.collect() };
        self.class_member(label, Kind::Method, *span, Shape::Procedure(head));
        let scope = up_to(*span, end_of(body));
        self.scoped(scope, Kind::Parameter, |this| {
            this.phrases(
                params.iter().flat_map(|it| it.feature.iter().chain([&it.target]).chain(&it.default)),
            );
            message.iter().for_each(|message| _ = this.name(message));
        });
        self.scoped(scope, Kind::Variable, |this| this.body(body));
    }

    fn functor(&mut self, functor: &Functor, span: Span) -> Shape {
        let owner = self.owner(span, false, Vec::new());
        self.scoped(span, Kind::Variable, |this| {
            functor.requires.iter().chain(&functor.imports).for_each(|import| this.import(import));
            this.context.is_listed = true;
            for part in functor.prepare.iter().chain(&functor.define) {
                this.phrases(part.declarations.iter().chain(&part.phrases));
            }
        });
        for export in &functor.exports {
            self.name(&export.variable);
            let (Constant::Atom(name), token) = exported_feature(export) else { continue };
            let index = define(self.survey, &name, token, Kind::Field);
            self.survey.definitions[index].shape = Shape::Like(export.variable.span);
            self.survey.owners[owner].members.push(index);
            if export.feature.is_some() {
                self.mention(token, Role::Defined(index));
            }
        }
        Shape::Owner(owner)
    }

    fn import(&mut self, Import { module, features, url }: &Import) {
        let (index, shape) = (self.name(module), Shape::Import(url.as_ref().map(|url| url.text.clone())));
        self.give(index, module.span.to(url.as_ref().unwrap_or(module).span), Some(Kind::Module), shape);
        for (feature, alias) in features {
            let is_atom = self.use_member(Some(Receiver::Named(module.span)), Kind::Field, feature);
            let index = alias.as_ref().and_then(|alias| self.name(alias));
            self.give(index.filter(|_| is_atom), feature.span, None, Shape::Imported(feature.span));
        }
    }
}
