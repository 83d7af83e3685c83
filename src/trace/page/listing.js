// A program's text, in which a range of bytes can be lit.

import { element, reveal } from "./dom.js";
/** @import { Bytes, Token } from "./data.js" */

export class Listing {
  /** @type {{start: number, node: HTMLElement, line: HTMLElement}[]} */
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
        const isIndent = !line.hasChildNodes() && part.trim() === "";
        if (part) this.pieces.push({ start, node: line.appendChild(element("span", isIndent ? "indent" : kind, part)), line });
      });
    }
    if (!line.hasChildNodes()) line.remove();
  }

  /** @param {Bytes} [range] */
  within(range) {
    return this.pieces.filter(({ start }) => range && range[0] <= start && start < range[1]);
  }

  /** @param {Bytes} [current] @param {Bytes} [next] */
  light(current, next) {
    for (const node of this.marked) node.classList.remove("lit", "next");
    const pieces = this.within(current);
    const lines = [...new Set(pieces.map(({ line }) => line))];
    const lit = lines.length === 1 ? [...lines, ...pieces.map(({ node }) => node)] : lines;
    const nextLine = this.within(next).at(0)?.line;
    for (const node of lit) node.classList.add("lit");
    nextLine?.classList.add("next");
    this.marked = nextLine ? [...lit, nextLine] : lit;
    // Where there is no room for both, the statement that was popped wins.
    for (const line of [nextLine, lines.at(0)]) reveal(this.pane, line);
  }
}
