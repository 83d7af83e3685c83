// The page of `ozflow trace --html`, in a real browser. `.ci/browser-test` runs this.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const STREAM = readFileSync(new URL("stream.oz", import.meta.url), "utf8");
const folder = mkdtempSync(join(tmpdir(), "ozflow-page-"));
const path = join(folder, "trace.html");
let browser;

before(async () => {
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-quic"];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

function trace(program, options, name = "program.oz") {
  writeFileSync(join(folder, name), program);
  return spawnSync(process.env.OZFLOW, ["trace", ...options, name], { cwd: folder, encoding: "utf8" });
}

/** Opens a program's page offline. The test fails if the page asks for anything, or logs an error. */
async function open(context, program, { options = [], name, colorScheme = "light" } = {}) {
  rmSync(path, { force: true });
  trace(program, ["--html", path, ...options], name);
  const page = await browser.newPage({ viewport: { width: 1440, height: 810 }, colorScheme, offline: true });
  const [url, problems] = [pathToFileURL(path).href, []];
  page.on("request", (request) => request.url() !== url && problems.push(request.url()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => problems.push(message.text()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });
  await page.goto(url);
  return page;
}

const text = (page, selector) => page.locator(selector).textContent();
const texts = (page, selector) => page.locator(selector).allTextContents();
const position = async (page) => parseInt(await text(page, "#position"));
const steps = (program) => trace(program, ["--json"]).stdout.trim().split("\n").slice(0, -1).map((line) => JSON.parse(line));

test("keys step forward and back", async (context) => {
  const page = await open(context, STREAM);
  const last = steps(STREAM).length - 1;
  const presses = [
    ["ArrowLeft", 0], ["ArrowRight", 1], ["Space", 2], ["PageDown", 3], ["Shift+ArrowRight", 13], ["ArrowLeft", 12],
    ["PageUp", 11], ["End", last], ["ArrowRight", last], ["Home", 0],
  ];
  for (const [key, wanted] of presses) {
    await page.keyboard.press(key);
    assert.equal(await position(page), wanted, key);
  }
});

test("the slider, the lanes and the buttons move to a step", async (context) => {
  const page = await open(context, STREAM);
  const last = steps(STREAM).length - 1;
  await page.locator("#slider").click();
  const middle = await position(page);
  assert.ok(Math.abs(middle - last / 2) <= 1);
  await page.keyboard.press("ArrowRight");
  assert.equal(await position(page), middle + 1, "a key moves by one step while the slider has the focus");
  await page.locator("#last").click();
  await page.locator("#back").click();
  assert.equal(await position(page), last - 1);
  await page.locator("#lanes").click();
  assert.ok(Math.abs((await position(page)) - last / 2) <= 1);
});

test("each step shows what the JSON trace tells, also on the way back", async (context) => {
  const page = await open(context, STREAM);
  const all = steps(STREAM);
  await page.keyboard.press("End");
  for (const step of all.toReversed()) {
    const shown = await page.evaluate(() => {
      const each = (selector, read = (node) => node.textContent) => [...document.querySelectorAll(selector)].map(read);
      return [each("#rule, #statement, #output"), each(".entry", (node) => node.firstChild.data), each(".binding var")];
    });
    const output = all.slice(0, step.step + 1).map((earlier) => earlier.output).join("");
    const entries = step.threads.flatMap((thread) => thread.stack.map((entry) => entry.statement));
    assert.deepEqual(shown, [[step.rule, step.statement, output], entries, step.store.map((item) => item.variable)]);
    await page.keyboard.press("ArrowLeft");
  }
});

test("a thread parks on a variable, and a binding wakes it", async (context) => {
  const page = await open(context, STREAM);
  const first = (kind) => String(steps(STREAM).find((step) => step.events.some(({ event }) => event === kind)).step);
  await page.locator("#slider").fill(first("park"));
  assert.deepEqual(await texts(page, ".thread.parked h3"), ["Thread 2parked, waits for xs"]);
  assert.deepEqual(await texts(page, ".binding.awaited"), ["xsthread 2 waits"]);

  await page.locator("#slider").fill(first("wake"));
  assert.equal(await text(page, "#events"), "binding xs wakes thread 2");
  assert.deepEqual(await texts(page, ".thread.woken h3"), ["Thread 2woken"]);
  assert.equal((await texts(page, "#kernel span.lit")).join(""), "R = N|T");
  assert.match((await texts(page, "#source .line.lit")).join(""), /else N\|\{Count/);

  const lanes = await page.locator(".lane").evaluateAll((all) => all.map((lane) => [...lane.querySelectorAll("i")].map((part) => part.className)));
  assert.equal(lanes.length, 3);
  assert.deepEqual(lanes[1].slice(0, 5), ["runnable", "running", "parked", "woken", "running"]);
});

test("it follows the light or dark setting", async (context) => {
  const page = await open(context, STREAM);
  const brightness = (property) =>
    page.evaluate((name) => Number(getComputedStyle(document.body)[name].match(/\d+/g)[1]), property);
  assert.ok((await brightness("backgroundColor")) > 200 && (await brightness("color")) < 60);
  await page.emulateMedia({ colorScheme: "dark" });
  assert.ok((await brightness("backgroundColor")) < 60 && (await brightness("color")) > 200);
});

test("with 10,000 steps the file stays small, and a step changes little of the page", async (context) => {
  const page = await open(context, STREAM.replace("{Count 1 4}", "{Count 1 9999}"), { options: ["--max-steps", "10000"] });
  assert.ok(statSync(path).size < 4e6, `${statSync(path).size} bytes`);
  await page.locator("#slider").fill("9000");
  const { changes, nodes, milliseconds } = await page.evaluate(() => {
    const observer = new MutationObserver(() => {});
    observer.observe(document.body, { subtree: true, childList: true, attributes: true });
    const start = performance.now();
    for (let step = 0; step < 100; step++) dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
    const milliseconds = (performance.now() - start) / 100;
    return { changes: observer.takeRecords().length / 100, nodes: document.querySelectorAll("*").length, milliseconds };
  });
  context.diagnostic(`${statSync(path).size} bytes, ${nodes} elements, ${milliseconds.toFixed(1)} ms for a step`);
  assert.ok(changes < 200 && nodes < 5000, `${changes} changes, ${nodes} elements`);
  assert.equal(await position(page), 9100);
  await page.keyboard.press("End");
  assert.equal(await text(page, "#position"), "10000 / 10000");
  assert.match(await text(page, "#events"), /--max-steps reached/);
});

test("program text stays text", async (context) => {
  const markup = "</script><!--<script><img src=x onerror=window.injected=1></style>/* data */ $& é→😀";
  const variable = "`<b id=injected>`";
  const program = `% ${markup}\nlocal ${variable} = '${markup}' in\n{System.showInfo ${variable}}\nraise ${variable} end end`;
  const page = await open(context, program, { name: "<img src=y>.oz" });
  await page.keyboard.press("End");
  assert.equal((await texts(page, "#source .line")).join("\n"), program);
  assert.equal(await text(page, "#output"), `${markup}\n`);
  assert.equal(await text(page, "#name"), "<img src=y>.oz");
  assert.equal((await texts(page, "#source span.lit")).join(""), `raise ${variable} end`);
  for (const pane of ["#kernel", "#store", "#events"]) assert.ok((await text(page, pane)).includes(markup), pane);
  assert.equal(await page.locator("img, #injected").count(), 0);
  assert.equal(await page.evaluate(() => window.injected), undefined);
});

test("an empty program has a page too", async (context) => {
  const page = await open(context, "");
  await page.keyboard.press("End");
  assert.match(await text(page, "header"), /terminated/);
});
