// Shows one step of a trace at a time. Whatever comes from the program goes into text nodes only.

/**
 * @typedef {[start: number, kind: string, text: string]} Token
 * @typedef {[start: number, end: number] | null} Bytes
 * @typedef {{event: string, thread: number, text: string}} StepEvent
 * @typedef {[number: number, state: string, waits: string, entries: number[], depth: number]} Thread
 * @typedef {[thread: number, rule: string, statement: number, threads: number[], threadsLeftOut: number,
 *            bindings: number[], isStoreCut: boolean, events: StepEvent[], output: string]} Step
 * @typedef {{state: string, from: number, to: number}} Stretch
 */

/** @param {string} id @returns {HTMLElement} */
const byId = (id) => document.getElementById(id);

/**
 * @type {{name: string, ending: {kind: string, message: string, output: string}, source: Token[],
 *   kernel: Token[], statements: {text: string, source: Bytes, kernel: Bytes}[],
 *   environments: {pairs: [string, string][], cut: boolean}[], entries: [environment: number, statement: number][],
 *   bindings: {variable: string, value: ?string, changed: boolean, waiters: number[]}[],
 *   threads: Thread[], steps: Step[]}}
 */
const trace = JSON.parse(byId("data").textContent);
const last = trace.steps.length - 1;

/** Lines from a binding to the thread that it wakes would hide the lanes of a longer trace. */
const MAX_STEPS_WITH_WAKING_LINES = 400;
const MAX_OUTPUT_SHOWN = 5000;
const MAX_EVENTS_SHOWN = 8;
const MAX_WAITERS_SHOWN = 6;

/** What each rule does, for steps that have no event to tell. @type {Record<string, string>} */
const MEANINGS = {
  start: "A new stack holds the statement and the global environment.",
  skip: "Nothing happens.",
  sequence: "Push the rest, then the first statement.",
  local: "Make new unbound variables, and push the body with the identifiers mapped to them.",
  bind: "Unify the two variables.",
  value: "Make the value, and unify the variable with it.",
  procedure: "Pair the code with its contextual environment, and bind the variable to that.",
  if: "Push the branch that the condition chooses.",
  case: "If the pattern matches, push its branch with its identifiers naming the fields; if not, the other.",
  call: "Push the body with its contextual environment plus the parameters.",
  "method call": "Find the method, and push its body.",
  "library call": "The library does its part in one step.",
  operator: "Apply the operator, and unify the result.",
  try: "Push the catch marker, then the body.",
  catch: "Nothing was raised, so the marker is dropped.",
};

/** @param {string} tag @param {string} className @param {...(Node | string)} children @returns {HTMLElement} */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** Scrolls a pane, and not the page, if the node is out of sight. @param {HTMLElement} pane @param {?HTMLElement} node */
function reveal(pane, node) {
  if (!node) return;
  const top = node.offsetTop - pane.scrollTop;
  const height = Math.min(node.offsetHeight, pane.clientHeight / 2);
  if (top < 0 || top + height > pane.clientHeight) pane.scrollTop = node.offsetTop - pane.clientHeight / 4;
}

/** A program's text, in which a range of bytes can be lit. */
class Listing {
  /** @type {{start: number, node: HTMLElement}[]} */
  pieces = [];
  /** @type {HTMLElement[]} */
  marked = [];

  /** @param {HTMLElement} pane @param {Token[]} tokens */
  constructor(pane, tokens) {
    this.pane = pane;
    let count = 0;
    const newLine = () => {
      const line = pane.appendChild(element("div", "line"));
      line.dataset.number = String(++count);
      return line;
    };
    let line = newLine();
    for (const [start, kind, text] of tokens) {
      text.split("\n").forEach((part, index) => {
        if (index > 0) line = newLine();
        if (part) this.pieces.push({ start, node: line.appendChild(element("span", kind, part)) });
      });
    }
    if (!line.hasChildNodes()) line.remove();
  }

  /** @param {Bytes} range @returns {HTMLElement[]} */
  within(range) {
    return this.pieces.filter(({ start }) => range && range[0] <= start && start < range[1]).map(({ node }) => node);
  }

  /** @param {Bytes} current @param {Bytes} next */
  light(current, next) {
    for (const node of this.marked) node.classList.remove("lit", "next");
    const tokens = this.within(current);
    const lines = [...new Set(tokens.map((token) => token.parentElement))];
    const lit = lines.length === 1 ? [...lines, ...tokens] : lines;
    const nextLine = this.within(next)[0]?.parentElement;
    for (const node of lit) node.classList.add("lit");
    nextLine?.classList.add("next");
    this.marked = nextLine ? [...lit, nextLine] : lit;
    reveal(this.pane, lines[0] ?? nextLine);
  }
}

