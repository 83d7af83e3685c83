// Shows one step, and the state that it leaves.

import { drawBoxes, markState } from "./boxes.js";
import { last, steps, storeAt, trace } from "./data.js";
import { byId, element, inputById, reveal } from "./dom.js";
import { histories, showInLanes } from "./lanes.js";
import { Listing } from "./listing.js";
/** @import { Binding, Thread } from "./data.js" */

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

const sourceListing = new Listing(byId("source"), trace.source);
const kernelListing = new Listing(byId("kernel"), trace.kernel);

const outputs = steps.map((step, time) => step.output + (time === last ? trace.ending.output : ""));
export const wholeOutput = outputs.join("");
let written = 0;
const outputEnds = outputs.map((text) => (written += text.length));

/** @param {boolean} isNeeded @param {string} text @returns {HTMLElement[]} */
const remark = (isNeeded, text) => (isNeeded ? [element("div", "more", text)] : []);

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
  const isWoken = histories.get(number)?.some(({ state, from, to }) => state === "woken" && from <= time + 1 && time < to);
  const wasJustWoken = steps[time].events.some(({ event, thread }) => event === "wake" && thread === number);
  const isRunning = number === steps[time].thread;
  const state = own !== "runnable" ? own : isRunning ? "running" : isWoken || wasJustWoken ? "woken" : own;
  const title = element("h3", "", `Thread ${number}`, element("span", "tag", waits ? `parked, waits ${waits}` : state));
  const below = remark(depth > entries.length, `and ${depth - entries.length} more below`);
  const view = element("div", `thread ${state}`, title, ...entries.map(entryView), ...below);
  view.classList.toggle("current", isRunning);
  return view;
}

/** @param {Binding} binding @returns {HTMLElement} */
function bindingView(binding) {
  const { variable, value, waiters } = binding;
  const view = element("div", "binding", element("var", "", variable), value === null ? "" : ` = ${value}`);
  markState(view, binding);
  if (waiters.length > 0) {
    const list = waiters.slice(0, MAX_WAITERS_SHOWN).join(", ") + (waiters.length > MAX_WAITERS_SHOWN ? ", ..." : "");
    view.append(element("span", "tag parked", waiters.length > 1 ? `threads ${list} wait` : `thread ${list} waits`));
  }
  return view;
}

/** @param {number} time */
function showHeadline(time) {
  const { rule, statement, events } = steps[time];
  byId("rule").textContent = rule;
  byId("statement").textContent = statement.text;
  const tags = events.slice(0, MAX_EVENTS_SHOWN).map(({ event, text }) => element("span", `tag ${event}`, text));
  if (time === last) tags.unshift(element("span", `tag ${trace.ending.kind}`, trace.ending.message));
  if (tags.length === 0) tags.push(element("span", "meaning", MEANINGS[rule] ?? ""));
  byId("events").replaceChildren(...tags);
}

/** @param {number} time */
function showStore(time) {
  const bindings = storeAt(time).filter(({ unreachable }) => !unreachable || inputById("garbage").checked);
  byId("store").replaceChildren(...bindings.map(bindingView), ...remark(steps[time].isStoreCut, "and more"));
  drawBoxes(byId("sheet"), byId("boxes-pane").hidden ? [] : bindings);
  for (const pane of [byId("store"), byId("boxes")]) reveal(pane, pane.querySelector(".changed"));
}

/** @param {number} time */
function showOutput(time) {
  const [start, end] = [outputEnds[time - 1] ?? 0, outputEnds[time]];
  const from = Math.max(0, end - MAX_OUTPUT_SHOWN);
  const latest = element("mark", "", wholeOutput.slice(Math.max(from, start), end));
  byId("output").replaceChildren(wholeOutput.slice(from, start), latest);
  byId("output").scrollTop = byId("output").scrollHeight;
}

/** @param {number} time */
export function showStep(time) {
  const { rule, statement, stack, threads, leftOut } = steps[time];
  showHeadline(time);
  showOutput(time);
  const views = threads.map((view) => threadView(view, time));
  byId("stacks").replaceChildren(...views, ...remark(leftOut > 0, `and ${leftOut} more threads`));
  reveal(byId("stacks"), byId("stacks").querySelector(".current"));
  showStore(time);
  showInLanes(time);

  const current = rule === "start" ? undefined : statement;
  const next = stack.length > 0 ? trace.statements[trace.entries[stack[0]][1]] : undefined;
  sourceListing.light(current?.source, next?.source);
  kernelListing.light(current?.kernel, next?.kernel);
}
