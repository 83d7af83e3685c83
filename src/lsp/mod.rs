//! `ozflow lsp`: the language server, on standard input and output.
//!
//! The protocol ends here, and every question goes to [`ozflow::editing::workspace`]. `files` follows what the
//! editor has open and turns its places into ours, `requests` answers, and `shapes` writes the answers down.

mod colours;
mod files;
mod incoming;
mod requests;
mod shapes;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::mpsc::Receiver;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use ozflow::capacity::on_deep_stack;
use serde_json::{Value, json};

use self::files::Files;
use self::requests::{Answers, Refusal};
use self::shapes::Client;

/// Serves one editor. The status is 0 if that has asked it to shut down, as the protocol says.
pub fn serve() -> ExitCode {
    let run = |messages| on_deep_stack(|| Server { messages, session: None, is_shut_down: false }.run());
    match incoming::messages().and_then(run) {
        Ok(true) => return ExitCode::SUCCESS,
        Ok(false) => {}
        Err(error) => eprintln!("error: cannot start the language server: {error}"),
    }
    ExitCode::FAILURE
}

struct Server {
    messages: Receiver<Message>,
    /// There from `initialize` on.
    session: Option<(Client, Files)>,
    is_shut_down: bool,
}

impl Server {
    fn run(mut self) -> bool {
        while let Some(message) = self.next_message() {
            match message {
                Message::Request(request) => self.answer(request),
                Message::Notification(notification) if notification.method == "exit" => break,
                Message::Notification(Notification { method, params }) => {
                    if let Some((_, files)) = &mut self.session {
                        guarded(|| files.take_note(&method, &params));
                    }
                }
                Message::Response(_) => {}
            }
        }
        self.is_shut_down
    }

    /// Diagnostics wait until no message does, so that a burst of keys costs one analysis.
    fn next_message(&mut self) -> Option<Message> {
        self.messages.try_recv().ok().or_else(|| {
            let session = self.session.as_mut().filter(|_| !self.is_shut_down);
            for params in session.and_then(|(_, files)| guarded(|| files.news())).unwrap_or_default() {
                self.send(Notification { method: "textDocument/publishDiagnostics".into(), params });
            }
            self.messages.recv().ok()
        })
    }

    /// If the editor has gone, reading will tell.
    fn send(&self, message: impl Into<Message>) {
        message.into().write(&mut std::io::stdout().lock()).ok();
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        let failure =
            || Err(Refusal(ErrorCode::InternalError, "ozflow has a fault. Please report it.".into()));
        let response = match guarded(|| self.result(&method, &params)).unwrap_or_else(failure) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        };
        self.send(response);
    }

    fn result(&mut self, method: &str, params: &Value) -> Result<Value, Refusal> {
        match (method, &mut self.session) {
            _ if self.is_shut_down => {
                Err(Refusal(ErrorCode::InvalidRequest, "the server has shut down".into()))
            }
            ("initialize", None) => {
                self.session = Some((Client::new(&params["capabilities"]), Files::new(params)));
                let about = json!({ "name": "ozflow", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": requests::capabilities(), "serverInfo": about }))
            }
            (_, None) => Err(Refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first".into())),
            ("shutdown", _) => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            ("workspace/executeCommand", _) if params["command"] == requests::KERNEL_COMMAND => {
                let kernel = self.result(requests::KERNEL, &params["arguments"][0])?;
                let params = json!({ "type": 3, "message": kernel });
                self.send(Notification { method: "window/showMessage".into(), params });
                Ok(kernel)
            }
            (_, Some((client, files))) => {
                // These must not miss a file that has come since the disk was last looked at.
                if matches!(method, "textDocument/references" | "textDocument/rename") {
                    files.refresh();
                }
                Answers { client, files, params }.to(method)
            }
        }
    }
}

/// A fault of ours in one answer should not cost the user the server. The panic's message goes to its log.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
