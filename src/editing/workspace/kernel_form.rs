//! A selection in the kernel language.

use std::collections::BTreeSet;
use std::ops::Range;

use super::View;
use super::survey::Role;
use super::symbols::listed;
use crate::diagnostic::{SourceKind, Sources, Span};
use crate::kernel::{self, Listing, Options};
use crate::runtime::front;

/// The kernel form of some phrases, or why they have none. An empty selection stands for the definition
/// around it, or else for its line.
pub fn kernel_form(view: &View, mut range: Range<usize>) -> Result<String, String> {
    let (program, document) = (&view.program, view.document());
    if range.is_empty() {
        let around =
            listed(view).into_iter().rfind(|it| it.extent != it.token && it.extent.contains(&range.start));
        range = around.map_or_else(|| document.line(document.line_of(range.start)), |entry| entry.extent);
    }
    let selection = Span::new(view.file, range);
    let inside = program.mentions_in(view.file).iter().filter(|mention| selection.contains(mention.token));
    let outer = inside.filter_map(|mention| match mention.role {
        Role::Defined(index) => {
            Some(&program.survey.definitions[index]).filter(|it| !selection.contains(it.token))
        }
        _ => None,
    });
    let free: BTreeSet<&str> = outer.map(|definition| program.text(definition.token)).collect();

    let (sources, mut translator) = (Sources::new(), front::translator());
    translator.directives.unsaved = view.workspace.texts.clone();
    let mut translate = |text: String| {
        let file = sources.add("selection", Some(document.path.clone()), text, SourceKind::Program);
        front::translate_here(
            &sources,
            &mut translator,
            file,
            Options { interactive: true, ..Options::default() },
        )
    };
    translate(format!("declare {} in skip", Vec::from_iter(free).join(" ")));
    let mut translation = translate(program.text(selection).into());
    if let Some(error) = translation.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        return Err(format!("The selection is no whole phrase that can stand alone: {}", error.title));
    }
    translation.units.iter_mut().for_each(|unit| unit.value = None);
    Ok(Listing::new(&kernel::strict(&translation.units)).text().to_owned())
}
