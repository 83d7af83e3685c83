//! The names of Mozart's library that ozflow does not provide.

/// Each missing feature, with the modules and top-level names that belong to it.
pub const UNSUPPORTED: &[(&str, &[&str])] = &[
    ("finite domain constraints", &["FD", "Schedule"]),
    ("finite set constraints", &["FS"]),
    ("feature constraints", &["RecordC", "IsRecordC", "TellRecord", "WidthC"]),
    (
        "search and computation spaces",
        &["Search", "SearchOne", "SearchAll", "SearchBest", "Space", "IsSpace", "Combinator"],
    ),
    ("the search tree explorer", &["Explorer", "ExploreOne", "ExploreAll", "ExploreBest"]),
    ("graphical user interfaces", &["Tk", "TkTools", "QTk", "Tix"]),
    ("pickling", &["Pickle", "Load", "Save"]),
    (
        "distributed programming",
        &["Connection", "Remote", "Fault", "Discovery", "DP", "DPInit", "DPStatistics", "VirtualSite"],
    ),
    ("access to the compiler", &["Compiler", "Macro", "Gump", "GumpScanner", "GumpParser", "Narrator"]),
    ("weak references", &["WeakDictionary", "NewWeakDictionary", "IsWeakDictionary", "Finalize"]),
    ("bit arrays and bit strings", &["BitArray", "IsBitArray", "BitString", "IsBitString"]),
    ("foreign pointers", &["ForeignPointer", "IsForeignPointer"]),
    ("URL resolution", &["URL", "Resolve", "DefaultURL"]),
    ("error formatters", &["Error", "ErrorFormatters", "ErrorListener", "Listener"]),
    ("reflection on functors and objects", &["Functor", "ObjectSupport", "Type"]),
    (
        "Mozart's development tools",
        &["Ozcar", "Panel", "Profiler", "Debug", "Emacs", "OPI", "OPIEnv", "EvalDialog", "CompilerPanel"],
    ),
];
