//! What `Open` makes of a file's bytes, in both dialects.

use std::path::Path;

use crate::support::{Finished, ozflow_in};

const DIALECTS: [&str; 2] = ["mozart1", "mozart2"];

fn run(folder: &Path, dialect: &str, program: &str) -> Finished {
    std::fs::write(folder.join("main.oz"), program).unwrap();
    ozflow_in(folder, &["run", "--timeout", "60", "--dialect", dialect, "main.oz"], b"")
}

/// The copy and the warnings.
fn copy(dialect: &str, bytes: &[u8], size: &str, [reading, writing]: [&str; 2]) -> (Vec<u8>, String) {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("from.dat"), bytes).unwrap();
    let program = format!(
        "declare From = {{New Open.file init(name:'from.dat' flags:[read {reading}])}}
         To = {{New Open.file init(name:'to.dat' flags:[write create {writing}])}}
         proc {{Copy}} case {{From read(list:$ size:{size})}} of nil then skip [] Part then {{To write(vs:Part)}} {{Copy}} end end
         {{Copy}}"
    );
    let finished = run(scratch.path(), dialect, &program);
    assert_eq!(finished.status, 0, "{finished:?}");
    (std::fs::read(scratch.path().join("to.dat")).unwrap(), finished.stderr)
}

#[test]
fn a_copy_is_exact_or_is_warned_of_once() {
    let mut random = fastrand::Rng::with_seed(1);
    let data: Vec<u8> = b"\xFF\xFE\r\n".iter().copied().chain((0..3000).map(|_| random.u8(..))).collect();
    let text = "\u{FEFF}café 5€\r\n".as_bytes();
    for size in ["1", "1024", "all"] {
        assert_eq!(copy("mozart2", &data, size, ["", ""]), (data.clone(), String::new()));
        assert_eq!(copy("mozart1", &data, size, ["binary", "binary"]), (data.clone(), String::new()));
        assert_eq!(copy("mozart1", text, size, ["", ""]), (text.into(), String::new()));
        for flags in [["", ""], ["binary", ""]] {
            let (_, warning) = copy("mozart1", &data, size, flags);
            assert_eq!(warning.matches("warning").count(), 1, "{warning}");
            assert!(
                ["from.dat", "to.dat", "`binary`"].iter().all(|word| warning.contains(word)),
                "{warning}"
            );
        }
    }
}

#[test]
fn data_that_is_only_read_gets_no_warning() {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("data"), b"\xE9\x01\x02").unwrap();
    let program = "declare Bytes = {{New Open.file init(name:data)} read(list:$)}
        {{New Open.file init(name:stdout)} write(vs:\"café \"#{Length Bytes})}";
    let expected = Finished { status: 0, stdout: "café 3".into(), stderr: String::new() };
    assert_eq!(run(scratch.path(), "mozart1", program), expected);
}

#[test]
fn the_standard_streams_can_be_binary() {
    let scratch = tempfile::tempdir().unwrap();
    let program =
        "declare Bytes = {{New Open.file init(name:stdin flags:[read binary])} read(list:$ size:all)}
        {Show Bytes} {{New Open.file init(name:stdout flags:[write binary])} write(vs:Bytes)}";
    std::fs::write(scratch.path().join("main.oz"), program).unwrap();
    assert_eq!(ozflow_in(scratch.path(), &["run", "main.oz"], "é".as_bytes()).stdout, "[195 169]\né");
}

#[test]
fn lines_read_the_same_however_the_file_was_saved() {
    let program = "declare class Lines from Open.file Open.text end In = {New Lines init(name:data)}
        proc {Pass Get} if {Not {In atEnd($)}} then {Show {In Get($)}} {Pass Get} end end
        {Pass getS} {In seek(offset:0)} {Show {In getC($)}} {In unGetC} {Pass getC}";
    let clean = "é 5€\n\nend\n";
    let marked = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
    let wide = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let scratch = tempfile::tempdir().unwrap();
    let read = |dialect, bytes: &[u8]| {
        std::fs::write(scratch.path().join("data"), bytes).unwrap();
        run(scratch.path(), dialect, program)
    };
    for (dialect, first) in DIALECTS.into_iter().zip(["[233 32 53 8364]", "[195 169 32 53 226 130 172]"]) {
        let expected = read(dialect, clean.as_bytes());
        assert!(expected.stdout.starts_with(&format!("{first}\nnil\n[101 110 100]\n")), "{expected:?}");
        for saved in [
            marked.clone().into(),
            clean.replace('\n', "\r").into(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
        ] {
            assert_eq!(read(dialect, &saved), expected, "{saved:?}");
        }
    }
    assert_eq!(read("mozart1", b"\xE9 5\x80\r\n\nend\n"), read("mozart1", clean.as_bytes()));
}

#[test]
fn an_error_names_its_file() {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("notes"), "").unwrap();
    for (program, words) in [
        ("{{New Open.file init(name:notes)} write(vs:a)}", "`notes`: the system refused `write`"),
        (
            "declare F = {New Open.file init(name:notes)} {F close} {F read(list:_)}",
            "`notes`: the file is closed",
        ),
        ("{New Open.file init(name:notes flags:[rw]) _}", "`notes`: a flag is unknown"),
        ("{New Open.file init(url:notes flags:[write]) _}", "`notes`: a URL can only be read"),
        ("{OS.unlink absent}", "`absent`: the system refused `unlink`"),
    ] {
        let finished = run(scratch.path(), "mozart1", program);
        assert!(finished.status == 1 && finished.stderr.contains(words), "{program}: {finished:?}");
    }
}

#[test]
fn a_url_without_a_scheme_is_decoded() {
    let scratch = tempfile::tempdir().unwrap();
    for name in ["a b", "100%25"] {
        std::fs::write(scratch.path().join(name), name).unwrap();
    }
    let program =
        "for U in ['a%20b' '100%25'] do {System.showInfo {{New Open.file init(url:U)} read(list:$)}} end";
    assert_eq!(run(scratch.path(), "mozart1", program).stdout, "a b\n100%25\n");
}

#[test]
fn only_a_write_only_open_of_mozart_2_empties_a_file() {
    let scratch = tempfile::tempdir().unwrap();
    let after = |dialect, flags| {
        std::fs::write(scratch.path().join("data"), "old").unwrap();
        run(
            scratch.path(),
            dialect,
            &format!("{{{{New Open.file init(name:data flags:[{flags}])}} write(vs:n)}}"),
        );
        std::fs::read_to_string(scratch.path().join("data")).unwrap()
    };
    assert_eq!(DIALECTS.map(|dialect| after(dialect, "write")), ["nld", "n"]);
    let others = ["read write create", "write append", "write exclude"];
    assert_eq!(others.map(|flags| after("mozart2", flags)), ["nld", "oldn", "old"]);
}
