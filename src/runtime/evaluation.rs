//! Compiles text for a running program, in Mozart's base environment and the variables that it is given.
//!
//! The text and its code are never freed, so they count against the memory limit.

use rustc_hash::FxHashMap;

use super::fault::Fault;
use super::front::{self, Translation};
use super::linker::Linker;
use super::query;
use crate::capacity::on_deep_stack;
use crate::diagnostic::{Diagnostic, FileId, Phase, SourceKind, Sources, Span};
use crate::kernel::{Options, Origin, Pattern, Stmt, StmtKind, Translator, Var};
use crate::library::{Compilation, Compiled, Evaluator, catalogue};
use crate::scheduler::Worker;
use crate::store::Value;
use crate::syntax::tree::{Body, Parsed, Phrase, PhraseKind, Unit};
use crate::syntax::{self, Directives};

/// What a text takes in the tables of files and routines, however short it is.
const TEXT_BYTES: usize = 1 << 10;
/// For a statement, and for each of its operands. Loops of evaluations have shown the fast engine to keep a fifth to
/// three quarters of this, and the machine up to four times as much, for tables of constants.
const STATEMENT_BYTES: usize = 256;
const OPERAND_BYTES: usize = 48;

impl Evaluator for Linker {
    fn compile_text(&self, worker: &mut Worker, compilation: Compilation) -> Compiled {
        on_deep_stack(|| compile(self, worker, compilation))
            .unwrap_or_else(|error| Compiled::refused(Fault::no_compiler(error).diagnostics))
    }

    fn base_names(&self) -> Vec<&'static str> {
        catalogue::names().filter(|name| catalogue::import_for(name).is_none()).collect()
    }
}

fn compile(linker: &Linker, worker: &mut Worker, compilation: Compilation) -> Compiled {
    let (sources, Compilation { file, variables, directives }) = (&*linker.services.sources, compilation);
    let mut translator = translator_with(&variables, directives);
    let mut values: FxHashMap<u32, Value> =
        variables.iter().filter_map(|(name, value)| Some((translator.global(name)?.id, *value))).collect();
    let (translation, text_bytes) = translate(sources, &mut translator, file);
    worker.heap.shared().note_kept(TEXT_BYTES + text_bytes);
    let is_to_run = !translation.is_refused() && query::is_to_run(&translation.switches);
    let Translation { units, diagnostics, switches } = translation;
    let mut compiled =
        Compiled { diagnostics, switches, directives: translator.directives, ..Compiled::default() };
    for unit in units.into_iter().filter(|_| is_to_run) {
        values.extend(unit.declared.iter().map(|variable| (variable.id, worker.heap.variable())));
        let value_of = |variable: &Var| values.get(&variable.id).copied();
        let named = unit.declared.iter().filter(|variable| variable.origin == Origin::Source);
        compiled.declared.extend(named.filter_map(|it| Some((it.name.to_string(), value_of(it)?))));
        compiled.result = unit.value.as_ref().and_then(value_of);
        worker.heap.shared().note_kept(code_bytes(&unit.body.body));
        compiled.units.push(linker.link(worker, unit.body, &|_, variable| value_of(variable), 0));
    }
    compiled
}

/// A feature that no variable can have as its name is passed over.
fn translator_with(variables: &[(&str, Value)], directives: Directives) -> Translator {
    let names = variables.iter().map(|(name, _)| *name).filter(|name| front::is_variable(name));
    let text = names.fold(String::from("declare skip"), |text, name| text + " " + name);
    // Only the scope is wanted, so the text need not be kept.
    let (scratch, mut translator) = (Sources::new(), Translator::new(front::base_environment()));
    let file = scratch.add("<host>", None, text, SourceKind::Library);
    front::translate_here(&scratch, &mut translator, file, Options::default());
    translator.directives = directives;
    translator
}

