//! Classes and methods.
//!
//! A class is made by `{Kernel.newClass Name Parents Methods Attributes Features Properties ?Class}`.
//! `Name` is an atom, `''` if there is none, and the rest are lists: a method is
//! `Label#proc {$ Self Message} .. end`, and an attribute or feature is `init(Name Value)` or `free(Name)`.
//!
//! A method matches its message with `case`, and calls `{Kernel.arityMismatch Message Self}` if that
//! fails. One with defaults calls `{Kernel.checkMessage Message Self Required Optional IsOpen}`, with
//! two lists of features, and then selects the fields.

use super::emitter::Emitter;
use super::pattern::record_pattern;
use super::phrases::{Goal, Phrases};
use super::structure::features;
use crate::diagnostic::Span;
use crate::kernel::tree::{Clause, Operand, Pattern, Primitive, Procedure, StmtKind, Var};
use crate::syntax::shape::variable_name;
use crate::syntax::tree::{Class, Member, Method, MethodParam, PhraseKind};

/// A method's head, with its names resolved.
struct Head {
    receiver: Var,
    message: Var,
    /// The feature and the variable of each parameter.
    params: Vec<(Operand, Var)>,
    result: Option<Var>,
}

pub fn class(inner: &impl Phrases, out: &mut Emitter, class: &Class, target: &Var, span: Span) {
    let name = class.name.as_ref().and_then(variable_name).cloned().unwrap_or_default();
    let parents = class.parents.iter().map(|parent| inner.operand(out, parent)).collect();
    let properties = class.properties.iter().map(|property| inner.operand(out, property)).collect();
    for private in class.member_names().filter_map(|name| inner.names().declared(name.span)) {
        out.call_library("NewName", vec![(&private).into()], private.span);
        out.add_locals([private]);
    }
    let attributes = members(inner, out, &class.attributes);
    let features = members(inner, out, &class.features);
    let mut methods = Vec::new();
    for source in &class.methods {
        let label = inner.operand(out, &source.label);
        let procedure = method(inner, out, source, &label);
        methods.push(out.tuple("#", vec![label, procedure.into()], source.span));
    }

    let mut args = vec![Operand::atom(name)];
    args.extend([parents, methods, attributes, features, properties].map(|items| out.list(items, span)));
    args.push(target.into());
    out.call_kernel("newClass", args, span);
}

fn members(inner: &impl Phrases, out: &mut Emitter, members: &[Member]) -> Vec<Operand> {
    let describe = |member: &Member| {
        let (name, span) = (inner.operand(out, &member.name), member.name.span);
        match member.value.as_ref().map(|value| inner.operand(out, value)) {
            Some(value) => out.tuple("init", vec![name, value], span),
            None => out.tuple("free", vec![name], span),
        }
    };
    members.iter().map(describe).collect()
}

fn method(inner: &impl Phrases, out: &mut Emitter, method: &Method, label: &Operand) -> Var {
    let span = method.span;
    let head = head(inner, out, method);
    let inner = &inner.in_method(head.receiver.clone());
    let body = out.block(span, |out| {
        if method.params.iter().any(|param| param.default.is_some()) {
            select_fields(inner, out, method, &head);
        } else {
            match_message(inner, out, method, label, &head);
        }
    });
    let name = match &method.label.kind {
        PhraseKind::Atom(name) => Some(name),
        _ => variable_name(&method.label),
    };
    let target = out.temporary("Method", span);
    let procedure = Procedure::new(name.cloned(), vec![head.receiver, head.message], body, span);
    out.emit(StmtKind::Proc { target: target.clone(), procedure }, span);
    target
}

fn head(inner: &impl Phrases, out: &mut Emitter, method: &Method) -> Head {
    let features = features(inner, out, method.params.iter().map(|param| param.feature.as_ref()));
    let mut result = None;
    let vars = method.params.iter().map(|MethodParam { target, .. }| match target.kind {
        PhraseKind::Variable(_) => inner.names().used(out, target.span),
        PhraseKind::Dollar => result.insert(out.fresh("R", target.span)).clone(),
        _ => out.fresh("Any", target.span),
    });
    let params = features.into_iter().zip(vars).collect();
    let message = match &method.message {
        Some(name) => inner.names().used(out, name.span),
        None => out.fresh("Message", method.head_span),
    };
    Head { receiver: out.fresh("Self", method.head_span), message, params, result }
}

fn match_message(inner: &impl Phrases, out: &mut Emitter, method: &Method, label: &Operand, head: &Head) {
    let span = method.head_span;
    let fields = head.params.iter().map(|(feature, var)| (feature.clone(), Pattern::Capture(var.clone())));
    let pattern = record_pattern(label.clone(), fields.collect(), method.open);
    let body = out.block(method.span, |out| inner.body(out, &method.body, Goal::of(head.result.as_ref())));
    let args = vec![(&head.message).into(), (&head.receiver).into()];
    let otherwise = Some(out.block(span, |out| out.call_kernel("arityMismatch", args, span)));
    let clauses = vec![Clause::plain(pattern, body)];
    out.emit(StmtKind::Case { subject: (&head.message).into(), clauses, otherwise }, span);
}

fn select_fields(inner: &impl Phrases, out: &mut Emitter, method: &Method, head: &Head) {
    let span = method.head_span;
    let params = || method.params.iter().zip(&head.params);
    let [required, optional] = [false, true].map(|is_optional| {
        let chosen = params().filter(|(param, _)| param.default.is_some() == is_optional);
        out.list(chosen.map(|(_, (feature, _))| feature.clone()).collect(), span)
    });
    let message = Operand::from(&head.message);
    let args = vec![message.clone(), (&head.receiver).into(), required, optional, Operand::bool(method.open)];
    out.call_kernel("checkMessage", args, span);

    for (param, (feature, var)) in params() {
        out.add_locals([var.clone()]);
        let args = vec![message.clone(), feature.clone()];
        let Some(default) = &param.default else {
            out.primitive(Primitive::Select, args, Some(var), var.span);
            continue;
        };
        let condition = out.apply_library("HasFeature", args.clone(), "Test", var.span).into();
        let then = out.block(span, |out| out.primitive(Primitive::Select, args, Some(var), var.span));
        let otherwise = out.block(span, |out| inner.phrase(out, default, Goal::Visible(var)));
        out.emit(StmtKind::If { condition, then, otherwise }, var.span);
    }
    inner.body(out, &method.body, Goal::of(head.result.as_ref()));
}
