//! Functors.
//!
//! A functor is made by `{Kernel.newFunctor Imports ExportedFeatures Body ?Functor}`. Each import is
//! `'import'(Name Url Base)`: `Url` is the atom after `at` or `unit`, and `Base` is the path of the file
//! that holds the functor. `Body` is `proc {$ Modules ?Export} .. end`, which takes the list of imported
//! modules and binds the record `'export'(..)` last.
//!
//! `{Kernel.importField Module Feature ?X}` selects an imported field when it is needed, and
//! `{Kernel.require Imports ?Modules}` links what `require` names.

use super::emitter::Emitter;
use super::phrases::Phrases;
use crate::diagnostic::{Sources, Span, path_to_text};
use crate::kernel::tree::{Operand, StmtKind, Var};
use crate::syntax::shape::exported_feature;
use crate::syntax::tree::{Definitions, Functor, Import};

pub fn functor(
    inner: &impl Phrases,
    out: &mut Emitter,
    sources: &Sources,
    functor: &Functor,
    target: &Var,
    span: Span,
) {
    let (requires, imports) = (linked(inner, &functor.requires), linked(inner, &functor.imports));
    bind_missing_imports(inner, out, &functor.requires);
    if !functor.requires.is_empty() {
        let described = describe_imports(out, sources, &requires, span);
        let modules = out.temporary("Modules", span);
        out.call_kernel("require", vec![described, (&modules).into()], span);
        bind_imports(inner, out, &requires, &modules, span);
    }
    definitions(inner, out, functor.prepare.as_ref());

    let features: Vec<_> =
        functor.exports.iter().map(|export| Operand::Const(exported_feature(export).0)).collect();
    let body = out.temporary("Body", span);
    let (modules, export) = (out.fresh("Modules", span), out.fresh("Export", span));
    out.bind_procedure(&body, vec![modules.clone(), export.clone()], span, |out| {
        bind_imports(inner, out, &imports, &modules, span);
        bind_missing_imports(inner, out, &functor.imports);
        definitions(inner, out, functor.define.as_ref());
        let label = Operand::atom("export");
        if features.is_empty() {
            return out.unify(export, label, span);
        }
        let values =
            functor.exports.iter().map(|export| inner.names().used(out, export.variable.span).into());
        let fields = features.iter().cloned().zip(values).collect();
        out.emit(StmtKind::Record { target: export, label, fields }, span);
    });

    let imports = describe_imports(out, sources, &imports, span);
    let features = out.list(features, span);
    out.call_kernel("newFunctor", vec![imports, features, body.into(), target.into()], span);
}

fn definitions(inner: &impl Phrases, out: &mut Emitter, definitions: Option<&Definitions>) {
    if let Some(definitions) = definitions {
        inner.declaration_part(out, &definitions.declarations);
        inner.statements(out, &definitions.phrases);
    }
}

fn missing_feature(inner: &impl Phrases, import: &Import) -> Option<&'static str> {
    let resolution = inner.names().resolution;
    resolution[resolution.declared_at(import.module.span)?].missing_feature
}

/// The imports, without those of features that ozflow lacks.
fn linked<'p>(inner: &impl Phrases, imports: &'p [Import]) -> Vec<&'p Import> {
    imports.iter().filter(|import| missing_feature(inner, import).is_none()).collect()
}

/// Declares the names of the other imports, which raise when they are needed.
fn bind_missing_imports(inner: &impl Phrases, out: &mut Emitter, imports: &[Import]) {
    for import in imports {
        let Some(feature) = missing_feature(inner, import) else { continue };
        for name in import.features.iter().flat_map(|(_, alias)| alias).chain([&import.module]) {
            let var = inner.names().used(out, name.span);
            out.bind_unsupported(&var, feature, &import.url.as_ref().unwrap_or(&import.module).text);
            out.add_locals([var]);
        }
    }
}

fn describe_imports(out: &mut Emitter, sources: &Sources, imports: &[&Import], span: Span) -> Operand {
    let mut descriptions = Vec::new();
    for Import { module, url, .. } in imports {
        let url = url.as_ref().map_or(Operand::UNIT, |url| Operand::atom(url.text.clone()));
        let path = sources.path(module.span);
        let base = Operand::atom(path.map(path_to_text).unwrap_or_default());
        descriptions.push(out.tuple(
            "import",
            vec![Operand::atom(module.text.clone()), url, base],
            module.span,
        ));
    }
    out.list(descriptions, span)
}

/// Declares the modules and their named fields, and takes them from the list `modules`.
fn bind_imports(inner: &impl Phrases, out: &mut Emitter, imports: &[&Import], modules: &Var, span: Span) {
    if imports.is_empty() {
        return;
    }
    let vars: Vec<Var> = imports.iter().map(|import| inner.names().used(out, import.module.span)).collect();
    out.bind_list(modules, vars.iter().map(Operand::from).collect(), Operand::nil(), span);
    for (import, module) in imports.iter().zip(vars) {
        for (feature, alias) in &import.features {
            let Some(alias) = alias else { continue };
            let (feature, field) = (inner.operand(out, feature), inner.names().used(out, alias.span));
            out.call_kernel("importField", vec![(&module).into(), feature, (&field).into()], alias.span);
            out.add_locals([field]);
        }
        out.add_locals([module]);
    }
}
