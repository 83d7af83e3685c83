// The page of `ozflow trace --html`, in a real browser. `.ci/browser-test` runs this.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { eventually } from "./program.js";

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
async function open(context, program, { options = [], name, screen = {} } = {}) {
  rmSync(path, { force: true });
  trace(program, ["--html", path, ...options], name);
  const page = await browser.newPage({ viewport: { width: 1440, height: 810 }, colorScheme: "light", offline: true, ...screen });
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
      return [each("#rule, #statement, #output"), each(".entry", (node) => node.firstChild.data), each(".binding var"), each(".item > var").sort()];
    });
    const output = all.slice(0, step.step + 1).map((earlier) => earlier.output).join("");
    const entries = step.threads.flatMap((thread) => thread.stack.map((entry) => entry.statement));
    const variables = step.store.map((item) => item.variable);
    assert.deepEqual(shown, [[step.rule, step.statement, output], entries, variables, variables.toSorted()]);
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

/** The steps that pressing a key again and again leads to. */
async function stops(page, key) {
  const found = [await position(page)];
  for (;;) {
    await page.keyboard.press(key);
    if ((await position(page)) === found.at(-1)) return found.slice(1);
    found.push(await position(page));
  }
}

const CALLS = `declare
fun {Square X}
   X * X
end
{Show 1}
{Show {Square 2 + 1}}
{Show 3}`;

test("stepping by line runs one line of the source, and enters calls", async (context) => {
  const page = await open(context, CALLS);
  const all = steps(CALLS);
  const forward = await stops(page, "ArrowDown");
  const shown = forward.map((step) => `${all[step].line} ${all[step].rule}`);
  assert.deepEqual(shown, ["2 procedure", "5 library call", "6 call", "3 operator", "6 library call", "7 library call"]);
  assert.deepEqual(await stops(page, "ArrowUp"), [0, ...forward.slice(0, -1)].toReversed());
  await page.getByRole("button", { name: "Line →" }).click();
  assert.equal(await position(page), forward[0]);
});

test("stepping over a call ends where its body is gone", async (context) => {
  const program = "declare\nfun {Fact N}\nif N == 0 then 1\nelse N * {Fact N-1} end\nend\nX = {Fact 2}\n{Show X}";
  const page = await open(context, program);
  const all = steps(program);
  const calls = all.filter(({ rule }) => rule === "call").map(({ step }) => step);
  const binding = (variable, value) => all.find(({ store }) => store.some((item) => item.variable.startsWith(variable) && item.value === value)).step;
  const forward = await stops(page, "o");
  assert.deepEqual(forward.slice(1), [binding("x", "2"), all.length - 1]);
  assert.deepEqual(await stops(page, "Shift+O"), [forward[1], forward[0], 0]);
  await page.locator("#slider").fill(String(calls[2]));
  await page.locator("#over").click();
  assert.equal(await text(page, "#statement"), "R = 1", "the innermost call, which has just been entered");
});

test("stepping over a call that raises ends at the handler, and over a library call passes what it calls", async (context) => {
  const program = "declare proc {P} raise oops end {Show no} end\ntry {P} catch _ then skip end\n{ForAll [1 2] proc {$ X}\n{Show X} end}\n{Show 3}";
  const page = await open(context, program);
  const all = steps(program);
  const forward = await stops(page, "o");
  const outputs = forward.map((time) => all.slice(0, time + 1).map((step) => step.output).join(""));
  assert.ok(forward.some((time) => all[time].rule === "raise") && !forward.some((time) => all[time].rule === "call"));
  assert.deepEqual([...new Set(outputs)], ["", "1\n2\n", "1\n2\n3\n"]);
});

test("stepping by thread goes to the first step after each switch", async (context) => {
  const page = await open(context, STREAM);
  const all = steps(STREAM);
  const switches = all.filter(({ step, thread }) => step > 0 && all[step - 1].thread !== thread).map(({ step }) => step);
  assert.ok(switches.length > 3);
  assert.deepEqual(await stops(page, "t"), switches);
  assert.ok(await page.locator("#switch").isDisabled());
  assert.deepEqual(await stops(page, "Shift+T"), switches.slice(0, -1).toReversed());
});

test("sequence steps can be hidden", async (context) => {
  const page = await open(context, CALLS);
  const all = steps(CALLS);
  const others = all.filter(({ rule }) => rule !== "sequence").map(({ step }) => step);
  await page.keyboard.press("s");
  assert.deepEqual(await stops(page, "ArrowRight"), others.slice(1));
  assert.deepEqual(await stops(page, "ArrowLeft"), others.slice(0, -1).toReversed());
  await page.locator("#slider").fill(String(all.findIndex(({ rule }) => rule === "sequence")));
  assert.notEqual(await text(page, "#rule"), "sequence");
  await page.locator("#open-view").click();
  await page.getByLabel("Sequence steps").check();
  await page.keyboard.press("ArrowLeft");
  assert.equal(await text(page, "#rule"), "sequence");
});

const GARBAGE = "local X Y in local Z in Z = f(X) end X = p(a:Y b:X) {Show 1} {Wait Y} end";

test("what cannot be reached is dimmed, and can be left out", async (context) => {
  const page = await open(context, GARBAGE);
  await page.keyboard.press("End");
  const dimmed = (selector) =>
    page.locator(selector).evaluateAll((all) => all.filter((node) => getComputedStyle(node).opacity < 0.6).map((node) => node.firstChild.textContent));
  assert.deepEqual([await dimmed(".binding"), await dimmed(".item")], [["z", "k"], ["z", "k"]]);
  await page.locator("#open-view").click();
  await page.getByLabel("Unreachable variables").uncheck();
  assert.deepEqual(await texts(page, ".binding var"), ["x", "y"]);
  const collected = await open(context, GARBAGE, { options: ["--collect"] });
  await collected.keyboard.press("End");
  assert.deepEqual(await texts(collected, ".binding var"), ["x", "y"]);
});

