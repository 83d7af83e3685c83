//! `ozflow fmt`: each rule of the layout, files as they are saved, and what must hold for any program.

use std::fs;
use std::path::{Path, PathBuf};

use ozflow::{Runtime, Source};
use rayon::prelude::*;

use crate::support::{Finished, ozflow, ozflow_in, project};

fn laid_out(path: Option<&Path>, bytes: &[u8]) -> Result<Vec<u8>, String> {
    ozflow::editing::formatted("text", path, bytes, false).unwrap()
}

fn formatted_bytes(bytes: &[u8]) -> Vec<u8> {
    laid_out(None, bytes).unwrap()
}

fn formatted(text: &str) -> String {
    String::from_utf8(formatted_bytes(text.as_bytes())).unwrap()
}

const LAID_OUT: &str = "\
declare X in
% A comment.
fun {Sum Xs}
   Zero = 0
in
   case Xs
   of nil then Zero
   [] X|Xr then
      X +
      {Sum Xr}
   elseof other andthen
          true then 0
   else {Show a}
        1
   end
end
choice
   X = 1
[] Y in
   X = Y
end
dis X :: 1#2
    X <: 2 then
   skip
[] not X = 1
       X = 2
   end
end
local A
      B in
   A = thread
          f(a:1
            b:[2
               3])
       end
   B =
      tree(
         key:1
      )
   {ForAll A
    proc {$ ?Y}
       Y = 1
    end}
   for I in 1..3
       J in A do
      try
         skip
      catch E then skip
      finally
         skip
      end
   end
end
functor
import
   System
export a:A
       b:B
define
   class A from B
      attr x
           y
      feat
         z
      % Its method.
      meth m(X<=1)
\\ifdef QUIET
         if X then
\\else
         if {Not X} then
\\endif
            skip
         end
      end
   end
end
";

#[test]
fn any_indentation_gives_the_same_layout() {
    for indentation in ["", "\t", "     "] {
        let lines = LAID_OUT.lines().map(|line| format!("{indentation}{} \t\n", line.trim()));
        assert_eq!(formatted(&lines.collect::<String>()), LAID_OUT);
    }
}

#[test]
fn spaces_are_evened_out() {
    for (written, wanted) in [
        (
            "fun{F  X ? Y}if(X)then[ 1 2 ]else{G X}{H}end end",
            "fun {F X ?Y} if (X) then [1 2] else {G X} {H} end end",
        ),
        ("X = 1    Y = [A  B]  {F}  \n", "X = 1  Y = [A B]  {F}\n"),
        ("X =1 Y= N-1 Z=f( a:@ b )%c", "X = 1 Y = N-1 Z=f(a:@b) %c"),
        ("{F X -1 f (a) 1 .2 &  }", "{F X -1 f (a) 1 .2 & }"),
        ("X=thread 1 end|\"a  b\"#'c  d'", "X=thread 1 end|\"a  b\"#'c  d'"),
        ("#!/bin/oz  -x\n\u{c}\n {F}\u{1a}", "#!/bin/oz  -x\n\u{c}\n{F}\u{1a}"),
    ] {
        assert_eq!(formatted(written), wanted);
        assert_eq!(formatted(wanted), wanted);
    }
}

#[test]
fn comments_stay_where_they_belong() {
    for text in [
        "X = 1     % one\nYs = nil  % none,\n          % as yet\n% Next.\nZ = 2\n",
        "case X\n% The end.\nof nil then\n   skip\n   % Nothing to do.\nelse\n   skip\n   % Nor here.\nend\n",
        "local X in\n /* a\n    b */\n   X = \"c\n d \n\"\nend",
    ] {
        assert_eq!(formatted(text), text);
    }
    assert_eq!(formatted("  X = 1 % a\n        % b\n"), "X = 1 % a\n      % b\n");
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let [written, wanted] =
        ["if É  then % é \r\n\t'é'{F}\r &\r\n end\n", "if É then % é\r\n   'é' {F}\r   &\r\nend\n"];
    let savers: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| format!("\u{feff}{text}%😀").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for save in savers {
        assert_eq!(formatted_bytes(&save(written)), save(wanted));
    }
}

