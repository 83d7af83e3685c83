//! Generates the parser from the grammar, and tells the fast engine whether it is being optimised, and whether it
//! has a native tier. On Windows it sizes the main stack.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rustc-check-cfg=cfg(optimised)");
    // At level 1 some of the interpreter's handlers still call the next instead of jumping to it.
    if !matches!(std::env::var("OPT_LEVEL")?.as_str(), "0" | "1") {
        println!("cargo::rustc-cfg=optimised");
    }
    println!("cargo::rustc-check-cfg=cfg(native)");
    let has_backend = matches!(std::env::var("CARGO_CFG_TARGET_ARCH")?.as_str(), "x86_64" | "aarch64");
    if has_backend && std::env::var_os("CARGO_FEATURE_NATIVE").is_some() {
        println!("cargo::rustc-cfg=native");
    }
    // Windows gives the main thread an eighth of the stack that other systems do.
    if std::env::var_os("CARGO_CFG_WINDOWS").is_some() {
        let flag = if std::env::var("CARGO_CFG_TARGET_ENV")? == "msvc" { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{}", 8 << 20);
    }
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()
}
