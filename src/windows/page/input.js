// Turns the browser's keys, pointer and focus into Tk's events. The program decides which binding fires.

import { make, nodes, send, windowOf } from "./model.js";
import { usableWindows } from "./windows.js";

/** @import { Options, Widget } from "./model.js" */

const [SHIFT, CONTROL, ALT, META, FIRST_BUTTON] = [1, 2, 4, 8, 16];
const EDITABLE = "textarea, select, input:not([type=checkbox], [type=radio])";
const TOOLTIP_DELAY = 1000;
/** The program learns where the pointer is at most this often. */
const POINTER_INTERVAL = 100;

/** @type {WeakMap<EventTarget, Widget>} */
const owners = new WeakMap();
/** @type {WeakMap<Widget, Element>} For each window, what last had the focus in it. */
const focused = new WeakMap();
/** @type {WeakMap<Widget, number>} The last request for the focus that was granted. */
const granted = new WeakMap();
/** @type {Widget[]} */
let usable = [];

/** @param {EventTarget | null} target */
function widgetOf(target) {
  let element = target instanceof Element ? target : null;
  while (element && !owners.has(element)) element = element.parentElement;
  return element ? owners.get(element) : undefined;
}

/**
 * The bindings of this type that an event in the widget may fire.
 * @param {Widget} node
 * @param {string} type
 * @param {Widget} [item]
 */
const bindings = (node, type, item) =>
  [item, node, windowOf(node)].flatMap((listener) => listener?.listens ?? []).filter(([bound]) => bound === type);

/** @param {KeyboardEvent | MouseEvent} event */
function modifiersOf(event) {
  const keys = +event.shiftKey * SHIFT + +event.ctrlKey * CONTROL + +event.altKey * ALT + +event.metaKey * META;
  // The web's second and third buttons are Tk's third and second.
  const held = event instanceof MouseEvent ? event.buttons : 0;
  return keys + FIRST_BUTTON * ((held & 1) | ((held & 4) >> 1) | ((held & 2) << 1));
}

/**
 * @param {Widget | undefined} node
 * @param {string} type
 * @param {Options} [details]
 */
function report(node, type, details) {
  if (node && bindings(node, type).length > 0) send(node, "event", { type, detail: "", ...details });
}

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const node = widgetOf(target);
    if (!node || !target.isConnected) {
      sizes.unobserve(target);
    } else if (target.clientWidth > 0) {
      const [w, h] = [target.clientWidth, target.clientHeight];
      send(node, "measure", { seenWidth: w, seenHeight: h, screenWidth: innerWidth, screenHeight: innerHeight });
      report(node, "Configure", { w, h });
    }
  }
});

/**
 * @param {Widget} node
 * @param {HTMLElement} element
 */
export function adopt(node, element) {
  owners.set(element, node);
  if (node.kind === "canvas") sizes.observe(element);
  if (node.kind === "toplevel" && node.view?.body) sizes.observe(node.view.body);
}

/** @param {Widget} frame */
function activate(frame) {
  const last = focused.get(frame);
  const element = frame.view?.element;
  if (element?.contains(document.activeElement)) return;
  if (last instanceof HTMLElement) last.focus({ preventScroll: true });
  if (!element?.contains(document.activeElement)) (frame.view?.control ?? element)?.focus({ preventScroll: true });
}

/**
 * Gives the focus to a window that has appeared, and to a widget that asks for it.
 * @param {Set<Widget>} changed
 */
export function followFocus(changed) {
  const earlier = usable;
  usable = usableWindows();
  const current = widgetOf(document.activeElement);
  const fresh = usable.findLast((frame) => !earlier.includes(frame) && (frame.kind !== "browser" || !current));
  const wanted = fresh ?? (current && usable.includes(windowOf(current)) ? undefined : usable.at(-1));
  if (wanted) activate(wanted);
  const asking = [...changed].filter((node) => node.options.focus && granted.get(node) !== node.options.focus);
  for (const node of asking.sort((one, other) => one.options.focus - other.options.focus)) {
    const control = node.view?.control ?? node.view?.element;
    if (!control) continue;
    granted.set(node, node.options.focus);
    if (control.tabIndex < 0) control.tabIndex = -1;
    focused.set(windowOf(node), control);
    control.focus({ preventScroll: true });
  }
  for (const { listens, view, kind } of changed) {
    if (view && kind !== "toplevel" && listens?.some(([type]) => type === "Configure")) sizes.observe(view.element);
  }
}

addEventListener("focusin", ({ target }) => {
  const node = widgetOf(target);
  if (node && target instanceof Element) focused.set(windowOf(node), target);
  report(node, "FocusIn");
});
addEventListener("focusout", ({ target }) => report(widgetOf(target), "FocusOut"));

// Keys. A press is reported after what it types, so that its action can read that.

/** @type {(() => void) | undefined} */
let heldBack;

function releaseHeldBack() {
  heldBack?.();
  heldBack = undefined;
}

/**
 * @param {KeyboardEvent} event
 * @param {string} type
 */