/** What each thread did when. Step n lasts from n to n + 1. @returns {Map<number, Stretch[]>} */
function histories() {
  /** @type {Map<number, Stretch[]>} */
  const all = new Map();
  /** @type {(thread: number, state: string, time: number) => void} */
  const become = (thread, state, time) => {
    if (!all.has(thread)) all.set(thread, []);
    const stretches = all.get(thread);
    if (stretches.at(-1)?.from === time) stretches.pop();
    const latest = stretches.at(-1);
    if (latest) latest.to = latest.state === state ? last + 1 : time;
    if (latest?.state !== state) stretches.push({ state, from: time, to: last + 1 });
  };
  const states = { start: "runnable", park: "parked", wake: "woken", end: "ended" };
  trace.steps.forEach(([thread, , , , , , , events], time) => {
    become(thread, "running", time);
    become(thread, "runnable", time + 1);
    for (const { event, thread: other } of events) {
      // A thread that a timer wakes may hear of it only in its own step.
      if (event in states && !(event === "wake" && other === thread)) become(other, states[event], time + 1);
    }
  });
  return all;
}

/** A length of time as a part of the lanes, which like the slider leave out step 0. @type {(time: number) => string} */
const percent = (time) => `${(100 * time) / Math.max(last, 1)}%`;

/** @param {Map<number, Stretch[]>} all @returns {Map<number, HTMLElement>} */
function drawLanes(all) {
  const lanes = new Map();
  for (const thread of [...all.keys()].sort((a, b) => a - b)) {
    const lane = byId("lanes").appendChild(element("div", "lane", element("b", "", `thread ${thread}`)));
    for (const { state, from, to } of all.get(thread)) {
      if (state === "ended" || from === to) continue;
      const start = Math.max(from, 1);
      Object.assign(lane.appendChild(element("i", state)).style, { left: percent(start - 1), width: percent(to - start) });
    }
    lanes.set(thread, lane);
  }
  trace.steps.forEach(([waker, , , , , , , events], time) => {
    for (const { event, thread } of last <= MAX_STEPS_WITH_WAKING_LINES ? events : []) {
      if (event !== "wake") continue;
      Object.assign(byId("lanes").appendChild(element("div", "waking")).style, {
        left: percent(time),
        top: `calc(${Math.min(waker, thread) - 0.5} * var(--lane))`,
        height: `calc(${Math.abs(waker - thread)} * var(--lane))`,
      });
    }
  });
  return lanes;
}

const history = histories();
const lanes = drawLanes(history);
const cursor = Object.assign(byId("lanes").appendChild(element("div", "")), { id: "cursor" });
const source = new Listing(byId("source"), trace.source);
const kernel = new Listing(byId("kernel"), trace.kernel);
const slider = /** @type {HTMLInputElement} */ (byId("slider"));

const outputs = trace.steps.map((step, time) => step[8] + (time === last ? trace.ending.output : ""));
const output = outputs.join("");
let written = 0;
const outputEnds = outputs.map((text) => (written += text.length));

/** @param {number} number @returns {HTMLElement} */
function entryView(number) {
  const [environment, statement] = trace.entries[number];
  const { pairs, cut } = trace.environments[environment];
  const parts = pairs.flatMap(([identifier, variable], index) => [
    `${index > 0 || cut ? ", " : ""}${identifier}→`,
    element("var", "", variable),
  ]);
  const mapping = element("div", "environment", cut ? "{..." : "{", ...parts, "}");
  return element("div", "entry", trace.statements[statement].text, mapping);
}

/** @param {Thread} thread @param {number} time @returns {HTMLElement} */
function threadView([number, own, waits, entries, depth], time) {
  const isWoken = history.get(number).some(({ state, from, to }) => state === "woken" && from <= time + 1 && time < to);
  const wasJustWoken = trace.steps[time][7].some(({ event, thread }) => event === "wake" && thread === number);
  const isRunning = number === trace.steps[time][0];
  const state = own !== "runnable" ? own : isRunning ? "running" : isWoken || wasJustWoken ? "woken" : own;
  const title = element("h3", "", `Thread ${number}`, element("span", "tag", waits ? `parked, waits ${waits}` : state));
  const view = element("div", `thread ${state}`, title, ...entries.map(entryView));
  if (depth > entries.length) view.append(element("div", "more", `and ${depth - entries.length} more below`));
  view.classList.toggle("current", isRunning);
  return view;
}

