//! The names of Mozart's library that ozflow does not provide.

/// The modules that Mozart ships beside its base and system modules, such as `x-oz://system/adt/Queue.ozf`.
pub const STANDARD_LIBRARY: &str = "Mozart's add-on libraries";

const COMPILER_INSIDES: &str = "access to the compiler's insides";
const NETWORKING: &str = "networking";
const REFLECTION: &str = "reflection";
const WINDOWS: &str = "this part of Tk and QTk";

/// Each missing feature, with the modules and top-level names that belong to it.
const UNSUPPORTED: &[(&str, &[&str])] = &[
    ("scheduling propagators", &["Schedule"]),
    ("finite set constraints", &["FS"]),
    ("feature constraints", &["RecordC", "IsRecordC", "TellRecord", "WidthC"]),
    ("combinators as procedures", &["Combinator"]),
    (WINDOWS, &["TkTools", "Tix"]),
    (
        "distributed programming",
        &["Connection", "Remote", "Fault", "Discovery", "DP", "DPInit", "DPStatistics", "VirtualSite"],
    ),
    (COMPILER_INSIDES, &["Macro", "Gump", "GumpScanner", "GumpParser", "Narrator"]),
    ("foreign pointers", &["ForeignPointer", "IsForeignPointer"]),
    ("URL resolution", &["URL", "Resolve", "DefaultURL"]),
    ("error formatters", &["Error", "ErrorFormatters", "ErrorListener", "Listener"]),
    (REFLECTION, &["Type"]),
    ("several virtual machines in one process", &["VM"]),
    (
        "Mozart's development tools",
        &["Ozcar", "Panel", "Profiler", "Debug", "Emacs", "OPI", "OPIEnv", "EvalDialog", "CompilerPanel"],
    ),
];

/// Each missing feature, with a module that exists and its fields that do not, apart by white space.
const UNSUPPORTED_FIELDS: &[(&str, &str, &str)] = &[
    ("choosing a variable without distributing it", "FD", "choose"),
    ("handlers for signals", "OS", "signal"),
    (
        NETWORKING,
        "OS",
        "accept acceptNonblocking acceptSelect bind connect connectNonblocking getHostByName getServByName
         getSockName listen receiveFrom receiveFromAnon send sendTo socket",
    ),
    (NETWORKING, "Open", "socket"),
    ("search on several computers", "Search", "parallel"),
    (NETWORKING, "Application", "getCgiArgs"),
    ("file descriptors", "OS", "deSelect lSeek open"),
    ("the file handles of Mozart 2", "OS", "fclose fopen fread fseek fwrite stderr stdin stdout"),
    ("facts about the host and its users", "OS", "getpwnam uName"),
    (COMPILER_INSIDES, "Compiler", "assemble parseOzFile parseOzVirtualString"),
    ("pickles with headers or replacements", "Pickle", "loadWithHeader packWithReplacements saveWithHeader"),
    (WINDOWS, "Application", "getGuiArgs"),
    (
        WINDOWS,
        "QTk",
        "buildImageLibrary buildMenu clipboard loadImageLibrary loadTk loadTkPI newBuilder newImageLibrary
         registerWidget saveImageLibrary",
    ),
    (
        WINDOWS,
        "Tk",
        "action addXScrollbar addYScrollbar defineUserCmd getId getPrefix getTclName listener localize menu
         menubutton menuentry optionsManager radiobutton scale scrollbar string textMark textTag variable",
    ),
    (WINDOWS, "Browser", "class"),
    (WINDOWS, "Inspector", "class new"),
    (REFLECTION, "System", "nbSusps printName"),
    (REFLECTION, "Functor", "getId new"),
    (STANDARD_LIBRARY, "Open", "html"),
];

/// The missing feature that a name of Mozart's library belongs to.
pub fn unsupported(name: &str) -> Option<&'static str> {
    UNSUPPORTED.iter().find(|(_, names)| names.contains(&name)).map(|(feature, _)| *feature)
}

/// The missing feature that a field of one of Mozart's modules belongs to.
pub fn unsupported_field(module: &str, field: &str) -> Option<&'static str> {
    let has_field = |fields: &str| fields.split_ascii_whitespace().any(|missing| missing == field);
    UNSUPPORTED_FIELDS.iter().find(|entry| entry.1 == module && has_field(entry.2)).map(|entry| entry.0)
}
