// The store as boxes and arrows.
//
// Each variable is a box, with a compartment for each field of its value. The first arrow that reaches a box
// decides where it lies: to the right for a last field, so that a list runs along a line, and else below.

import { element } from "./dom.js";
/** @import { Binding, Figure } from "./data.js" */

const SVG = "http://www.w3.org/2000/svg";

/** The variables that a figure mentions. @param {?Figure} figure @returns {string[]} */
function mentioned(figure) {
  if (figure === null || typeof figure === "string") return [];
  return "variable" in figure ? [figure.variable] : figure.fields.flatMap(([, field]) => mentioned(field));
}

/** Puts the boxes of one store into rows, and notes the arrows between them. */
class Layout {
  /** @type {Map<string, HTMLElement>} */
  boxes = new Map();
  /** @type {{from: HTMLElement, to: string | HTMLElement}[]} */
  arrows = [];

  /** @param {Binding[]} bindings */
  constructor(bindings) {
    this.unplaced = new Map(bindings.map((binding) => [binding.variable, binding]));
    this.shown = new Set(this.unplaced.keys());
  }

  /** The chains that start at these variables, as far as they have no place yet. @param {Binding[]} bindings */
  chains(bindings) {
    return bindings.flatMap(({ variable }) => this.chain({ variable }, null));
  }

  /**
   * A row of boxes along the last fields, each with the chains of its other fields below it.
   * @param {Figure} start @param {?HTMLElement} dot where the arrow to it starts @returns {HTMLElement[]}
   */
  chain(start, dot) {
    const row = element("div", "chain");
    /** @type {[Figure, ?HTMLElement] | undefined} */
    let link = [start, dot];
    while (link) {
      const [figure, from] = link;
      const name = typeof figure === "object" && "variable" in figure ? figure.variable : null;
      const binding = name === null ? undefined : this.unplaced.get(name);
      if (from && name !== null) this.arrows.push({ from, to: name });
      if (name !== null && !this.unplaced.delete(name)) break;

      /** @type {[Figure, HTMLElement][]} */
      const links = [];
      const box = this.box(binding ? binding.figure : figure, links);
      const node = row.appendChild(element("div", "node", this.named(box, binding)));
      if (from && name === null) this.arrows.push({ from, to: box });
      link = box.lastChild?.contains(links.at(-1)?.[1] ?? null) ? links.pop() : undefined;
      const below = links.flatMap(([field, dot]) => this.chain(field, dot));
      if (below.length > 0) node.append(element("div", "below", ...below));
    }
    return row.hasChildNodes() ? [row] : [];
  }

  /** @param {HTMLElement} box @param {Binding} [binding] */
  named(box, binding) {
    if (!binding) return element("div", "item", box);
    const item = element("div", "item", element("var", "", binding.variable), box);
    item.dataset.variable = binding.variable;
    markState(item, binding);
    this.boxes.set(binding.variable, item);
    return item;
  }

  /** Adds what its fields lead to to `links`. @param {?Figure} figure @param {[Figure, HTMLElement][]} links */
  box(figure, links) {
    /** @type {(feature: ?string, field: Figure) => HTMLElement} */
    const compartment = (feature, field) => {
      const slot = element("span", "slot", ...(feature === null ? [] : [element("small", "", feature)]));
      if (typeof field === "string") slot.append(field);
      // There is no box for an arrow to reach.
      else if ("variable" in field && !this.shown.has(field.variable)) slot.append(element("var", "", field.variable));
      else links.push([field, slot.appendChild(element("i", "dot"))]);
      return slot;
    };
    if (figure === null) return element("div", "box", element("span", "slot", "_"));
    if (typeof figure === "string" || "variable" in figure) return element("div", "box", compartment(null, figure));
    const fields = figure.fields.map(([feature, field]) => compartment(feature, field));
    return element("div", "box", element("span", "slot label", figure.label), ...fields);
  }
}

/** @param {HTMLElement} view @param {Binding} binding */
export function markState(view, { value, changed, unreachable, waiters }) {
  const states = { unbound: value === null, changed, unreachable, awaited: waiters.length > 0 };
  for (const [state, holds] of Object.entries(states)) view.classList.toggle(state, holds);
}

/**
 * From a dot to the side of a box that faces it.
 * @param {DOMRect} dot @param {DOMRect} own the box that the dot is in @param {DOMRect} box
 * @param {number} left where the box starts with its name @param {number} bend
 */
function curve(dot, own, box, left, bend) {
  const [x, y, middle] = [dot.x + dot.width / 2, dot.y + dot.height / 2, box.y + box.height / 2];
  const nearest = Math.max(box.left + bend / 2, Math.min(x, box.right - bend / 2));
  const drop = own.bottom + bend;
  if (box.x === own.x && box.y === own.y) return `M${x},${y} C${x + bend},${own.top - bend} ${x - bend},${own.top - bend * 1.2} ${x - bend},${own.top}`;
  if (box.top >= own.bottom) return `M${x},${y} C${x},${drop} ${nearest},${box.top - bend} ${nearest},${box.top}`;
  if (box.bottom <= own.top) return `M${x},${y} C${x},${own.top - bend} ${nearest},${box.bottom + bend} ${nearest},${box.bottom}`;
  if (left > x && left - x < 3 * bend) return `M${x},${y} L${left - bend / 8},${middle}`;
  // Along a row, it arches over what lies between.
  const [end, top] = [box.left + bend / 2, Math.min(own.top, box.top) - bend * 0.9];
  return `M${x},${y} C${x},${top} ${end},${top} ${end},${box.top}`;
}

/** @param {HTMLElement} sheet @param {Layout} layout */
function drawArrows(sheet, { arrows, boxes }) {
  const origin = sheet.getBoundingClientRect();
  const bend = parseFloat(getComputedStyle(sheet).fontSize);
  const group = document.createElementNS(SVG, "g");
  group.setAttribute("transform", `translate(${-origin.x} ${-origin.y})`);
  for (const { from, to } of arrows) {
    const item = /** @type {HTMLElement} */ (typeof to === "string" ? boxes.get(to) : to.parentElement);
    const source = /** @type {HTMLElement} */ (from.closest(".item"));
    const [dot, own, box, whole] = [from, source.lastElementChild ?? source, item.lastElementChild ?? item, item].map((node) => node.getBoundingClientRect());
    const path = group.appendChild(document.createElementNS(SVG, "path"));
    path.setAttribute("d", curve(dot, own, box, whole.left, bend));
    path.classList.toggle("unreachable", source.closest(".unreachable, .garbage") !== null);
    Object.assign(path.dataset, { from: source.dataset.variable ?? "", to: item.dataset.variable ?? "" });
  }
  const svg = document.createElementNS(SVG, "svg");
  svg.append(group);
  sheet.append(svg);
}

/** @param {HTMLElement} sheet @param {Binding[]} bindings */
export function drawBoxes(sheet, bindings) {
  const layout = new Layout(bindings);
  const parts = [false, true].map((isGarbage) => {
    const own = bindings.filter(({ unreachable }) => unreachable === isGarbage);
    const targets = new Set(own.flatMap(({ variable, figure }) => mentioned(figure).filter((name) => name !== variable)));
    // What is left after the variables that nothing points to lies on cycles.
    const chains = layout.chains([...own.filter(({ variable }) => !targets.has(variable)), ...own]);
    return element("div", isGarbage ? "chains garbage" : "chains", ...chains);
  });
  sheet.replaceChildren(...parts.filter((part) => part.hasChildNodes()));
  drawArrows(sheet, layout);
}