/** @param {number} number @returns {HTMLElement} */
function bindingView(number) {
  const { variable, value, changed, waiters } = trace.bindings[number];
  const view = element("div", "binding", element("var", "", variable), value === null ? "" : ` = ${value}`);
  view.classList.toggle("unbound", value === null);
  view.classList.toggle("changed", changed);
  view.classList.toggle("awaited", waiters.length > 0);
  if (waiters.length > 0) {
    const list = waiters.slice(0, MAX_WAITERS_SHOWN).join(", ") + (waiters.length > MAX_WAITERS_SHOWN ? ", ..." : "");
    view.append(element("span", "tag parked", waiters.length > 1 ? `threads ${list} wait` : `thread ${list} waits`));
  }
  return view;
}

/** @param {boolean} isNeeded @param {string} text @returns {HTMLElement[]} */
const remark = (isNeeded, text) => (isNeeded ? [element("div", "more", text)] : []);

/** @param {number} wanted */
function show(wanted) {
  const time = Math.max(0, Math.min(last, wanted));
  const [thread, rule, statement, threadNumbers, leftOut, bindings, isStoreCut, events] = trace.steps[time];
  const threads = threadNumbers.map((number) => trace.threads[number]);

  slider.value = String(time);
  byId("position").textContent = `${time} / ${last}`;
  byId("rule").textContent = rule;
  byId("statement").textContent = trace.statements[statement].text;
  const tags = events.slice(0, MAX_EVENTS_SHOWN).map(({ event, text }) => element("span", `tag ${event}`, text));
  if (time === last) tags.unshift(element("span", `tag ${trace.ending.kind}`, trace.ending.message));
  if (tags.length === 0) tags.push(element("span", "meaning", MEANINGS[rule] ?? ""));
  byId("events").replaceChildren(...tags);
  for (const id of ["first", "back"]) byId(id).toggleAttribute("disabled", time === 0);
  for (const id of ["forward", "last"]) byId(id).toggleAttribute("disabled", time === last);

  const views = threads.map((view) => threadView(view, time));
  byId("stacks").replaceChildren(...views, ...remark(leftOut > 0, `and ${leftOut} more threads`));
  byId("store").replaceChildren(...bindings.map(bindingView), ...remark(isStoreCut, "and more"));
  const [start, end] = [outputEnds[time - 1] ?? 0, outputEnds[time]];
  const from = Math.max(0, end - MAX_OUTPUT_SHOWN);
  byId("output").replaceChildren(output.slice(from, start), element("mark", "", output.slice(Math.max(from, start), end)));

  cursor.style.left = percent(time);
  byId("lanes").querySelector(".current")?.classList.remove("current");
  lanes.get(thread).classList.add("current");

  const top = trace.entries[threads.find(([number]) => number === thread)[3][0]];
  const [current, next] = [rule === "start" ? null : trace.statements[statement], trace.statements[top?.[1]]];
  source.light(current?.source, next?.source);
  kernel.light(current?.kernel, next?.kernel);
  reveal(byId("stacks"), byId("stacks").querySelector(".current"));
  reveal(byId("store"), byId("store").querySelector(".changed"));
  reveal(byId("timeline"), lanes.get(thread));
  byId("output").scrollTop = byId("output").scrollHeight;
}

/** @param {number} steps */
const move = (steps) => show(Number(slider.value) + steps);

/** The page keys are what a presenter's remote control sends. @param {KeyboardEvent} event */
function onKey(event) {
  const forward = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1, End: Infinity, Home: -Infinity };
  const steps = event.key === " " && !(event.target instanceof HTMLButtonElement) ? 1 : forward[event.key];
  if (!steps || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  move(event.shiftKey ? 10 * steps : steps);
}

/** @param {PointerEvent} event */
function onLanes(event) {
  const { left, width } = byId("lanes").getBoundingClientRect();
  if (event.buttons === 1) show(Math.round(((event.clientX - left) / width) * last));
}

document.title = `${trace.name} – ozflow trace`;
byId("name").textContent = trace.name;
slider.max = String(Math.max(last, 0));
if (last < 0) {
  byId("statement").textContent = trace.ending.message;
} else {
  slider.addEventListener("input", () => move(0));
  addEventListener("keydown", onKey);
  for (const type of ["pointerdown", "pointermove"]) byId("lanes").addEventListener(type, onLanes);
  for (const [id, steps] of Object.entries({ first: -Infinity, back: -1, forward: 1, last: Infinity })) {
    byId(id).addEventListener("click", () => move(steps));
  }
  show(0);
}
