// Tests the grammar with VS Code's own tokenizer, and the commands against a stand-in for the editor.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const { keys, paragraph } = require("./feeding.js");

test("each kind of token has its scope", async () => {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync("oz.tmLanguage.json", "utf8"), "oz.json"),
  });
  const grammar = await registry.loadGrammar("source.oz");
  const line = `if Été then {F &% &" 'end' ending ~1.5e3 /* a /* b */ c */ "%"} end % if`;
  const tokens = grammar?.tokenizeLine(line, null).tokens ?? [];
  const scopeOf = (/** @type {string} */ text) =>
    tokens.find((token) => token.endIndex > line.indexOf(text))?.scopes[1];
  const wanted = {
    "if É": "keyword.control.oz",
    Été: "variable.other.oz",
    F: "entity.name.function.oz",
    '&"': "constant.character.oz",
    "end'": "constant.other.symbol.oz",
    ending: "constant.other.symbol.oz",
    e3: "constant.numeric.oz",
    "c *": "comment.block.oz",
    '%"': "string.quoted.double.oz",
    "% if": "comment.line.percentage.oz",
  };
  assert.deepEqual(Object.keys(wanted).map(scopeOf), Object.values(wanted));
});

test("a paragraph ends at blank lines", () => {
  const lines = ["", "a", "b", " ", "", "c"];
  assert.deepEqual(lines.map((_, index) => paragraph(lines, index)), ["", "a\nb", "a\nb", "a\nb", "a\nb", "c"]);
});

test("fed text cannot end its paste", () => {
  assert.equal(keys('"\x1b[201~"\r\n'), '\x1b[200~"\\033[201~"\n\x1b[201~\r');
});

test("the commands of the manifest feed one REPL", async () => {
  /** @type {Map<string, () => Promise<void>>} */
  const commands = new Map();
  /** @type {string[]} */
  const sent = [];
  const lines = ["A = 1", "B = 2", "", "C = 3"];
  const document = {
    uri: { scheme: "file", fsPath: "/a b/c.oz" },
    lineAt: (/** @type {number} */ index) => ({ text: lines[index] }),
    getText: (/** @type {unknown} */ range) => (range ? "B" : lines.join("\r\n")),
  };
  const terminal = { show() {}, sendText: (/** @type {string} */ text) => sent.push(text) };
  const vscode = {
    commands: { registerCommand: commands.set.bind(commands) },
    workspace: { createFileSystemWatcher() {}, getConfiguration: () => new Map() },
    window: {
      activeTextEditor: { document, selection: { active: { line: 1 } } },
      createTerminal: () => sent.push("started") && terminal,
    },
  };
  /** @type {Record<string, unknown>} */
  const standIns = { vscode, "vscode-languageclient/node": { LanguageClient: class { start() {} } } };
  const extension = { exports: { activate: async (/** @type {unknown} */ context) => context } };
  const load = new Function("require", "module", fs.readFileSync("extension.js", "utf8"));
  load((/** @type {string} */ name) => standIns[name] ?? require(name), extension);
  await extension.exports.activate({ subscriptions: [] });

  const { contributes } = require("./package.json");
  for (const listed of [contributes.commands, contributes.keybindings]) {
    assert.deepEqual(listed.map(({ command }) => command), [...commands.keys()]);
  }
  for (const part of ["Line", "Paragraph", "Region", "File"]) await commands.get(`ozflow.feed${part}`)?.();
  assert.deepEqual(sent, ["started", ...["B = 2", "A = 1\nB = 2", "B", ":load /a b/c.oz"].map(keys)]);
});
