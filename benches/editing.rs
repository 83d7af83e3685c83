//! How soon `ozflow lsp` answers in a file of 5,000 lines, from the editor's side of the pipe.
//!
//! `cargo bench --bench editing` prints the medians, and in brackets the server's processor time.
//! `OZFLOW` names another binary to measure.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

const LINES: usize = 5_000;
const ROUNDS: usize = 51;
const URI: &str = "untitled:large.oz";

/// Twenty lines, with `N` for their number and `M` for that of the twenty before.
const PART: &str = "\
% The sum of a list, and more.
fun {Sum_N Xs Total}
   case Xs
   of nil then Total + {Sum_M [1 2 3] 0}
   [] X|Xr andthen X > 0 then {Sum_N Xr Total+X}
   else {FoldL Xs fun {$ A B} A + B end Total}
   end
end
class Counter_N
   attr count:0
   meth add(Amount by:Factor<=1) count := @count + Amount * Factor end
   meth get($) @count end
end
proc {Run_N Items ?Result}
   Counter = {New Counter_N add(0)}
in
   for Item in Items do {Counter add({Sum_N Item 0})} end
   Result = result(total:{Counter get($)} first:{List.take Items 2} name:\"part\")
end

";

/// One unit, which is the hardest case, with a procedure in the middle whose third line is being typed.
fn program(typed: &str) -> String {
    let part = |n: usize| PART.replace("_N", &n.to_string()).replace("_M", &n.saturating_sub(1).to_string());
    let (count, edited) = (LINES / 20, format!("proc {{Edited Xs}}\n   {{Run1 Xs _}}\n   {typed}\nend\n"));
    let [before, after] = [0..count / 2, count / 2..count].map(|half| half.map(part).collect::<String>());
    format!("declare\n{before}{edited}{after}")
}

struct Server {
    process: Child,
    output: BufReader<ChildStdout>,
}

impl Server {
    /// What its threads have used of the processor, which Linux tells once they rest. On a busy machine that is
    /// far less than the time that passes.
    fn processor_time(&self) -> Duration {
        std::thread::sleep(Duration::from_millis(20));
        let threads =
            std::fs::read_dir(format!("/proc/{}/task", self.process.id())).into_iter().flatten().flatten();
        let used = |path: PathBuf| {
            std::fs::read_to_string(path.join("schedstat")).ok()?.split(' ').next()?.parse().ok()
        };
        threads.filter_map(|thread| used(thread.path()).map(Duration::from_nanos)).sum()
    }

    /// Sends a message, and gives the next that comes back with the time until its last byte, and the processor's.
    fn exchange(&mut self, message: Value) -> ([Duration; 2], Value) {
        let message = message.to_string();
        let bytes = format!("Content-Length: {}\r\n\r\n{message}", message.len());
        let (used, start) = (self.processor_time(), Instant::now());
        self.process.stdin.as_mut().unwrap().write_all(bytes.as_bytes()).unwrap();
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.output.read_line(&mut header).unwrap() > 0, "the server has ended");
        }
        let mut body = vec![0; header.split_whitespace().nth(1).unwrap().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        ([start.elapsed(), self.processor_time() - used], serde_json::from_slice(&body).unwrap())
    }
}

fn main() {
    let binary = std::env::var_os("OZFLOW").unwrap_or(env!("CARGO_BIN_EXE_ozflow").into());
    let mut process =
        Command::new(binary).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut server = Server { output: BufReader::new(process.stdout.take().unwrap()), process };
    server.exchange(json!({ "id": 0, "method": "initialize", "params": {} }));
    let opened = json!({ "textDocument": { "uri": URI, "text": "" } });
    server.exchange(json!({ "method": "textDocument/didOpen", "params": opened }));

    println!("| the file | diagnostics after an edit | hover | completion |\n| --- | --: | --: | --: |");
    for (state, typed, errors) in [
        ("is right", "{Show Xs}", 0),
        ("has an unknown name", "{Show Su}", 1),
        ("is half typed", "{Show {Su", 1),
    ] {
        let mut times = [const { Vec::new() }; 3];
        for _ in 0..ROUNDS {
            let params =
                json!({ "textDocument": { "uri": URI }, "contentChanges": [{ "text": program(typed) }] });
            let (time, news) =
                server.exchange(json!({ "method": "textDocument/didChange", "params": params }));
            assert_eq!(news["params"]["diagnostics"].as_array().unwrap().len(), errors, "{news}");
            times[0].push(time);
            for (index, method, line, column, wanted) in
                [(1, "hover", 2, 5, "proc {Run1"), (2, "completion", 3, 11, "Sum249")]
            {
                let position = json!({ "line": LINES / 2 + line, "character": column });
                let params = json!({ "textDocument": { "uri": URI }, "position": position });
                let request =
                    json!({ "id": 1, "method": format!("textDocument/{method}"), "params": params });
                let (time, answer) = server.exchange(request);
                assert!(answer.to_string().contains(wanted), "{answer}");
                times[index].push(time);
            }
        }
        let [diagnostics, hover, completion] = times.map(|mut times: Vec<[Duration; 2]>| {
            let [passed, used] = [0, 1].map(|clock| {
                times.sort_by_key(|time| time[clock]);
                times[ROUNDS / 2][clock].as_secs_f64() * 1e3
            });
            format!("{passed:.1} ms ({used:.1})")
        });
        println!("| {state} | {diagnostics} | {hover} | {completion} |");
    }
    drop(server.process.stdin.take());
    server.process.wait().unwrap();
}