/// Also gives the length of the text and of what it inserts.
fn translate(sources: &Sources, translator: &mut Translator, file: FileId) -> (Translation, usize) {
    let mut parsed = syntax::parse_with(sources, file, &mut translator.directives);
    let inserted = parsed.inserted.iter().filter_map(|path| path.metadata().ok()).map(|it| it.len() as usize);
    let text_bytes = sources.get(file).text.len() + inserted.sum::<usize>();
    let is_expression = query::is_on(&parsed.switches, "expression");
    if is_expression {
        make_expression(&mut parsed, file);
    }
    let options = Options { module: is_expression, ..Options::default() };
    (front::translate_parsed(sources, translator, parsed, options), text_bytes)
}

/// Reads a text as if it stood in parentheses, so that declarations and statements may come before the expression.
pub(super) fn make_expression(parsed: &mut Parsed, file: FileId) {
    if parsed.units.iter().all(Result::is_ok) {
        let units = std::mem::take(&mut parsed.units).into_iter().flatten().collect();
        parsed.units.push(as_expression(units, Span::new(file, 0..0)).map_err(|error| vec![error]));
    }
}

fn as_expression(mut units: Vec<Unit>, start: Span) -> Result<Unit, Diagnostic> {
    let refuse =
        |span, why| Diagnostic::error("expected an expression").label(span, why).found_in(Phase::Parse);
    if let Some(second) = units.get(1) {
        return Err(refuse(second.declare.unwrap_or(second.span), "an expression cannot go on here"));
    }
    if let Some(last) =
        units.iter().find(|unit| unit.phrases.is_empty()).and_then(|unit| unit.declarations.last())
    {
        return Err(
            refuse(last.span, "this is one of the declarations").hint("Put `in` before the expression.")
        );
    }
    let unit = units.pop().filter(|unit| !unit.phrases.is_empty());
    let Unit { declarations, phrases, span, .. } = unit.ok_or_else(|| refuse(start, "this text has none"))?;
    let height = declarations.iter().chain(&phrases).map(|phrase| phrase.height).max().unwrap_or(0) + 1;
    let kind = PhraseKind::Parenthesized(Box::new(Body { declarations, phrases, span }));
    Ok(Unit { declare: None, declarations: Vec::new(), phrases: vec![Phrase { kind, span, height }], span })
}

/// An estimate of what the code of these statements takes.
fn code_bytes(block: &[Stmt]) -> usize {
    let statement = |statement: &Stmt| match &statement.kind {
        StmtKind::Local(variables, body) => variables.len() * OPERAND_BYTES + code_bytes(body),
        StmtKind::Record { fields, .. } => fields.len() * OPERAND_BYTES,
        StmtKind::List { items: operands, .. }
        | StmtKind::Call { args: operands, .. }
        | StmtKind::Primitive { args: operands, .. } => operands.len() * OPERAND_BYTES,
        StmtKind::Proc { procedure, .. } | StmtKind::Thread(procedure) => {
            STATEMENT_BYTES + procedure.free.len() * OPERAND_BYTES + code_bytes(&procedure.body)
        }
        StmtKind::If { then: first, otherwise: second, .. }
        | StmtKind::Try { body: first, handler: second, .. } => code_bytes(first) + code_bytes(second),
        StmtKind::Case { clauses, otherwise, .. } => {
            let guards = clauses.iter().filter_map(|clause| Some(&clause.guard.as_ref()?.setup));
            let blocks = clauses.iter().map(|clause| &clause.body).chain(guards).chain(otherwise);
            let patterns = clauses.iter().map(|clause| parts(&clause.pattern) * STATEMENT_BYTES);
            blocks.map(|block| code_bytes(block)).chain(patterns).sum()
        }
        StmtKind::Unify(..) | StmtKind::Raise(_) => 0,
    };
    block.iter().map(|it| STATEMENT_BYTES + statement(it)).sum()
}

fn parts(pattern: &Pattern) -> usize {
    1 + match pattern {
        Pattern::Any | Pattern::Capture(_) | Pattern::Equal(_) => 0,
        Pattern::Record { fields, .. } => fields.iter().map(|(_, field)| parts(field)).sum(),
        Pattern::List { items, tail } => items.iter().map(parts).sum::<usize>() + parts(tail),
        Pattern::Alias(_, inner) => parts(inner),
    }
}