/// The `.oz` files in a folder of the project, at any depth.
pub fn oz_files(folder: &str) -> Vec<PathBuf> {
    let (mut files, mut folders) = (Vec::new(), vec![project().join(folder)]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() && !path.ends_with("node_modules") {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "oz") {
                files.push(path);
            }
        }
    }
    files.sort();
    files
}

/// Whether the text parses. If so, its layout must be stable, and differ in nothing that a program means.
fn keeps_meaning(name: &str, path: Option<&Path>, bytes: &[u8]) -> bool {
    let Ok(once) = laid_out(path, bytes) else { return false };
    assert!(laid_out(path, &once).unwrap() == once, "a second run changes {name}");
    let solid = |bytes: &[u8]| Vec::from_iter(bytes.iter().copied().filter(|byte| !b" \t".contains(byte)));
    assert!(solid(bytes) == solid(&once), "more than blanks change in {name}");
    if once != bytes {
        // This tells the compiler where to look for what the text inserts.
        let origin = path.map(|path| format!("\\line 1 '{}'\n", path.display())).unwrap_or_default();
        let kernel = |bytes: &[u8]| {
            let has_inserts = bytes.windows(7).any(|word| word == b"\\insert");
            let text = [if has_inserts { origin.as_bytes() } else { b"" }, bytes].concat();
            Runtime::builder().stderr(std::io::sink()).kernel(Source::new("text", text)).ok()
        };
        assert!(kernel(bytes) == kernel(&once), "the kernel form of {name} changes");
    }
    true
}

#[test]
fn every_file_of_the_project_keeps_its_meaning() {
    let files = ["benches", "docs", "editors", "examples", "src", "tests"].map(oz_files).concat();
    let check =
        |path: &&PathBuf| keeps_meaning(&path.display().to_string(), Some(path), &fs::read(path).unwrap());
    assert!(files.par_iter().filter(check).count() * 10 > files.len() * 9);
}

#[test]
fn generated_programs_keep_their_meaning_however_they_are_spaced() {
    (0..24).into_par_iter().for_each(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = crate::generated::program(seed);
        let mut scattered = String::new();
        for (range, _) in ozflow::editing::highlight(&program) {
            if program[..range.start].ends_with(char::is_whitespace) {
                scattered +=
                    random.choice([" ", " ", "  ", "\t", "\n", " % c\n", "\n\n  ", " /* c */ "]).unwrap();
            }
            scattered += &program[range];
        }
        assert!(keeps_meaning(&format!("seed {seed}"), None, scattered.as_bytes()), "{scattered}");
    });
}

#[test]
fn the_command_checks_replaces_and_leaves_alone() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("a.oz", "if X then\nskip\nend"), ("b.oz", "skip\n"), ("broken.oz", "if X then\nskip")];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let run = |words: &str| ozflow_in(folder.path(), &words.split(' ').collect::<Vec<_>>(), b"");
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();

    assert_eq!(
        run("fmt --check a.oz b.oz"),
        Finished { status: 1, stdout: "a.oz\n".into(), stderr: "".into() }
    );
    assert_eq!(read("a.oz"), files[0].1);
    let Finished { status, stderr, .. } = run("fmt broken.oz absent.oz . a.oz");
    assert_eq!(status, 2);
    for complaint in ["this `if` has no `end`", "broken.oz:1:1", "no such file", "no ordinary file"] {
        assert!(stderr.contains(complaint), "{stderr}");
    }
    assert_eq!([read("broken.oz"), read("a.oz")], [files[2].1, "if X then\n   skip\nend"]);
    assert_eq!(run("fmt --check a.oz b.oz").status, 0);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), files.len());

    assert_eq!(ozflow(&["fmt"], " {Show  1}\r\n").stdout, "{Show 1}\r\n");
    assert!(matches!(ozflow(&["fmt"], "{Show"), Finished { status: 2, stdout, .. } if stdout.is_empty()));
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_whole_and_keeps_its_links_and_permissions() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("a.oz"), folder.path().join("link.oz"));
    fs::write(&file, "  skip").unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o750)).unwrap();
    symlink("a.oz", &link).unwrap();
    let reader = fs::File::open(&file).unwrap();
    assert_eq!(ozflow_in(folder.path(), &["fmt", "link.oz"], b"").status, 0);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "  skip");
    assert_eq!(fs::read_to_string(&file).unwrap(), "skip");
    assert!(link.is_symlink() && file.metadata().unwrap().mode() & 0o777 == 0o750);
}
