//! Functors.
//!
//! A functor is made by `{Kernel.newFunctor Imports ExportedFeatures Body ?Functor}`. Each import is
//! `'import'(Name Url Base)`: `Url` is the atom after `at` or `unit`, and `Base` is the path of the file
//! that holds the functor. `Body` is `proc {$ Modules ?Export} .. end`, which takes the list of imported
//! modules and binds the record `'export'(..)` last.
//!
//! `{Kernel.importField Module Feature ?X}` selects an imported field when it is needed, and
//! `{Kernel.require Imports ?Modules}` links what `require` names.

use super::LibraryName;
use super::context::Context;
use crate::diagnostic::Span;
use crate::kernel::tree::{Operand, StmtKind, Var};
use crate::syntax::tree::{Definitions, Export, Functor, Import};

impl Context<'_> {
    pub fn functor(&mut self, functor: &Functor, target: &Var, span: Span) {
        if !functor.requires.is_empty() {
            let requires = self.describe_imports(&functor.requires, span);
            let modules = self.temporary("Modules", span);
            self.call_kernel("require", vec![requires, (&modules).into()], span);
            self.bind_imports(&functor.requires, &modules, span);
        }
        self.definitions(functor.prepare.as_ref());

        let features: Vec<_> = functor.exports.iter().map(|export| self.exported_feature(export)).collect();
        self.check_distinct("export", &features);
        let features: Vec<_> = features.into_iter().map(|(feature, _)| feature).collect();

        let body = self.temporary("Body", span);
        let (modules, export) = (self.fresh("Modules", span), self.fresh("Export", span));
        self.bind_procedure(&body, vec![modules.clone(), export.clone()], span, |this| {
            this.bind_imports(&functor.imports, &modules, span);
            this.definitions(functor.define.as_ref());
            let label = Operand::atom("export");
            if features.is_empty() {
                return this.unify(export, label, span);
            }
            let values = functor
                .exports
                .iter()
                .map(|Export { variable, .. }| this.resolve(&variable.text, variable.span));
            let fields = features.iter().cloned().zip(values.map(Operand::from)).collect();
            this.emit(StmtKind::Record { target: export, label, fields }, span);
        });

        let imports = self.describe_imports(&functor.imports, span);
        let features = self.list(features, span);
        self.call_kernel("newFunctor", vec![imports, features, body.into(), target.into()], span);
    }

    fn definitions(&mut self, definitions: Option<&Definitions>) {
        if let Some(definitions) = definitions {
            self.declaration_part(&definitions.declarations);
            self.statements(&definitions.phrases);
        }
    }

    fn exported_feature(&mut self, export: &Export) -> (Operand, Span) {
        if let Some(feature) = &export.feature {
            return (self.operand(feature), feature.span);
        }
        let mut letters = export.variable.text.trim_matches('`').chars();
        let first = letters.next().into_iter().flat_map(char::to_lowercase);
        (Operand::atom(first.chain(letters).collect::<String>()), export.variable.span)
    }

    /// The feature that an imported system module belongs to, if ozflow lacks it.
    fn unsupported_feature(&self, import: &Import) -> Option<&'static str> {
        let name = match &import.url {
            None => &import.module.text,
            Some(url) => url.text.strip_prefix("x-oz://")?.rsplit('/').next()?.split('.').next()?,
        };
        match (self.translator.environment.lookup)(name) {
            LibraryName::Unsupported(feature) => Some(feature),
            LibraryName::Provided | LibraryName::Unknown => None,
        }
    }

    fn describe_imports(&mut self, imports: &[Import], span: Span) -> Operand {
        let mut descriptions = Vec::new();
        for import in imports {
            if self.unsupported_feature(import).is_none() {
                let Import { module, url, .. } = import;
                let url = url.as_ref().map_or(Operand::UNIT, |url| Operand::atom(url.text.clone()));
                let path = self.sources.get(module.span.file).path.as_ref();
                let base = Operand::atom(path.map(|path| path.to_string_lossy()).unwrap_or_default());
                descriptions.push(self.tuple(
                    "import",
                    vec![Operand::atom(module.text.clone()), url, base],
                    module.span,
                ));
            }
        }
        self.list(descriptions, span)
    }

    /// Declares the modules and their named fields. An unsupported one is an error only if it is used.
    fn bind_imports(&mut self, imports: &[Import], modules: &Var, span: Span) {
        let mut linked = Vec::new();
        for import in imports {
            match self.unsupported_feature(import) {
                Some(feature) => {
                    let aliases = import.features.iter().filter_map(|(_, alias)| alias.as_ref());
                    aliases
                        .chain([&import.module])
                        .for_each(|name| self.scope.add_unsupported(&name.text, feature));
                }
                None => linked.push((import, self.declare(&import.module.text, import.module.span))),
            }
        }
        if linked.is_empty() {
            return;
        }
        self.bind_list(
            modules,
            linked.iter().map(|(_, module)| module.into()).collect(),
            Operand::nil(),
            span,
        );
        for (import, module) in linked {
            for (feature, alias) in &import.features {
                let Some(alias) = alias else { continue };
                let (feature, field) = (self.operand(feature), self.declare(&alias.text, alias.span));
                self.call_kernel("importField", vec![(&module).into(), feature, (&field).into()], alias.span);
                self.add_locals([field]);
            }
            self.add_locals([module]);
        }
    }
}
