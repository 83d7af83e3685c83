//! The binary as Mozart's `ozc` and `ozengine`, which `ozflow setup` makes it.

mod compiler;
mod engine;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::support::{Finished, command, finish, ozflow_in};

/// A folder of files, and the two tools in another.
struct Project {
    tools: TempDir,
    folder: TempDir,
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Self { tools: tempfile::tempdir().unwrap(), folder: tempfile::tempdir().unwrap() };
        assert_eq!(ozflow_in(project.tools.path(), &["setup", "."], b"").status, 0);
        std::os::unix::fs::symlink(command().get_program(), project.tools.path().join("bin/ozflow")).unwrap();
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn at(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.at(&name).parent().unwrap()).unwrap();
        fs::write(self.at(name), content).unwrap();
    }

    /// Runs a line in the shell, with the tools first in its path.
    fn shell(&self, line: &str) -> Finished {
        let path = format!("{}/bin:{}", self.tools.path().display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        finish(shell.args(["-c", line]).current_dir(self.folder.path()).env_clear().env("PATH", path), b"")
    }

    /// What a line prints that ends well, without a byte on standard error.
    fn output(&self, line: &str) -> String {
        let finished = self.shell(line);
        assert_eq!((finished.status, &*finished.stderr), (0, ""), "{line}");
        finished.stdout
    }

    /// Checks that a line fails with status 1, and says each of these things.
    fn fails(&self, line: &str, parts: &[&str]) {
        let Finished { status, stderr, .. } = self.shell(line);
        assert!(
            status == 1 && parts.iter().all(|part| stderr.contains(part)),
            "{line}: status {status}\n{stderr}"
        );
    }
}

const MAKEFILE: &str = "\
all: build/Main.oza build/Board.ozf build/players/Player.ozf Game

build/Main.oza: src/Main.oz
\tmkdir -p build/players
\tozc -c $< -o $@
build/%.ozf: src/%.oz src/size.oz
\tozc -c $< -o $@
build/players/Player.ozf: src/Random.oz
\tozc -DBOLD -c $< -o $@
Game: src/Game.oz
\tozc -x $<
run:
\tozengine build/Main.oza --rounds=2
";

#[test]
fn make_builds_a_project_that_runs_without_its_sources() {
    let main = "functor import Application System Board Player at 'players/Player.ozf' define
        Rounds = {Application.getArgs record(rounds(single type:int default:1))}.rounds
        Inbox = {Player.start}
        for _ in 1..Rounds do M = {Send Inbox move($)} in {Wait M.1} {Wait M.2} {System.show M} end
        {System.show {Board.count} + 0} end";
    let board = "functor export Size Count prepare \\insert 'size.oz'\n define
        Moves = {NewCell 0}  fun {Count} Moves := @Moves + 1 end end";
    let player = "functor import Board at '../Board.ozf' export Start define
        class Player meth init skip end meth move($) \\ifdef BOLD\n Board.size#{Board.count} \\endif\n end end
        fun {Start} Stream Self = {New Player init} in thread {ForAll Stream Self} end {NewPort Stream} end end";
    let project = Project::new(&[
        ("Makefile", MAKEFILE),
        ("src/Main.oz", main),
        ("src/Board.oz", board),
        ("src/size.oz", "Size = 8"),
        ("src/Random.oz", player),
        ("src/Game.oz", "functor import Main at 'build/Main.oza' define {Wait Main} end"),
    ]);
    assert_eq!(project.output("make -s && rm -r src && make -s run"), "8#0\n8#1\n2\n");
    assert_eq!(project.output("mkdir elsewhere && cd elsewhere && ../Game"), "8#0\n1\n");
    assert_eq!(project.output("ozflow run --engine machine build/Main.oza"), "8#0\n1\n");
}

#[test]
fn setup_says_what_to_set_and_replaces_nothing_foreign() {
    let project = Project::new(&[("mozart/bin/ozengine", "the real one")]);
    let advice = project.output("ozflow setup \"it's here\" >/dev/null && ozflow setup \"it's here\"");
    let home = project.at("it's here").canonicalize().unwrap().display().to_string();
    assert!(advice.contains(&format!("\"oz.ozenginePath\": \"{home}/bin/ozengine\"")), "{advice}");
    assert!(advice.contains(&format!("(setenv \"OZHOME\" \"{home}\")")), "{advice}");
    let exports: Vec<&str> = advice.lines().filter(|line| line.starts_with("  export ")).collect();
    let found = project.output(&format!("{}; command -v ozc; echo \"$OZHOME\"", exports.join(";")));
    assert_eq!(found, format!("{home}/bin/ozc\n{home}\n"));

    assert_eq!(project.shell("ozflow setup mozart").status, 2);
    assert_eq!(project.output("ls mozart/bin; cat mozart/bin/*"), "ozengine\nthe real one");
    project.write("setup", "{Show a_program}");
    assert_eq!(project.output("ozflow setup"), "a_program\n");
}

#[test]
fn arguments_follow_a_file_or_a_script_without_dashes() {
    let program = "{Show {Map {Application.getArgs plain} StringToAtom}}";
    let project =
        Project::new(&[("a.oz", program), ("script", &format!("#!/usr/bin/env ozflow\n{program}"))]);
    for (line, arguments) in [
        ("ozflow a.oz one --two", "[one '--two']"),
        ("ozflow --seed 1 a.oz --size=3 --seed 2", "['--size=3' '--seed' '2']"),
        ("ozflow a.oz one -- --help", "[one '--' '--help']"),
        ("ozflow a.oz --seed 2", "nil"),
        ("ozflow a.oz --seed 2 -- one", "[one]"),
        ("chmod +x script; ./script -n 1", "['-n' '1']"),
        ("ozflow run script one", "[one]"),
    ] {
        assert_eq!(project.output(line), format!("{arguments}\n"), "{line}");
    }
    assert!(project.output("ozflow a.oz --help").contains("Usage:"));
    for line in ["ozflow run a.oz --sede 1", "ozflow --sede 1 a.oz"] {
        assert_eq!(project.shell(line).status, 2, "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_command_succeeds_when_its_output_is_lost() {
    let project = Project::new(&[("a.oz", "skip"), ("doubtful.oz", "{Show 6 / 3}")]);
    for line in [
        "kernel a.oz",
        "check --format json a.oz",
        "explore --runs 1 a.oz",
        "completions bash",
        "setup s",
        "--help",
        "--version",
    ] {
        let Finished { status, stderr, .. } = project.shell(&format!("ozflow {line} >/dev/full"));
        assert!(status == 2 && stderr.starts_with("error: cannot write the output"), "{line}: {stderr}");
    }
    assert_eq!(project.shell("ozflow check doubtful.oz 2>/dev/full").status, 2);
    project.fails("ozc -E -o - a.oz >/dev/full", &["cannot write the output"]);
}
