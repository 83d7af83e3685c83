//! Values on their way out of a runtime and back in.

use ozflow::{ErrorKind, Runtime, Value};

use super::{Output, builder, evaluate, runtime};

#[test]
fn a_value_prints_as_show_prints_it_and_comes_back_equal() {
    let stdout = Output::default();
    let runtime = builder().stdout(stdout.clone()).build().unwrap();
    let mut expected = String::new();
    let texts = [
        "[0 ~7 4611686018427387904 ~9223372036854775808 9223372036854775808 1.5 ~1.0e~20]",
        "[true false unit nil 'if' 'two words' '' \"é\" {ByteString.make \"a\\n\"}]",
        "f(a b 4:c z:g(x:nil) 'y y':1 true:2 36893488147419103232:big)",
        "(1#2)#(a|b)#[3#4 (5|6)|7]#'#'(1)#'|'(1 2 3)",
        "local N = {NewName} in N(N:{NewCell 0} p:Map q:{NewPort _}) end",
    ];
    for text in texts {
        let copy = evaluate(&runtime, &format!("declare Original = {text} in {{Show Original}} Original"));
        expected += &format!("{copy}\n");
        runtime.define("Copy", copy).unwrap();
        assert_eq!(evaluate(&runtime, "Copy == Original"), true.into(), "{text}");
    }
    runtime.finish().unwrap();
    assert_eq!(stdout.text(), expected);
}

#[test]
fn rust_types_convert_both_ways() {
    let runtime = runtime();
    let original = vec![("añ".to_owned(), vec![u128::MAX, 0]), (String::new(), Vec::new())];
    runtime.define("X", original.clone()).unwrap();
    assert_eq!(Vec::<(String, Vec<u128>)>::try_from(evaluate(&runtime, "X")).unwrap(), original);
    assert_eq!(Value::tuple("|", [1.into(), Value::atom("nil")]), Value::list([1]));

    let error = u8::try_from(Value::from(256)).unwrap_err();
    assert_eq!(
        (error.kind(), error.summary()),
        (ErrorKind::Conversion, "expected an integer that fits `u8`, found 256".into())
    );
}

#[test]
fn deep_values_need_no_native_stack() {
    let work = || {
        let runtime = Runtime::builder().workers(1).build().unwrap();
        let deep = || {
            (0..50_000).fold(Value::Unit, |inner, level| match level % 2 {
                0 => Value::list([inner]),
                _ => Value::tuple("f", [inner]),
            })
        };
        runtime.define("Deep", deep()).unwrap();
        let copy = evaluate(&runtime, "Deep");
        assert!(copy.clone() == deep());
        assert_eq!(copy.to_string().len(), 25_000 * "f([])".len() + "unit".len());
        assert!(format!("{copy:?}").starts_with("f([f(["));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn shared_parts_stay_shared() {
    let runtime = runtime();
    evaluate(&runtime, "fun {Double N} if N == 0 then leaf else T = {Double N - 1} in node(T T) end end");
    let tree = evaluate(&runtime, "{Double 200}");
    assert!(tree == evaluate(&runtime, "{Double 200}") && tree != evaluate(&runtime, "{Double 199}"));
    assert!(format!("{tree:?}").ends_with(",,,"));
    runtime.define("Tree", tree).unwrap();
    assert_eq!(evaluate(&runtime, "Tree == {Double 200}"), true.into());
}

#[test]
fn a_cycle_is_cut_with_a_handle_that_restores_it() {
    let runtime = runtime();
    for (cycle, text) in
        [("f(X 1)", "f(,,, 1)"), ("1|2|X", "1|2|,,,"), ("0|1|2|local Y = 3|Y in Y end", "0|1|2|3|3|,,,")]
    {
        let copy = evaluate(&runtime, &format!("declare X = {cycle} in X"));
        assert_eq!(copy.to_string(), text);
        runtime.define("Copy", copy).unwrap();
        assert_eq!(evaluate(&runtime, "Copy == X"), true.into());
    }
}

#[test]
fn a_handle_is_refused_by_another_runtime() {
    let (one, other) = (runtime(), runtime());
    let error = other.define("Cell", evaluate(&one, "{NewCell 0}")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Conversion);
}
