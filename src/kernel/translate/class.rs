//! Classes and methods.
//!
//! A class is made by `{Kernel.newClass Name Parents Methods Attributes Features Properties ?Class}`.
//! `Name` is an atom, `''` if there is none, and the rest are lists: a method is
//! `Label#proc {$ Self Message} .. end`, and an attribute or feature is `init(Name Value)` or `free(Name)`.
//!
//! A method matches its message with `case`, and calls `{Kernel.arityMismatch Message Self}` if that
//! fails. One with defaults calls `{Kernel.checkMessage Message Self Required Optional IsOpen}`, with
//! two lists of features, and then selects the fields.

use rustc_hash::FxHashMap;

use super::context::{Context, Enclosing, Goal};
use super::declaration::Introduced;
use super::mistakes;
use super::pattern::record_pattern;
use super::shape::variable_name;
use crate::diagnostic::Span;
use crate::kernel::tree::{Clause, Operand, Pattern, Primitive, Procedure, StmtKind, Var};
use crate::syntax::tree::{Class, Member, Method, PhraseKind};

/// A method's head, with its names resolved.
struct Head {
    receiver: Var,
    message: Var,
    /// The feature and the variable of each parameter.
    params: Vec<(Operand, Var)>,
    result: Option<Var>,
}

impl Context<'_> {
    pub fn class(&mut self, class: &Class, target: &Var, span: Span) {
        let name = class.name.as_ref().and_then(variable_name).cloned().unwrap_or_default();
        let parents = class.parents.iter().map(|parent| self.operand(parent)).collect();
        let properties = class.properties.iter().map(|property| self.operand(property)).collect();
        self.declare_private_names(class);
        let attributes = self.members("attribute", &class.attributes);
        let features = self.members("feature", &class.features);

        let labels: Vec<_> =
            class.methods.iter().map(|method| (self.operand(&method.label), method.label.span)).collect();
        self.check_distinct("method", &labels);
        let atoms = class.attributes.iter().filter_map(|member| match &member.name.kind {
            PhraseKind::Atom(name) => Some(name.clone()),
            _ => None,
        });
        let outer = std::mem::replace(&mut self.attributes, atoms.collect());
        let mut methods = Vec::new();
        for (method, (label, _)) in class.methods.iter().zip(labels) {
            let procedure = self.method(method, &label);
            methods.push(self.tuple("#", vec![label, procedure.into()], method.span));
        }
        self.attributes = outer;

        let mut args = vec![Operand::atom(name)];
        args.extend([parents, methods, attributes, features, properties].map(|items| self.list(items, span)));
        args.push(target.into());
        self.call_kernel("newClass", args, span);
    }

    /// A member that is named by a plain variable gets a new name, known only inside the class.
    fn declare_private_names(&mut self, class: &Class) {
        let members = class.attributes.iter().chain(&class.features).map(|member| &member.name);
        let private = members.chain(class.methods.iter().map(|method| &method.label)).filter_map(|name| {
            let PhraseKind::Variable(text) = &name.kind else { return None };
            Some(Introduced { name: text, span: name.span, value: None })
        });
        for var in self.declare_all(private.collect()) {
            self.call_library("NewName", vec![(&var).into()], var.span);
            self.add_locals([var]);
        }
    }

    fn members(&mut self, what: &str, members: &[Member]) -> Vec<Operand> {
        let names: Vec<_> =
            members.iter().map(|member| (self.operand(&member.name), member.name.span)).collect();
        self.check_distinct(what, &names);
        let describe = |(member, (name, span)): (&Member, _)| match &member.value {
            Some(value) => {
                let value = self.operand(value);
                self.tuple("init", vec![name, value], span)
            }
            None => self.tuple("free", vec![name], span),
        };
        members.iter().zip(names).map(describe).collect()
    }

    fn method(&mut self, method: &Method, label: &Operand) -> Var {
        let span = method.span;
        let (params, body) = self.branch(|this| {
            let head = this.method_head(method);
            let outer = this.receiver.replace(head.receiver.clone());
            let enclosing =
                Enclosing { head: method.head_span, result: head.result.clone(), is_method: true };
            let body = this.block(span, |this| {
                this.within(enclosing, |this| {
                    if method.params.iter().any(|param| param.default.is_some()) {
                        this.select_fields(method, &head);
                    } else {
                        this.match_message(method, label, &head);
                    }
                });
            });
            this.receiver = outer;
            (vec![head.receiver, head.message], body)
        });
        let name = match &method.label.kind {
            PhraseKind::Atom(name) => Some(name),
            _ => variable_name(&method.label),
        };
        let target = self.temporary("Method", span);
        let procedure = Procedure::new(name.cloned(), params, body, span);
        self.emit(StmtKind::Proc { target: target.clone(), procedure }, span);
        target
    }

    fn method_head(&mut self, method: &Method) -> Head {
        let features =
            self.features(method.params.iter().map(|param| (param.feature.as_ref(), param.target.span)));
        let mut result = None;
        let mut places = FxHashMap::default();
        let mut params = Vec::new();
        for (feature, param) in features.into_iter().zip(&method.params) {
            let span = param.target.span;
            let var = match &param.target.kind {
                PhraseKind::Variable(name) => {
                    if let Some(first) = places.insert(name, span) {
                        self.report(mistakes::duplicate("parameter", first, span));
                    }
                    self.declare(name, span)
                }
                PhraseKind::Dollar => self.result_parameter(&mut result, span),
                _ => self.fresh("Any", span),
            };
            params.push((feature, var));
        }
        let message = match &method.message {
            Some(name) => self.declare(&name.text, name.span),
            None => self.fresh("Message", method.head_span),
        };
        Head { receiver: self.fresh("Self", method.head_span), message, params, result }
    }

    fn match_message(&mut self, method: &Method, label: &Operand, head: &Head) {
        let span = method.head_span;
        let fields =
            head.params.iter().map(|(feature, var)| (feature.clone(), Pattern::Capture(var.clone())));
        let pattern = record_pattern(label.clone(), fields.collect(), method.open);
        let body = self.block(method.span, |this| this.body(&method.body, Goal::of(head.result.as_ref())));
        let args = vec![(&head.message).into(), (&head.receiver).into()];
        let otherwise = Some(self.block(span, |this| this.call_kernel("arityMismatch", args, span)));
        let clauses = vec![Clause::plain(pattern, body)];
        self.emit(StmtKind::Case { subject: (&head.message).into(), clauses, otherwise }, span);
    }

    fn select_fields(&mut self, method: &Method, head: &Head) {
        let span = method.head_span;
        let params = || method.params.iter().zip(&head.params);
        let [required, optional] = [false, true].map(|is_optional| {
            let chosen = params().filter(|(param, _)| param.default.is_some() == is_optional);
            self.list(chosen.map(|(_, (feature, _))| feature.clone()).collect(), span)
        });
        let message = Operand::from(&head.message);
        let args =
            vec![message.clone(), (&head.receiver).into(), required, optional, Operand::bool(method.open)];
        self.call_kernel("checkMessage", args, span);

        for (param, (feature, var)) in params() {
            self.add_locals([var.clone()]);
            let args = vec![message.clone(), feature.clone()];
            let Some(default) = &param.default else {
                self.primitive(Primitive::Select, args, Some(var), var.span);
                continue;
            };
            let condition = self.apply_library("HasFeature", args.clone(), "Test", var.span).into();
            let then = self.block(span, |this| this.primitive(Primitive::Select, args, Some(var), var.span));
            let otherwise = self.block(span, |this| this.phrase(default, Goal::Visible(var)));
            self.emit(StmtKind::If { condition, then, otherwise }, var.span);
        }
        self.body(&method.body, Goal::of(head.result.as_ref()));
    }
}
