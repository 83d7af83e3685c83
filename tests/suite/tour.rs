//! Each command of `docs/tour.md` prints what the page says.
//!
//! An `oz` block is saved under the name in its first line. In a `console` block, a line with `$` is a command, and
//! its output follows, first the program's and then the messages.

use crate::support::{ozflow_in, project};

#[test]
fn each_step_of_the_tour_prints_what_the_page_says() {
    let page = std::fs::read_to_string(project().join("docs/tour.md")).unwrap();
    let (folder, mut commands, mut faults) = (tempfile::tempdir().unwrap(), 0, String::new());
    for block in page.split("```").skip(1).step_by(2) {
        if let Some(program) = block.strip_prefix("oz\n") {
            let name = program.lines().next().and_then(|line| line.strip_prefix("% ")).expect(program);
            assert!(page.matches(&format!(" {name}\n")).count() > 1, "{name} is never run");
            std::fs::write(folder.path().join(name), program).unwrap();
            continue;
        }
        for step in block.strip_prefix("console\n").expect(block).split("$ ozflow ").skip(1) {
            let (command, shown) = step.split_once('\n').unwrap();
            let finished = ozflow_in(folder.path(), &command.split(' ').collect::<Vec<_>>(), b"");
            let output = finished.stdout + &finished.stderr;
            if output != shown {
                faults += &format!("$ ozflow {command}\n{output}");
            }
            commands += 1;
        }
    }
    assert!(faults.is_empty(), "the page does not say so:\n{faults}");
    assert!(commands >= 10);
}
