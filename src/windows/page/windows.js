// The frames of windows, and the desktop on which they lie side by side.

import { arrange } from "./layout.js";
import { make, nodes, send } from "./model.js";
import { dress, px } from "./style.js";

/** @import { Views, Widget } from "./model.js" */

export const desktop = /** @type {HTMLElement} */ (document.getElementById("desktop"));
/** @type {Set<Widget>} */
const windows = new Set();
let front = 0;

/**
 * Lets the user drag an element.
 * @param {HTMLElement} grip
 * @param {() => (across: number, down: number) => void} start Gives what is told how far the pointer has gone.
 */
export function drag(grip, start) {
  grip.addEventListener("pointerdown", (down) => {
    if (down.target instanceof HTMLButtonElement) return;
    const follow = start();
    grip.setPointerCapture(down.pointerId);
    grip.onpointermove = (move) => follow(move.clientX - down.clientX, move.clientY - down.clientY);
  });
  grip.addEventListener("lostpointercapture", () => (grip.onpointermove = null));
}

/**
 * A window with a title bar and a close box around its content.
 * @param {Widget} node
 * @param {HTMLElement} content
 */
export function windowFrame(node, content) {
  const title = Object.assign(make("h1"), { id: `title-${node.id}` });
  const closeBox = Object.assign(make("button", "close", "×"), { ariaLabel: "Close", title: "Close" });
  const bar = make("header", "", title, closeBox);
  const element = Object.assign(make("section", "window", bar, content), { role: "dialog", tabIndex: -1 });
  element.setAttribute("aria-labelledby", title.id);
  closeBox.addEventListener("click", () => send(node, "click"));
  element.addEventListener("pointerdown", () => (element.style.zIndex = String(++front)));
  let shift = [0, 0];
  drag(bar, () => {
    const [left, top] = shift;
    return (across, down) => {
      shift = [left + across, top + down];
      element.style.translate = `${shift[0]}px ${shift[1]}px`;
    };
  });
  bar.addEventListener("click", () => node.options.iconic && send(node, "restore"));
  windows.add(node);
  return {
    element,
    update() {
      const { shown, iconic = false, zoomed = false, overrideredirect = false } = node.options;
      title.textContent = node.options.title ?? "Oz/QTk Window";
      element.hidden = !shown;
      bar.hidden = overrideredirect;
      content.hidden = iconic;
      element.classList.toggle("zoomed", zoomed);
    },
  };
}

/** @param {Widget} node */
function toplevel(node) {
  const body = make("div", "frame client");
  const frame = windowFrame(node, body);
  return {
    element: frame.element,
    body,
    update() {
      const { geometry, maxsize, resizable: { width = true, height = true } = {} } = node.options;
      frame.update();
      dress(node, body);
      Object.assign(body.style, { maxWidth: px(maxsize?.width), maxHeight: px(maxsize?.height) });
      // A size that the user has dragged is kept until the program sets another.
      if (geometry && body.dataset.geometry !== (body.dataset.geometry = JSON.stringify(geometry))) {
        const { x, y } = geometry;
        if (geometry.width) Object.assign(body.style, { width: px(geometry.width), height: px(geometry.height) });
        // Programs count on a whole screen, so a window is kept within reach.
        const inset = `min(${px(y)}, 70vh) auto auto min(${px(x)}, 70vw)`;
        if (x !== undefined) Object.assign(frame.element.style, { position: "absolute", inset });
      }
      body.style.resize = width ? (height ? "both" : "horizontal") : height ? "vertical" : "none";
    },
    arrange: () => arrange(node, body),
  };
}

/** The windows on show that take input: all, or only the latest that is modal. */
export function usableWindows() {
  const shown = [...windows].filter((node) => node.options.shown);
  const modal = shown
    .filter((node) => node.options.modal)
    .sort((one, other) => one.options.modal - other.options.modal);
  return modal.length > 0 ? modal.slice(-1) : shown;
}

/** Says whether any window is on show. */
export function arrangeDesktop() {
  for (const node of windows) if (!nodes.has(node.id)) windows.delete(node);
  const usable = usableWindows();
  for (const node of windows) {
    if (!node.view) continue;
    node.view.element.inert = !usable.includes(node);
    node.view.element.classList.toggle("modal", Boolean(node.options.modal) && windows.size > 1);
  }
  const title = [...windows].find((node) => node.options.shown)?.options.title ?? "ozflow";
  if (document.title !== title) document.title = title;
  return usable.length > 0;
}

/** @type {Views} */
export const views = { toplevel };
