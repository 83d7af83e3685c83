// The keys, buttons and switches that choose the step and what is shown of it.

import { last, trace } from "./data.js";
import { byId, inputById } from "./dom.js";
import { histories } from "./lanes.js";
import { byLine, byStep, bySwitch, isSequence, overCall, pastSequences } from "./moves.js";
import { showStep, wholeOutput } from "./state.js";
/** @import { Move } from "./moves.js" */

/** How much one press of + or - changes the type, and the limits of that. */
const ZOOM = { factor: 1.125, least: -3, most: 8 };
/** On a screen as small as this, fewer panes are open at first. */
const PHONE = "(width < 700px) or (height < 500px)";

const slider = inputById("slider");
let now = 0;
let zoom = 0;

/** @type {Move} */
const byShownStep = (time, direction) => (inputById("sequences").checked ? byStep : pastSequences)(time, direction);
/** @type {Move} */
const toEnd = (_, direction) => (direction < 0 ? 0 : last);

/** Each button's move. @type {Record<string, [Move, 1 | -1]>} */
const BUTTONS = {
  first: [toEnd, -1],
  last: [toEnd, 1],
  back: [byShownStep, -1],
  forward: [byShownStep, 1],
  "line-back": [byLine, -1],
  line: [byLine, 1],
  "over-back": [overCall, -1],
  over: [overCall, 1],
  "switch-back": [bySwitch, -1],
  switch: [bySwitch, 1],
};

/** The button that each key stands for. The page keys are what a presenter's remote control sends. @type {Record<string, string>} */
const KEYS = {
  ArrowRight: "forward", PageDown: "forward", " ": "forward", ArrowLeft: "back", PageUp: "back", Home: "first", End: "last",
  ArrowDown: "line", ArrowUp: "line-back", o: "over", O: "over-back", t: "switch", T: "switch-back",
  s: "sequences", "+": "larger", "=": "larger", "-": "smaller",
};

/** A hidden step gives way to the next that is not. @param {number} time */
const unhidden = (time) => (isSequence(time) && !inputById("sequences").checked ? pastSequences(time, 1) : time);

/** @param {string} button @param {number} time */
function destination(button, time) {
  const [move, direction] = BUTTONS[button];
  const found = move(time, direction);
  // Going back to a hidden step may have led to where it started.
  return unhidden(found) === time && found !== time ? unhidden(move(found, direction)) : unhidden(found);
}

/** @param {number} time */
function goTo(time) {
  now = unhidden(Math.max(0, Math.min(last, time)));
  slider.value = String(now);
  byId("position").textContent = `${now} / ${last}`;
  for (const button of Object.keys(BUTTONS)) byId(button).toggleAttribute("disabled", destination(button, now) === now);
  showStep(now);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const button = KEYS[event.key];
  const pressesControl = event.key === " " && event.target instanceof Element && event.target.matches("button, [type=checkbox]");
  if (!button || pressesControl || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (!(button in BUTTONS)) return byId(button).click();
  let time = now;
  const count = event.shiftKey && BUTTONS[button][0] === byShownStep ? 10 : 1;
  for (let done = 0; done < count; done++) time = destination(button, time);
  goTo(time);
}

/** @param {PointerEvent} event */
function onLanes(event) {
  const { left, width } = byId("lanes").getBoundingClientRect();
  if (event.buttons === 1) goTo(Math.round(((event.clientX - left) / width) * last));
}

/** @param {number} change */
function resize(change) {
  zoom = Math.max(ZOOM.least, Math.min(ZOOM.most, zoom + change));
  document.documentElement.style.setProperty("--zoom", String(ZOOM.factor ** zoom));
  goTo(now);
}

function setUpPanes() {
  const closed = matchMedia(PHONE).matches ? ["kernel", "boxes"] : [];
  if (!wholeOutput) closed.push("output");
  for (const pane of ["source", "kernel", "stacks", "store", "boxes", "output"]) {
    const toggle = inputById(`show-${pane}`);
    const follow = () => (byId(`${pane}-pane`).hidden = !toggle.checked);
    toggle.checked = !closed.includes(pane);
    toggle.addEventListener("input", follow);
    follow();
  }
}

document.title = `${trace.name} – ozflow trace`;
byId("name").textContent = trace.name;
document.body.classList.toggle("sequential", histories.size < 2);
slider.max = String(Math.max(last, 0));
setUpPanes();
if (last < 0) {
  byId("statement").textContent = trace.ending.message;
} else {
  slider.addEventListener("input", () => goTo(Number(slider.value)));
  addEventListener("keydown", onKey);
  for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) byId("lanes").addEventListener(type, onLanes);
  for (const button of Object.keys(BUTTONS)) byId(button).addEventListener("click", () => goTo(destination(button, now)));
  byId("larger").addEventListener("click", () => resize(1));
  byId("smaller").addEventListener("click", () => resize(-1));
  // The arrows are drawn for the sizes that the panes have.
  byId("view").addEventListener("change", () => goTo(now));
  addEventListener("resize", () => goTo(now));
  goTo(0);
}