function onKey(event, type) {
  releaseHeldBack();
  const node = widgetOf(event.target) ?? usable.at(-1);
  if (!node || event.isComposing || !event.key) return;
  const [detail, modifiers] = [event.key, modifiersOf(event)];
  const fitting = bindings(node, type).filter(([, key, held]) => (!key || key === detail) && !(held & ~modifiers));
  // The browser's own shortcuts and scrolling give way to a binding. Typing and editing do not.
  const isShortcut = (modifiers & (CONTROL | ALT | META)) !== 0;
  const isTyping = event.target instanceof Element && event.target.matches(EDITABLE);
  const claims = isShortcut
    ? fitting.some(([, key, held]) => key && held > SHIFT)
    : fitting.length > 0 && (isTyping ? /^F\d+$/.test(detail) : detail !== "Tab");
  if (claims) event.preventDefault();
  heldBack = () => send(node, "event", { type, detail, modifiers, k: event.keyCode });
  setTimeout(releaseHeldBack);
}

addEventListener("keydown", (event) => onKey(event, "KeyPress"));
addEventListener("keyup", (event) => onKey(event, "KeyRelease"));

// The pointer. While a button is down, its events go to the widget and the item where it was pressed.

/** @type {{ node?: Widget, item?: Widget }} */
let under = {};
let [lastPointer, tooltipTimer] = [0, 0];
const tooltip = Object.assign(make("div", "tooltip"), { role: "tooltip", hidden: true });
document.body.append(tooltip);

/**
 * @param {Widget} node
 * @param {MouseEvent} event
 */
function pointIn({ view, kind }, event) {
  const element = (kind === "toplevel" ? view?.body : view?.element) ?? document.body;
  const { left, top } = element.getBoundingClientRect();
  const [x, y] = [event.clientX - left - element.clientLeft, event.clientY - top - element.clientTop].map(Math.round);
  return { x, y, X: Math.round(event.clientX), Y: Math.round(event.clientY), modifiers: modifiersOf(event) };
}

/**
 * @param {MouseEvent} event
 * @param {string} type
 * @param {Options} [details]
 */
function reportPointer(event, type, details) {
  const { node, item } = under;
  if (!node || bindings(node, type, item).length === 0) return false;
  send(node, "event", { type, detail: "", item: item?.id, ...pointIn(node, event), ...details });
  return true;
}

/**
 * Notes what is under the pointer, and reports what it has left and entered.
 * @param {MouseEvent} event
 * @param {EventTarget | null} target
 */
function track(event, target) {
  const node = target instanceof Element && target.closest(".window > header") ? undefined : widgetOf(target);
  const point = node?.view?.itemAt && pointIn(node, event);
  const item = point && node?.view?.itemAt?.(point.x, point.y);
  if (node === under.node && item === under.item) return;
  const crossing = node === under.node;
  if (!crossing || under.item) reportPointer(event, "Leave", { crossing });
  under = { node, item };
  if (!crossing || item) reportPointer(event, "Enter", { crossing });
}

/** @param {MouseEvent} [event] Without one, the tooltip only goes. */
function restartTooltip(event) {
  clearTimeout(tooltipTimer);
  tooltip.hidden = true;
  const text = under.node?.options.tooltips;
  if (!event || !text) return;
  tooltipTimer = setTimeout(() => {
    Object.assign(tooltip, { textContent: text, hidden: false });
    tooltip.style.inset = `${event.clientY + 18}px auto auto ${event.clientX}px`;
  }, TOOLTIP_DELAY);
}

addEventListener("mousemove", (event) => {
  if (event.buttons === 0 || !nodes.has(under.node?.id ?? 0)) track(event, event.target);
  reportPointer(event, "Motion");
  restartTooltip(event);
  if (event.timeStamp - lastPointer < POINTER_INTERVAL) return;
  lastPointer = event.timeStamp;
  for (const frame of usable) send(frame, "measure", { pointerX: event.clientX, pointerY: event.clientY });
});
document.documentElement.addEventListener("mouseleave", (event) => event.buttons === 0 && track(event, null));

addEventListener("mousedown", (event) => {
  releaseHeldBack();
  track(event, event.target);
  restartTooltip();
  reportPointer(event, "ButtonPress", { detail: String(event.button + 1), count: event.detail });
  // As in Tk, a click on a button or a label leaves the focus where it is.
  const node = widgetOf(event.target);
  if (!node || !(event.target instanceof Element) || event.target.closest(EDITABLE)) return;
  if (windowOf(node).kind !== "toplevel" || event.target.matches(".client")) return;
  event.preventDefault();
  activate(windowOf(node));
});
addEventListener("mouseup", (event) => {
  reportPointer(event, "ButtonRelease", { detail: String(event.button + 1), count: event.detail });
});
addEventListener("wheel", (event) => {
  // X11 reports the wheel as two more buttons.
  const isUp = event.deltaY < 0;
  if (reportPointer(event, "MouseWheel", { D: isUp ? 120 : -120 })) return;
  const detail = isUp ? "4" : "5";
  if (under.node && bindings(under.node, "ButtonPress").some(([, button]) => button === detail)) {
    reportPointer(event, "ButtonPress", { detail });
  }
});
addEventListener("contextmenu", (event) => {
  const { node, item } = under;
  if (node && bindings(node, "ButtonPress", item).some(([, button]) => button !== "1")) event.preventDefault();
});
addEventListener("change", ({ target }) => {
  if (target instanceof HTMLSelectElement) report(widgetOf(target), "Virtual", { detail: "ListboxSelect" });
});
