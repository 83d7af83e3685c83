//! The modules, with their top-level aliases and the fields that are written in Oz.

/// A record of built-ins, constants, and the exports of an Oz part.
pub struct Module {
    pub name: &'static str,
    /// One functor without imports. In it, the module's own name stands for its built-ins alone.
    pub oz_source: Option<&'static str>,
    /// The functor's exports, apart by white space: `field/arity`, or `field` for what is no procedure. A
    /// procedure inside a field may follow as `field.inner/arity`.
    exports: &'static str,
}

impl Module {
    /// The fields of the Oz part, a procedure's with its arity.
    pub fn exports(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> + use<> {
        self.listed().filter(|(path, _)| !path.contains('.'))
    }

    /// The procedures inside those fields, such as `base.all`, with their arities.
    pub fn inner_fields(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> + use<> {
        self.listed().filter(|(path, _)| path.contains('.'))
    }

    fn listed(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> + use<> {
        self.exports.split_ascii_whitespace().map(|export| match export.split_once('/') {
            Some((field, arity)) => (field, arity.parse().ok()),
            None => (export, None),
        })
    }
}

pub fn module(name: &str) -> Option<&'static Module> {
    MODULES.iter().find(|module| module.name == name)
}

/// Includes a module's Oz part. The text lists its exports, a procedure's with its arity.
macro_rules! with_oz {
    ($name:literal, $exports:literal) => {
        Module {
            name: $name,
            oz_source: Some(include_str!(concat!("../oz/", $name, ".oz"))),
            exports: $exports,
        }
    };
}

const fn built_in(name: &'static str) -> Module {
    Module { name, oz_source: None, exports: "" }
}

pub const MODULES: &[Module] = &[
    with_oz!("Value", "byNeed/2 byNeedDot/3 byNeedFuture/2"),
    built_in("Literal"),
    built_in("Atom"),
    built_in("Name"),
    built_in("Unit"),
    built_in("Bool"),
    built_in("Number"),
    built_in("Int"),
    built_in("Float"),
    built_in("Char"),
    with_oz!("String", "token/4 tokens/3"),
    built_in("VirtualString"),
    built_in("ByteString"),
    built_in("VirtualByteString"),
    built_in("Coders"),
    with_oz!(
        "CompactString",
        "append/3 charAt/3 is/2 isPrefix/3 isSuffix/3 length/2 search/5 slice/4 toAtom/2 toString/2"
    ),
    with_oz!(
        "CompactByteString",
        "append/3 byteAt/3 is/2 isPrefix/3 isSuffix/3 length/2 search/5 slice/4 toList/2"
    ),
    with_oz!(
        "List",
        "all/3 allInd/3 allTail/3 allTailInd/3 append/3 drop/3 dropWhile/3 dropWhileInd/3 filter/3
         filterInd/3 flatten/2 foldL/4 foldLInd/4 foldLTail/4 foldLTailInd/4 foldR/4 foldRInd/4
         foldRTail/4 foldRTailInd/4 forAll/2 forAllInd/2 forAllTail/2 forAllTailInd/2 isPrefix/3
         last/2 length/2 make/2 map/3 mapInd/3 member/3 merge/4 nth/3 number/4 partition/4
         partitionInd/4 reverse/2 some/3 someInd/3 sort/3 sub/3 subtract/3 take/3 takeDrop/4
         takeDropWhile/4 takeDropWhileInd/4 takeWhile/3 takeWhileInd/3 withTail/3 zip/4"
    ),
    built_in("Tuple"),
    with_oz!(
        "Record",
        "all/3 allInd/3 dropWhile/3 dropWhileInd/3 filter/3 filterInd/3 foldL/4 foldLInd/4 foldR/4
         foldRInd/4 forAll/2 forAllInd/2 map/3 mapInd/3 partition/4 partitionInd/4 some/3
         someInd/3 takeDropWhile/4 takeDropWhileInd/4 takeWhile/3 takeWhileInd/3 zip/4"
    ),
    built_in("Chunk"),
    built_in("Procedure"),
    built_in("Cell"),
    built_in("Port"),
    built_in("Lock"),
    built_in("Array"),
    with_oz!("Dictionary", "weak"),
    built_in("WeakDictionary"),
    with_oz!("Finalize", "everyGC/1 guardian/2 register/2"),
    with_oz!(
        "BitArray",
        "card/2 clear/2 clone/2 complementToList/2 conj/2 disj/2 disjoint/3 fromList/2 high/2 is/2 low/2
         new/3 nimpl/2 set/2 subsumes/3 test/3 toList/2"
    ),
    built_in("BitString"),
    with_oz!("Object", "new/3 base"),
    built_in("Class"),
    with_oz!("ObjectSupport", "master reflect slave"),
    built_in("Thread"),
    with_oz!("Time", "repeat"),
    with_oz!("Space", "choose/2 waitStable/0"),
    with_oz!(
        "FD",
        "assign/2 distribute/2 list/3 record/4 reflect reflect.dom/2 reflect.domList/2 reflect.max/2 reflect.mid/2
         reflect.min/2 reflect.nbSusps/2 reflect.nextLarger/3 reflect.nextSmaller/3 reflect.size/2 reflect.width/2
         reified reified.card/4 reified.distance/5 reified.dom/3 reified.int/3 reified.sum/4 reified.sumAC/5
         reified.sumACN/5 reified.sumC/5 reified.sumCN/5 tuple/4 watch watch.max/3 watch.min/3 watch.size/3"
    ),
    built_in("Exception"),
    with_oz!("Loop", "for/4 forThread/6 multiFor/2 multiForThread/4"),
    built_in("System"),
    built_in("OS"),
    with_oz!("Open", "file pipe text"),
    built_in("Application"),
    built_in("Property"),
    with_oz!("Module", "apply/2 link/2 manager"),
    built_in("Functor"),
    with_oz!("Compiler", "engine evalExpression/4 interface virtualStringToValue/2"),
    built_in("Pickle"),
    built_in("Browser"),
    built_in("Inspector"),
    with_oz!(
        "Search",
        "all/4 allP/4 allS/4 base base.all/2 base.best/3 base.one/2 best best.bab/5 best.babP/5 best.babS/5
         best.restart/5 best.restartP/5 best.restartS/5 object one one.bound/5 one.boundP/5 one.boundS/5
         one.depth/4 one.depthP/4 one.depthS/4 one.iter/4 one.iterP/4 one.iterS/4 one.lds/4 one.ldsP/4 one.ldsS/4"
    ),
    with_oz!("Explorer", "all/1 best/2 object one/1"),
    with_oz!("QTk", "bell/0 build/2 dialogbox flush/0 newFont/2 newImage/2 newLook/1 setAssertLevel/2 wInfo/2"),
    with_oz!(
        "Tk",
        "batch/1 button canvas canvasTag checkbutton entry font frame image isColor label listbox message return/2
         returnAtom/2 returnFloat/2 returnInt/2 returnList/2 returnListFloat/2 returnListInt/2 returnString/2
         send/1 text toplevel"
    ),
    with_oz!("Widgets", "ask/4 bind/3 check/5 close/1 handle item newHome/2 serve/1 setAction/4"),
    with_oz!("Kernel", "withLock/2"),
    with_oz!("DeepGuard", "cond/3 dis/2 not/1 or/2"),
    with_oz!("Linker", "enter/3 find/3 instantiate/4 lazyField/3 require/2 run/1 start/1"),
    with_oz!("DepthFirst", "all/2 one/2"),
    with_oz!("OptionParser", "parse/3"),
];

/// For each module, its fields that have a top-level name.
#[rustfmt::skip]
pub const ALIASES: &[(&str, &[(&str, &str)])] = &[
    ("Value", &[
        ("ByNeed", "byNeed"), ("ByNeedDot", "byNeedDot"), ("ByNeedFuture", "byNeedFuture"),
        ("CondSelect", "condSelect"),
        ("HasFeature", "hasFeature"), ("IsDet", "isDet"), ("IsFailed", "isFailed"), ("IsFree", "isFree"),
        ("IsFuture", "isFuture"), ("IsKinded", "isKinded"), ("IsNeeded", "isNeeded"), ("Max", "max"),
        ("Min", "min"), ("Wait", "wait"), ("WaitNeeded", "waitNeeded"), ("WaitOr", "waitOr"),
    ]),
    ("Literal", &[("IsLiteral", "is")]),
    ("Atom", &[("IsAtom", "is"), ("AtomToString", "toString")]),
    ("Name", &[("IsName", "is"), ("NewName", "new")]),
    ("Unit", &[("IsUnit", "is")]),
    ("Bool", &[("And", "and"), ("IsBool", "is"), ("Not", "not"), ("Or", "or")]),
    ("Number", &[("Abs", "abs"), ("IsNumber", "is"), ("Pow", "pow")]),
    ("Int", &[
        ("IsInt", "is"), ("IsEven", "isEven"), ("IsNat", "isNat"), ("IsOdd", "isOdd"),
        ("IntToFloat", "toFloat"), ("IntToString", "toString"),
    ]),
    ("Float", &[
        ("Acos", "acos"), ("Asin", "asin"), ("Atan", "atan"), ("Atan2", "atan2"), ("Ceil", "ceil"),
        ("Cos", "cos"), ("Exp", "exp"), ("Floor", "floor"), ("IsFloat", "is"), ("Log", "log"),
        ("Round", "round"), ("Sin", "sin"), ("Sqrt", "sqrt"), ("Tan", "tan"), ("FloatToInt", "toInt"),
        ("FloatToString", "toString"),
    ]),
    ("Char", &[("IsChar", "is")]),
    ("String", &[
        ("IsString", "is"), ("StringToAtom", "toAtom"), ("StringToFloat", "toFloat"),
        ("StringToInt", "toInt"),
    ]),
    ("VirtualString", &[("IsVirtualString", "is")]),
    ("ByteString", &[("IsByteString", "is")]),
    ("VirtualByteString", &[("IsVirtualByteString", "is")]),
    ("CompactString", &[("IsCompactString", "is")]),
    ("CompactByteString", &[("IsCompactByteString", "is")]),
    ("List", &[
        ("All", "all"), ("AllTail", "allTail"), ("Append", "append"), ("Filter", "filter"),
        ("Flatten", "flatten"), ("FoldL", "foldL"), ("FoldLTail", "foldLTail"), ("FoldR", "foldR"),
        ("FoldRTail", "foldRTail"), ("ForAll", "forAll"), ("ForAllTail", "forAllTail"), ("IsList", "is"),
        ("Length", "length"), ("MakeList", "make"), ("Map", "map"), ("Member", "member"),
        ("Merge", "merge"), ("Nth", "nth"), ("Reverse", "reverse"), ("Some", "some"), ("Sort", "sort"),
    ]),
    ("Tuple", &[("IsTuple", "is"), ("MakeTuple", "make")]),
    ("Record", &[
        ("Adjoin", "adjoin"), ("AdjoinAt", "adjoinAt"), ("AdjoinList", "adjoinList"), ("Arity", "arity"),
        ("IsRecord", "is"), ("Label", "label"), ("MakeRecord", "make"), ("Width", "width"),
    ]),
    ("Chunk", &[("IsChunk", "is"), ("NewChunk", "new")]),
    ("Procedure", &[("ProcedureArity", "arity"), ("IsProcedure", "is")]),
    ("Cell", &[
        ("Access", "access"), ("Assign", "assign"), ("Exchange", "exchange"), ("IsCell", "is"),
        ("NewCell", "new"),
    ]),
    ("Port", &[("IsPort", "is"), ("NewPort", "new"), ("Send", "send")]),
    ("Lock", &[("IsLock", "is"), ("NewLock", "new")]),
    ("Array", &[("Get", "get"), ("IsArray", "is"), ("NewArray", "new"), ("Put", "put")]),
    ("Dictionary", &[("IsDictionary", "is"), ("NewDictionary", "new")]),
    ("WeakDictionary", &[("IsWeakDictionary", "is"), ("NewWeakDictionary", "new")]),
    ("BitArray", &[("IsBitArray", "is")]),
    ("BitString", &[("IsBitString", "is")]),
    ("Object", &[("BaseObject", "base"), ("IsObject", "is"), ("New", "new")]),
    ("Class", &[("IsClass", "is")]),
    ("Thread", &[("IsThread", "is")]),
    ("Time", &[("Alarm", "alarm"), ("Delay", "delay")]),
    ("Space", &[("IsSpace", "is")]),
    ("Exception", &[("Raise", "raise")]),
    ("Loop", &[("For", "for"), ("ForThread", "forThread")]),
    ("System", &[("Print", "print"), ("Show", "show")]),
    ("Module", &[("Apply", "apply"), ("Link", "link")]),
    ("Pickle", &[("Load", "load"), ("Save", "save")]),
    ("Browser", &[("Browse", "browse")]),
    ("Inspector", &[("Inspect", "inspect")]),
    ("Search", &[("SearchAll", "base.all"), ("SearchBest", "base.best"), ("SearchOne", "base.one")]),
    ("Explorer", &[("ExploreAll", "all"), ("ExploreBest", "best"), ("ExploreOne", "one")]),
    ("Kernel", &[("LockIn", "withLock")]),
];
