// The Browser's window: each value on a line, which unfolds into its parts. `browsed.rs` describes the cells.

import { make, nodes, send } from "./model.js";
import { windowFrame } from "./windows.js";

/** @import { Views, Widget } from "./model.js" */
/** @typedef {string | number | boolean | any[]} Cell */

/** How many characters a line shows of its value, and how many parts unfold at a time. */
const [LINE, PAGE] = [72, 100];

/** @param {Cell} cell */
const isCons = (cell) => Array.isArray(cell) && cell.length === 2;

/** One value, as the window's settings have it shown. */
class Reading {
  /**
   * @param {Cell[]} cells
   * @param {boolean} showsStrings
   */
  constructor(cells, showsStrings) {
    this.cells = cells;
    this.showsStrings = showsStrings;
  }

  /**
   * A list's elements, and its end. That of a cyclic list is one of its cells.
   * @param {number} place
   */
  spine(place) {
    const [heads, seen] = [/** @type {number[]} */ ([]), new Set()];
    while (isCons(this.cells[place]) && !seen.has(place)) {
      seen.add(place);
      const [head, tail] = /** @type {number[]} */ (this.cells[place]);
      heads.push(head);
      place = tail;
    }
    return { heads, end: place, isWhole: this.cells[place] === "nil" };
  }

  /**
   * The value between quotes, if it is a string and those are shown as text.
   * @param {number} place
   */
  string(place) {
    if (!this.showsStrings || !isCons(this.cells[place])) return undefined;
    const { heads, isWhole } = this.spine(place);
    const codes = heads.map((head) => this.cells[head]);
    /** @param {Cell} code */
    const isCharacter = (code) =>
      typeof code === "number" && (code === 9 || code === 10 || (code >= 32 && code <= 0x10ffff));
    if (!isWhole || !codes.every(isCharacter)) return undefined;
    return JSON.stringify(codes.map((code) => String.fromCodePoint(Number(code))).join(""));
  }

  /**
   * Each part's feature and place.
   * @param {number} place
   * @returns {[string, number][]}
   */
  parts(place) {
    const cell = this.cells[place];
    if (!Array.isArray(cell) || this.string(place)) return [];
    if (isCons(cell)) {
      const { heads, end, isWhole } = this.spine(place);
      return [...heads, ...(isWhole ? [] : [end])].map((part, index) => [index < heads.length ? "" : "|", part]);
    }
    return Array.from({ length: cell.length >> 1 }, (_, index) => [cell[2 * index + 1], cell[2 * index + 2]]);
  }

  /**
   * As Oz prints it, cut to about this many characters.
   * @param {number} place
   * @param {number} room
   * @param {string} [within] The infix operator that it is an operand of.
   * @returns {string}
   */
  text(place, room, within = "") {
    const cell = this.cells[place];
    if (typeof cell === "boolean") return cell ? "…" : "_";
    if (!Array.isArray(cell)) return typeof cell === "number" ? String(cell).replace("-", "~") : cell;
    const string = this.string(place);
    if (string) return string;
    if (room <= 0) return "…";
    const parts = this.parts(place);
    const isPair = cell[0] === "'#'" && parts.length > 1 && parts.every(([feature]) => !feature);
    const infix = isPair ? "#" : parts.at(-1)?.[0] === "|" ? "|" : "";
    const needsBrackets = infix && (within === "#" || within === infix);
    const [open, close] = infix ? (needsBrackets ? "()" : ["", ""]) : isCons(cell) ? "[]" : [`${cell[0]}(`, ")"];
    const words = [];
    room -= open.length + 1;
    for (const [feature, part] of parts) {
      if (room <= 0) {
        words.push("…");
        break;
      }
      const word = (feature && !infix ? `${feature}:` : "") + this.text(part, room, feature === "|" ? "" : infix);
      words.push(word);
      room -= word.length + 1;
    }
    return open + words.join(infix || " ") + close;
  }
}

/**
 * A line of the tree. It keeps its elements as the value grows, so that what is unfolded stays so.
 * @returns {{ element: HTMLElement, show: (reading: Reading, feature: string, place: number) => void }}
 */
function branch() {
  const [name, text, inside] = [make("span", "feature"), make("span"), make("div", "parts")];
  const more = make("button", "more", "Show more");
  const element = make("details", "", make("summary", "", name, text), inside, more);
  /** @type {ReturnType<typeof branch>[]} */
  const children = [];
  let [limit, unfold] = [PAGE, () => {}];
  element.addEventListener("toggle", () => unfold());
  more.addEventListener("click", () => ((limit += PAGE), unfold()));
  return {
    element,
    show(reading, feature, place) {
      const parts = reading.parts(place);
      name.textContent = feature === "|" ? "| " : feature && `${feature}: `;
      text.textContent = reading.text(place, LINE);
      element.classList.toggle("leaf", parts.length === 0);
      unfold = () => {
        const shown = element.open ? parts.slice(0, limit) : [];
        more.hidden = parts.length <= limit;
        if (element.open) for (const child of children.splice(shown.length)) child.element.remove();
        shown.forEach(([feature, part], index) => {
          if (!children[index]) inside.append((children[index] = branch()).element);
          children[index].show(reading, feature, part);
        });
      };
      unfold();
    },
  };
}

/** @param {Widget} node */
function browser(node) {
  const strings = Object.assign(make("input"), { type: "checkbox" });
  const clear = Object.assign(make("button", "button", "Clear"), { onclick: () => send(node, "clear") });
  const body = make("div", "values");
  const tools = make("div", "tools", make("label", "", strings, "Strings as text"), clear);
  let [isAtEnd, count] = [true, 0];
  strings.addEventListener("change", () => node.children.forEach((value) => value.view?.update()));
  body.addEventListener("scroll", () => (isAtEnd = body.scrollTop + body.clientHeight >= body.scrollHeight - 4));
  return {
    ...windowFrame(node, make("div", "browser", tools, body)),
    body,
    arrange() {
      if (count !== (count = node.children.size) && isAtEnd) body.scrollTop = body.scrollHeight;
    },
  };
}

/** @param {Widget} node */
function browsed(node) {
  const { element, show } = branch();
  const strings = nodes.get(node.parent)?.view?.element.querySelector("input");
  return { element, update: () => show(new Reading(node.options.cells, strings?.checked ?? false), "", 0) };
}

/** @type {Views} */
export const views = { browser, browsed };
