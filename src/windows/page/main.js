// Applies each batch of changes to the tree, and has the views of the changed nodes follow.
//
// A view knows only its own kind of node. Another kind of window is one more module in `VIEWS`.

import { views as browser } from "./browser.js";
import { views as buttons, menuViews } from "./buttons.js";
import { views as canvas } from "./canvas.js";
import { views as containers } from "./containers.js";
import { views as dialog } from "./dialog.js";
import { views as fields } from "./fields.js";
import { adopt, followFocus } from "./input.js";
import { nodes, patchPictures, pictures, socket, traffic } from "./model.js";
import { views as labels } from "./widget.js";
import { arrangeDesktop, desktop, views as windows } from "./windows.js";

/** @import { Widget } from "./model.js" */

const VIEWS = { ...labels, ...buttons, ...fields, ...containers, ...canvas, ...windows, ...dialog, ...browser };
const status = /** @type {HTMLElement} */ (document.getElementById("status"));
/** @type {Set<number>} The images and fonts that have changed since the last batch. */
let restyled = new Set();

/** @param {Widget} node */
function mount(node) {
  const parent = nodes.get(node.parent);
  node.view = ((parent?.kind === "menu" && menuViews[node.kind]) || VIEWS[node.kind])?.(node);
  if (!node.view) return;
  (parent ? parent.view?.body : desktop)?.append(node.view.element);
  adopt(node, node.view.element);
}

/** @param {{ nodes: Widget[], gone: number[], heard: number }} batch */
function apply(batch) {
  traffic.heard = batch.heard;
  /** @type {Set<Widget>} */
  const changed = new Set();
  /** @type {Set<Widget | undefined>} */
  const unsettled = new Set();
  for (const id of batch.gone) {
    const node = nodes.get(id);
    pictures.delete(id);
    if (!node) continue;
    node.view?.element.remove();
    nodes.get(node.parent)?.children.delete(node);
    unsettled.add(nodes.get(node.parent));
    nodes.delete(id);
  }
  for (const news of batch.nodes) {
    const known = nodes.get(news.id);
    const node = Object.assign(known ?? { children: new Set() }, { listens: undefined }, news);
    changed.add(node);
    if (known?.kind === "font") restyled.add(node.id);
    if (known) continue;
    nodes.set(node.id, node);
    nodes.get(node.parent)?.children.add(node);
    mount(node);
  }
  if (restyled.size > 0) {
    for (const node of nodes.values()) {
      if (restyled.has(node.options.image) || restyled.has(node.options.font)) changed.add(node);
    }
    restyled = new Set();
  }
  for (const node of changed) {
    node.view?.update();
    unsettled.add(node).add(nodes.get(node.parent));
  }
  for (const node of unsettled) node?.view?.arrange?.();
  status.textContent = arrangeDesktop() ? "" : "No window is open.";
  followFocus(changed);
}

socket.addEventListener("message", ({ data }) => {
  if (typeof data !== "string") return void (restyled = patchPictures(data));
  try {
    apply(JSON.parse(data));
  } finally {
    socket.send("ready");
  }
});

socket.addEventListener("close", () => {
  status.textContent = "The program has ended, or the connection to it is lost.";
  desktop.inert = true;
});

// A page that comes back from the browser's history has lost its connection.
addEventListener("pageshow", (event) => event.persisted && location.reload());
