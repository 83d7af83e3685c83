//! Generates the parser from the grammar, and tells the interpreter whether it is being optimised.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rustc-check-cfg=cfg(optimised)");
    // At level 1 some of the interpreter's handlers still call the next instead of jumping to it.
    if !matches!(std::env::var("OPT_LEVEL")?.as_str(), "0" | "1") {
        println!("cargo::rustc-cfg=optimised");
    }
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()
}
