// What the user types in or picks from. While the program has not heard of an edit, its idea of the value is old,
// and is not shown.

import { make, send, traffic } from "./model.js";
import { dress, px } from "./style.js";

/** @import { Views, Widget } from "./model.js" */

/** In UTF-16 units. Even escaped, so many are far below the server's limit on a message. */
const MAX_PIECE = 1 << 16;

/**
 * Whether a place is between the two halves of a character.
 * @param {string} text
 * @param {number} at
 */
const splitsPair = (text, at) => (text.charCodeAt(at) & 0xfc00) === 0xdc00;

/**
 * Sends what differs, so that what the program adds meanwhile is kept.
 * @param {Widget} node
 * @param {string} before
 * @param {string} after
 */
function sendEdit(node, before, after) {
  const shorter = Math.min(before.length, after.length);
  let [from, kept] = [0, 0];
  while (from < shorter && before[from] === after[from]) from++;
  if (splitsPair(after, from)) from--;
  while (from + kept < shorter && before.at(-1 - kept) === after.at(-1 - kept)) kept++;
  if (splitsPair(after, after.length - kept)) kept--;
  for (let to = before.length - kept; ; to = from) {
    let end = Math.min(from + MAX_PIECE, after.length - kept);
    if (splitsPair(after, end)) end++;
    const text = after.slice(from, end).replace(/\p{Surrogate}/gu, "\ufffd");
    const number = send(node, "edit", { from, to, text });
    if (end >= after.length - kept) return number;
    from = end;
  }
}

/** @param {Widget} node */
function text(node) {
  const isArea = node.kind === "text";
  const control = isArea ? make("textarea") : make("input");
  const element = make("div", "widget field", control);
  let [shown, edited, seen] = ["", 0, 0];
  control.spellcheck = false;
  control.addEventListener("input", () => {
    edited = sendEdit(node, shown, control.value);
    shown = control.value;
  });
  for (const type of ["input", "keyup", "mouseup"]) {
    control.addEventListener(type, () => send(node, "caret", { at: control.selectionEnd }));
  }
  return {
    element,
    control,
    update() {
      const { content = "", caret, width, height, wrap = "char", state = "normal", show, justify = "" } = node.options;
      dress(node, element);
      control.readOnly = state !== "normal";
      control.style.width = `${width || (isArea ? 80 : 20)}ch`;
      if (control instanceof HTMLInputElement) {
        control.type = show ? "password" : "text";
        control.style.textAlign = justify;
      } else {
        control.rows = Math.max(1, height || 24);
        control.wrap = wrap === "none" ? "off" : "soft";
        control.style.wordBreak = wrap === "char" ? "break-all" : "";
        control.style.overflowY = node.options.tdscrollbar ? "scroll" : "";
      }
      // A control drops carriage returns, and a line also newlines. Places must stay the same as the program's.
      const fitting = content.replace(isArea ? /\r/g : /[\r\n]/g, " ");
      if (traffic.heard >= edited && fitting !== shown) {
        const { scrollTop } = control;
        control.value = shown = fitting;
        control.setSelectionRange(caret, caret);
        control.scrollTop = scrollTop;
      }
      if (seen !== (seen = node.options.seen ?? 0)) {
        const share = node.options.sight / Math.max(1, content.length);
        control.scrollTop = share * control.scrollHeight - (share < 1 ? control.clientHeight / 2 : 0);
      }
    },
  };
}

/** @param {Widget} node */
function numberentry(node) {
  const control = Object.assign(make("input"), { type: "number", required: true });
  const element = make("div", "widget field", control);
  let edited = 0;
  control.addEventListener("input", () => {
    if (control.validity.valid) edited = send(node, "amount", { amount: control.valueAsNumber });
  });
  control.addEventListener("blur", () => control.validity.valid || (control.value = node.options.amount));
  return {
    element,
    control,
    update() {
      const { min = 1, max = 100, amount, width = String(max).length + 1, state } = node.options;
      dress(node, element);
      Object.assign(control, { min, max, disabled: state === "disabled" });
      control.style.width = `calc(${width}ch + 20px)`;
      if (traffic.heard >= edited && control.valueAsNumber !== amount) control.value = amount;
    },
  };
}

/** @param {Widget} node */
function scale(node) {
  const control = Object.assign(make("input"), { type: "range" });
  const [caption, figure] = [make("span"), make("output")];
  const element = make("label", `widget ${node.kind}`, caption, control, figure);
  let edited = 0;
  control.addEventListener("input", () => (edited = send(node, "amount", { amount: control.valueAsNumber })));
  return {
    element,
    control,
    update() {
      const { from = 0, to = 100, resolution = 1, amount, length = 100, label = "", showvalue = true } = node.options;
      dress(node, element);
      Object.assign(control, { min: Math.min(from, to), max: Math.max(from, to), step: resolution || "any" });
      control.disabled = node.options.state === "disabled";
      Object.assign(control.style, { inlineSize: px(length), direction: from > to ? "rtl" : "" });
      if (traffic.heard >= edited) control.value = amount;
      caption.textContent = label;
      figure.textContent = showvalue ? amount : "";
      figure.style.minWidth = showvalue ? `${Math.max(`${from}`.length, `${to + resolution}`.length)}ch` : "";
    },
  };
}

/** @param {Widget} node */
function listbox(node) {
  const control = make("select");
  const element = make("div", `widget field ${node.kind}`, control);
  let [edited, seen, hasTold, shown] = [0, 0, false, ""];
  const tell = () => {
    edited = send(node, "select", { lines: [...control.selectedOptions].map((option) => option.index) });
    hasTold = true;
  };
  control.addEventListener("change", tell);
  if (node.kind === "listbox") {
    // A click on the line that is chosen changes nothing, but runs the action too.
    control.addEventListener("mousedown", () => (hasTold = false));
    control.addEventListener("click", () => hasTold || tell());
  }
  return {
    element,
    control,
    update() {
      const { lines = [], selection = [], width, height, selectmode, state } = node.options;
      dress(node, element);
      control.multiple = selectmode === "multiple" || selectmode === "extended";
      control.disabled = state === "disabled";
      if (node.kind === "listbox") {
        control.size = Math.max(2, height || 10);
        control.style.width = `${(width || 20) + 2}ch`;
      }
      if (shown !== (shown = JSON.stringify(lines))) {
        control.replaceChildren();
        for (const line of lines) control.append(make("option", "", line));
      }
      if (traffic.heard >= edited) {
        control.selectedIndex = -1;
        for (const option of control.options) if (selection[option.index]) option.selected = true;
      }
      if (seen !== (seen = node.options.seen ?? 0))
        control.options[node.options.sight]?.scrollIntoView({ block: "nearest" });
    },
  };
}

/** @type {Views} */
export const views = {
  text,
  entry: text,
  numberentry,
  lrscale: scale,
  tdscale: scale,
  listbox,
  dropdownlistbox: listbox,
};
