//! Advice is right: it names the mistake, its edits make the program do what was meant, and a correct program
//! gets none.

mod correct;
mod habits;
mod kinds;

use ozflow::Runtime;
use serde_json::Value;

use crate::support::ozflow;

/// A program with a mistake, words of the advice, and the lines that it prints once mended, joined by spaces.
type Mended<'a> = (&'a str, &'a str, &'a str);

fn report(program: &str) -> String {
    Runtime::builder().check(program).report(false)
}

/// The program after the first fix that is offered, as an editor would apply it from the JSON.
fn after_first_fix(program: &str) -> Option<String> {
    let messages: Vec<Value> = serde_json::from_str(&Runtime::builder().check(program).to_json()).unwrap();
    let edits =
        messages.iter().filter_map(|message| message["edits"].as_array()).find(|it| !it.is_empty())?;
    let offset = |line: &Value, column: &Value| {
        let [line, column] = [line, column].map(|number| number.as_u64().unwrap() as usize - 1);
        let start: usize = program.split_inclusive('\n').take(line).map(str::len).sum();
        start + program[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
    };
    let (mut mended, mut done) = (String::new(), 0);
    for edit in edits {
        mended += &program[done..offset(&edit["line"], &edit["column"])];
        mended += edit["text"].as_str().unwrap();
        done = offset(&edit["end_line"], &edit["end_column"]);
    }
    Some(mended + &program[done..])
}

/// Each program is one fix away from running without a message.
fn assert_mended(cases: &[Mended]) {
    assert_all(cases, |&(program, advice, output)| {
        let said = report(program);
        let Some(mended) = after_first_fix(program).filter(|_| said.contains(advice)) else {
            return Some(format!("{program}\nwanted a fix and {advice:?}, got:\n{said}"));
        };
        let finished = ozflow(&["run", "--timeout", "60"], &mended);
        let printed = finished.stdout.lines().collect::<Vec<_>>().join(" ");
        ((finished.status, &*printed, &*finished.stderr) != (0, output, ""))
            .then(|| format!("{program}\nbecame\n{mended}\n{printed}\n{}", finished.stderr))
    });
}

/// Running each program gives this advice, and no fix is offered, since it would be a guess.
fn assert_told(cases: &[(&str, &str)]) {
    assert_all(cases, |&(program, advice)| {
        let (said, fix) = (ozflow(&["run", "--timeout", "60"], program).stderr, after_first_fix(program));
        (!said.contains(advice) || fix.is_some())
            .then(|| format!("{program}\nwanted {advice:?}, got {fix:?}\n{said}"))
    });
}

fn assert_all<T>(cases: &[T], fault: impl Fn(&T) -> Option<String>) {
    let faults: Vec<String> = cases.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n-----\n"));
}
