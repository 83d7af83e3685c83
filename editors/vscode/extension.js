// Starts the language server, and feeds text to a REPL in a terminal.

const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { keys, paragraph } = require("./feeding.js");

/** Keys that come before the REPL has taken over its terminal work, but are echoed with their escapes. */
const START_UP_MS = 700;

/** @type {LanguageClient | undefined} */
let client;
/** @type {{ terminal: vscode.Terminal, ready: Promise<unknown> } | undefined} */
let repl;

function command() {
  return vscode.workspace.getConfiguration("ozflow").get("path", "ozflow");
}

/**
 * @param {vscode.TextDocument} document The REPL starts in its folder, where `\insert` looks.
 * @param {string} text
 */
async function feed(document, text) {
  if (text.trim() === "") return;
  if (!repl || repl.terminal.exitStatus) {
    const cwd = document.uri.scheme === "file" ? path.dirname(document.uri.fsPath) : undefined;
    const options = { name: "Oz", shellPath: command(), shellArgs: ["repl"], cwd, isTransient: true };
    const terminal = vscode.window.createTerminal(options);
    const pause = () => new Promise((resolve) => setTimeout(resolve, START_UP_MS));
    repl = { terminal, ready: Promise.resolve(terminal.processId).then(pause) };
  }
  const { terminal, ready } = repl;
  terminal.show(true);
  await ready;
  terminal.sendText(keys(text), false);
}

/** @param {vscode.TextEditor} editor */
async function feedFile({ document }) {
  // Loading it by name gives messages its lines, and finds its imports.
  const isOnDisk = document.uri.scheme === "file" && (!document.isDirty || (await document.save()));
  await feed(document, isOnDisk ? `:load ${document.uri.fsPath}` : document.getText());
}

/** @param {unknown} selection A file and a range, as the protocol has them. */
async function showKernel(selection) {
  try {
    const content = await client?.sendRequest("ozflow/kernel", selection);
    const document = await vscode.workspace.openTextDocument({ language: "oz", content });
    await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside, true);
  } catch (error) {
    vscode.window.showWarningMessage(error instanceof Error ? error.message : String(error));
  }
}

/** @type {Record<string, (editor: vscode.TextEditor) => Promise<void>>} */
const COMMANDS = {
  feedLine: ({ document, selection }) => feed(document, document.lineAt(selection.active.line).text),
  feedParagraph: ({ document, selection }) =>
    feed(document, paragraph(document.getText().split(/\r\n?|\n/), selection.active.line)),
  feedRegion: ({ document, selection }) => feed(document, document.getText(selection)),
  feedFile,
  showKernel: ({ document, selection: { start, end } }) =>
    showKernel({ textDocument: { uri: document.uri.toString() }, range: { start, end } }),
};

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  for (const [name, run] of Object.entries(COMMANDS)) {
    const inEditor = () => vscode.window.activeTextEditor && run(vscode.window.activeTextEditor);
    context.subscriptions.push(vscode.commands.registerCommand(`ozflow.${name}`, inEditor));
  }
  const fileEvents = vscode.workspace.createFileSystemWatcher("**/*.oz");
  context.subscriptions.push(fileEvents);
  client = new LanguageClient(
    "ozflow",
    { command: command(), args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "oz" })),
      synchronize: { fileEvents },
      // The server's one command would show the kernel form as a message, and a document is better.
      middleware: { executeCommand: (_, [selection]) => showKernel(selection) },
    },
  );
  await client.start();
}

async function deactivate() {
  await client?.stop();
}

module.exports = { activate, deactivate };
