//! A few procedures of a module's Oz part, cut out with all that they call. Compiling the whole of `List` would take
//! longer than many programs run.
//!
//! The cutting goes by the layout that `ozflow fmt` keeps: each definition starts a line, three spaces in.

use rustc_hash::FxHashSet;

use super::Module;

/// Their bodies only define procedures, and hand none of them out. So a second copy of a helper makes no difference.
const DIVISIBLE: [&str; 2] = ["List", "Record"];

/// The name that a line starts to define.
fn defined_by(line: &str) -> Option<&str> {
    let head = line.strip_prefix("   fun {").or_else(|| line.strip_prefix("   proc {"))?;
    words(head).next()
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|character: char| !character.is_ascii_alphanumeric())
}

/// The variable in an item `Name` or `field:Name` of the exports, if it is for this field.
fn exported_as<'a>(item: &'a str, field: &str) -> Option<&'a str> {
    match item.split_once(':') {
        Some((own, name)) => (own == field).then_some(name),
        None => (item[..1].eq_ignore_ascii_case(&field[..1]) && item[1..] == field[1..]).then_some(item),
    }
}

impl Module {
    pub fn is_divisible(&self) -> bool {
        DIVISIBLE.contains(&self.name)
    }

    /// For a divisible module: a functor with just these of its exports. Each line keeps its number, for exceptions.
    pub fn excerpt(&self, fields: &[&str]) -> Option<String> {
        let (heading, body) = self.oz_source?.trim_end().strip_suffix("end")?.split_once("\ndefine")?;
        let items = heading.split_once("\nexport")?.1.split_ascii_whitespace();
        let variable = |field: &&str| items.clone().find_map(|item| exported_as(item, field));
        let mut pending: Vec<&str> = fields.iter().map(variable).collect::<Option<_>>()?;
        let exports: String =
            fields.iter().zip(&pending).map(|(field, name)| format!(" {field}:{name}")).collect();

        let mut owner = None;
        let with_owner = |line| {
            owner = defined_by(line).or(owner);
            (line, owner.filter(|_| !str::trim_start(line).starts_with('%')))
        };
        let lines: Vec<(&str, Option<&str>)> = body.lines().map(with_owner).collect();
        let mut left_out: FxHashSet<&str> = lines.iter().filter_map(|(_, owner)| *owner).collect();
        while let Some(name) = pending.pop() {
            if left_out.remove(name) {
                let own = lines.iter().filter(|(_, owner)| *owner == Some(name));
                pending.extend(own.flat_map(|(line, _)| words(line)));
            }
        }
        let mut text = format!("functor export{exports} define{}", "\n".repeat(heading.lines().count()));
        for (line, owner) in lines {
            text.extend([if owner.is_some_and(|name| !left_out.contains(name)) { line } else { "" }, "\n"]);
        }
        Some(text + "end")
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use super::super::module;

    #[test]
    fn each_export_of_a_divisible_module_has_an_excerpt() {
        for module in super::DIVISIBLE.map(|name| module(name).unwrap()) {
            module.exports().for_each(|(field, _)| assert!(module.excerpt(&[field]).is_some(), "{field}"));
        }
    }

    #[test]
    fn an_excerpt_has_what_its_exports_call_on_the_same_lines() {
        let list = module("List").unwrap();
        let excerpt = list.excerpt(&["number", "foldR"]).unwrap();
        let names: Vec<_> = excerpt.lines().filter_map(super::defined_by).collect();
        assert_eq!(names, ["Range", "ReverseOnto", "Reverse", "FoldR", "FoldReversed"]);
        for (kept, line) in excerpt.lines().zip(list.oz_source.unwrap().lines()).skip(1) {
            assert!(kept.is_empty() || kept == line, "{kept}");
        }
    }
}
