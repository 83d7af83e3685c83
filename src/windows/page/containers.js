// The widgets that hold others.

import { arrange } from "./layout.js";
import { make, send } from "./model.js";
import { dress, px } from "./style.js";
import { drag } from "./windows.js";

/** @import { Views, Widget } from "./model.js" */

/** @param {Widget} node */
function frame(node) {
  const element = make("div", "widget frame");
  return { element, body: element, update: () => dress(node, element), arrange: () => arrange(node, element) };
}

/** @param {Widget} node */
function scrollframe(node) {
  const body = make("div", "frame");
  const element = make("div", "widget scrolling", body);
  return {
    element,
    body,
    update() {
      dress(node, element);
      element.style.containIntrinsicSize = `${px(node.options.width || 378)} ${px(node.options.height || 265)}`;
    },
    arrange: () => arrange(node, body),
  };
}

/**
 * Each child but the last gets a bar that sets the size of its track.
 * @param {Widget} node
 */
function rubberframe(node) {
  const view = frame(node);
  const isAcross = node.kind.startsWith("lr");
  view.element.classList.add(node.kind);
  /** @type {HTMLElement[]} */
  const bars = [];
  /** @param {number} rank */
  const newBar = (rank) => {
    const bar = make("div", "bar");
    bar.style.gridArea = isAcross ? `1 / ${2 * rank + 3} / -1` : `${2 * rank + 3} / 1 / auto / -1`;
    drag(bar, () => {
      const sizes = getComputedStyle(view.element)[isAcross ? "gridTemplateColumns" : "gridTemplateRows"];
      const size = parseFloat(sizes.split(" ")[2 * rank + 1]);
      return (across, down) => {
        (node[isAcross ? "columns" : "rows"] ??= {})[rank] = { size: size + (isAcross ? across : down) };
        view.arrange();
      };
    });
    return view.element.appendChild(bar);
  };
  return {
    ...view,
    arrange() {
      view.arrange();
      while (bars.length < node.children.size - 1) bars.push(newBar(bars.length));
    },
  };
}

/**
 * It is as large as its largest page, so that the tabs stay where they are.
 * @param {Widget} node
 */
function panel(node) {
  const [tabs, body] = [Object.assign(make("div", "tabs"), { role: "tablist" }), make("div", "pages")];
  const element = make("div", "widget panel", tabs, body);
  /** @type {WeakMap<Widget, HTMLElement>} */
  const known = new WeakMap();
  /** @param {Widget} page */
  const tabOf = (page) => {
    const tab = known.get(page) ?? Object.assign(make("button"), { role: "tab", onclick: () => send(page, "tab") });
    known.set(page, tab);
    tab.textContent = page.options.title ?? "";
    tab.ariaSelected = String(page.options.shown ?? false);
    page.view?.element.classList.toggle("behind", !page.options.shown);
    return tab;
  };
  return {
    element,
    body,
    update: () => dress(node, element),
    arrange: () => tabs.replaceChildren(...[...node.children].map(tabOf)),
  };
}

/** @type {Views} */
export const views = {
  td: frame,
  lr: frame,
  frame,
  grid: frame,
  placeholder: frame,
  tdrubberframe: rubberframe,
  lrrubberframe: rubberframe,
  scrollframe,
  panel,
};