/** Each arrow, which must end at its box. No two boxes may overlap. */
const arrows = (page) =>
  page.evaluate(() => {
    const items = [...document.querySelectorAll(".item")].map((item) => item.getBoundingClientRect());
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    if (items.some((a) => items.some((b) => overlap(a, b)))) return "boxes overlap";
    return [...document.querySelectorAll("#sheet path")].map((path) => {
      const { x, y } = path.getPointAtLength(path.getTotalLength()).matrixTransform(path.getScreenCTM());
      const boxes = [...document.querySelectorAll(".item")].filter((item) => (item.dataset.variable ?? "") === path.dataset.to);
      const touches = ({ left, right, top, bottom }) => left - 4 <= x && x <= right + 4 && top - 4 <= y && y <= bottom + 4;
      return `${path.dataset.from}→${path.dataset.to}${boxes.some((box) => touches(box.getBoundingClientRect())) ? "" : " misses"}`;
    }).sort();
  });

test("the store is drawn as boxes and arrows beside its text", async (context) => {
  const page = await open(context, GARBAGE);
  await page.keyboard.press("End");
  assert.deepEqual(await arrows(page), ["x→x", "x→y", "z→x"]);
  assert.deepEqual(await texts(page, "[data-variable=x] .slot"), ["p", "a", "b"]);
  const [words, boxes] = [await page.locator("#store-pane").boundingBox(), await page.locator("#boxes-pane").boundingBox()];
  assert.ok(words.y === boxes.y && words.x + words.width < boxes.x);
  await page.setViewportSize({ width: 1000, height: 700 });
  await eventually(() => arrows(page), ["x→x", "x→y", "z→x"]);

  const others = await open(context, "declare A B C P Xs in A=B {NewCell A C} proc {P} {Show C} end {MakeList 2 Xs}");
  await others.keyboard.press("End");
  assert.deepEqual(await arrows(others), ["b→a", "c→a", "p→c", "xs→", "xs→xs₂", "→xs₃"]);
});

/** The page does not scroll, and all of these lie on the screen. */
async function assertFits(page, selector) {
  const outside = await page.locator(selector).evaluateAll((all) => {
    const { scrollWidth, scrollHeight, clientWidth, clientHeight } = document.documentElement;
    const fits = ({ left, top, right, bottom }) => left >= 0 && top >= 0 && right <= clientWidth && bottom <= clientHeight;
    const found = all.filter((node) => !fits(node.getBoundingClientRect())).map((node) => node.id);
    return scrollWidth > clientWidth || scrollHeight > clientHeight ? ["the page", ...found] : found;
  });
  assert.deepEqual(outside, []);
}

const fontSize = (page, selector) => page.locator(selector).first().evaluate((node) => parseFloat(getComputedStyle(node).fontSize));
const shoot = (page, name) => process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });

test("on a projector the type is large, and can be made larger", async (context) => {
  const page = await open(context, STREAM, { name: "stream.oz", screen: { viewport: { width: 1920, height: 1080 } } });
  await page.locator("#slider").fill("82");
  await shoot(page, "trace");
  for (const part of [".line", ".entry", ".environment", ".binding", ".box", "#output"]) assert.ok((await fontSize(page, part)) >= 24, part);
  await assertFits(page, "section, footer button");
  await page.keyboard.press("+");
  await page.keyboard.press("+");
  assert.ok((await fontSize(page, ".line")) >= 30);
  await assertFits(page, "section, footer button");
  await page.keyboard.press("-");
  assert.ok((await fontSize(page, ".line")) < 30);
});

test("on a phone the step, the panes and the buttons share the screen", async (context) => {
  const page = await open(context, STREAM, { screen: { viewport: { width: 375, height: 740 }, isMobile: true, hasTouch: true } });
  await page.locator("#switch").tap();
  await page.locator("#line").tap();
  await shoot(page, "trace-phone");
  assert.ok((await position(page)) > 0 && (await fontSize(page, ".line")) >= 14);
  assert.deepEqual(await texts(page, "section:visible h2"), ["Source", "Output", "Stacks", "Store"]);
  await assertFits(page, "header, section, footer button");
  for (const button of await page.locator("footer button").all()) assert.ok((await button.boundingBox()).height >= 40);
  for (const pane of await page.locator("section:visible").all()) assert.ok((await pane.boundingBox()).width > 350);

  await page.locator("#open-view").tap();
  await assertFits(page, "#view");
  await page.getByLabel("Source", { exact: true }).tap();
  await page.getByLabel("Store as boxes").tap();
  assert.ok((await arrows(page)).includes("print→print"));
  await page.setViewportSize({ width: 740, height: 375 });
  await assertFits(page, "header, section, footer button");
  assert.ok((await page.locator("#stacks").boundingBox()).height > 120);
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
  for (const pane of ["#kernel", "#store", "#boxes", "#events"]) assert.ok((await text(page, pane)).includes(markup), pane);
  assert.equal(await page.locator("img, #injected").count(), 0);
  assert.equal(await page.evaluate(() => window.injected), undefined);
});

test("an empty program has a page too", async (context) => {
  const page = await open(context, "");
  await page.keyboard.press("End");
  assert.match(await text(page, "header"), /terminated/);
});
