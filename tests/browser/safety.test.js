// What the server of a program's windows refuses. Every request goes to the server that the test has started.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import * as paths from "node:path";
import { test } from "node:test";
import { eventually, start } from "./program.js";

const PROGRAM = "{{QTk.build td(button(text:go action:proc {$} {Show clicked} end))} show}";
const UPGRADE = {
  Connection: "Upgrade",
  Upgrade: "websocket",
  "Sec-WebSocket-Version": 13,
  "Sec-WebSocket-Key": Buffer.alloc(16).toString("base64"),
};

/** Sends a path as it is written, which `fetch` would not. */
async function ask(address, path, headers = {}) {
  const { hostname, host, port } = new URL(address);
  const socket = connect(port, hostname).on("error", () => {});
  const peer = { socket, received: "", closed: new Promise((resolve) => socket.on("close", resolve)) };
  const lines = Object.entries({ Host: host, ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.on("data", (bytes) => (peer.received += bytes)).write(`GET ${path} HTTP/1.1\r\n${lines.join("")}\r\n`);
  await once(socket, "data");
  return Object.assign(peer, { status: Number(peer.received.split(" ")[1]) });
}

/** A text frame, masked with zeros. */
function frame(text, length = Buffer.byteLength(text)) {
  const header = Buffer.alloc(14);
  header.writeUInt16BE(0x81ff);
  header.writeBigUInt64BE(BigInt(length), 2);
  return Buffer.concat([header, Buffer.from(text)]);
}

test("only the right token, host and origin get the page, and nobody gets another file", async (context) => {
  const { address } = await start(context, PROGRAM);
  const { hostname, pathname: home, origin, port } = new URL(address);
  const status = async (path, headers) => (await ask(address, path, headers)).status;
  assert.equal(hostname, "127.0.0.1");
  assert.match(home, /^\/[0-9a-f]{32}\/$/);
  assert.notEqual(new URL((await start(context, PROGRAM)).address).pathname, home);
  assert.equal(await status(home), 200);
  for (const path of ["/", "//", "/main.js", `/${"0".repeat(32)}/`, `${home.slice(0, -2)}/`]) {
    assert.equal(await status(path), 403, path);
  }
  assert.equal(await status(`/${"0".repeat(32)}/socket`, { ...UPGRADE, Origin: origin }), 403);
  assert.equal(await status(home, { Host: `example.test:${port}` }), 403);
  for (const foreign of [{ Origin: "http://example.test" }, { Origin: `${origin}0` }, { Origin: "null" }, {}]) {
    assert.equal(await status(`${home}socket`, { ...UPGRADE, ...foreign }), 403);
  }
  for (const path of [
    "board.oz",
    "gem.gif",
    "../windows/board.oz",
    "..%2f..%2fCargo.toml",
    "../../Cargo.toml",
    "/main.js",
  ]) {
    assert.equal(await status(home + path), 404, path);
  }
});

test("a bad message closes its own connection and no other", async (context) => {
  const { address, prints } = await start(context, PROGRAM);
  const { pathname, origin } = new URL(address);
  const join = () => ask(address, `${pathname}socket`, { ...UPGRADE, Origin: origin });
  const good = await join();
  await eventually(() => good.received.includes('"kind":"button"'), true);
  const id = Number(good.received.match(/"id":(\d+),"kind":"button"/)[1]);
  const texts = ["{", "[]", "[".repeat(100_000), '{"do":"click"}', JSON.stringify({ do: "edit", id, from: -1 })];
  for (const bytes of [...texts.map((text) => frame(text)), frame("", 2 ** 40), Buffer.from("no frame at all")]) {
    const bad = await join();
    assert.equal(bad.status, 101);
    bad.socket.write(bytes);
    await bad.closed;
  }
  good.socket.write(frame(JSON.stringify({ do: "click", id })));
  await prints("clicked");
});

test("the address is opened once, by $BROWSER or else by the desktop's opener", async (context) => {
  const folder = mkdtempSync(paths.join(tmpdir(), "opener"));
  context.after(() => rmSync(folder, { recursive: true }));
  const log = paths.join(folder, "log");
  const usual = process.platform === "darwin" ? "open" : "xdg-open";
  for (const name of [usual, "chosen"]) {
    writeFileSync(paths.join(folder, name), `#!/bin/sh\necho ${name} "$@" | tee -a "${log}"\n`, { mode: 0o755 });
  }
  writeFileSync(log, "");
  const program = "declare W = {QTk.build td} {W show} {W hide} {W show} {Show shown}";
  const screen = { PATH: `${folder}:${process.env.PATH}`, DISPLAY: ":mock", SSH_CONNECTION: "", BROWSER: undefined };
  let expected = "";
  for (const [opener, variables] of [
    [undefined, { BROWSER: "" }],
    [undefined, { BROWSER: paths.join(folder, "missing") }],
    [undefined, { DISPLAY: "", WAYLAND_DISPLAY: "", SSH_CONNECTION: "mock" }],
    [usual, {}],
    ["chosen", { BROWSER: "chosen" }],
  ]) {
    const { address, prints } = await start(context, program, [], { ...screen, ...variables });
    await prints("shown");
    if (opener) expected += `${opener} ${address}\n`;
    await eventually(() => readFileSync(log, "utf8"), expected);
  }
});
