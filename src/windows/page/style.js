// Tk's colours, borders, cursors and fonts, in CSS.

import { nodes } from "./model.js";

/** @import { Options, Widget } from "./model.js" */

const [LIGHT, DARK] = ["rgb(255 255 255 / 55%)", "rgb(0 0 0 / 35%)"];
/** @type {Record<string, string[]>} A border's style and colours. */
const RELIEFS = {
  flat: ["solid", "transparent"],
  solid: ["solid", "#1d2330"],
  raised: ["solid", `${LIGHT} ${DARK} ${DARK} ${LIGHT}`],
  sunken: ["solid", `${DARK} ${LIGHT} ${LIGHT} ${DARK}`],
  groove: ["groove", "rgb(200 200 200 / 60%)"],
  ridge: ["ridge", "rgb(200 200 200 / 60%)"],
};
/** @type {Record<string, string>} */
const CURSORS = {
  hand1: "pointer",
  hand2: "pointer",
  xterm: "text",
  watch: "wait",
  cross: "crosshair",
  crosshair: "crosshair",
  tcross: "crosshair",
  fleur: "move",
  question_arrow: "help",
  sb_h_double_arrow: "ew-resize",
  sb_v_double_arrow: "ns-resize",
  none: "none",
};

/** @param {number | undefined} length */
export const px = (length) => (length === undefined ? "" : `${Math.max(0, length)}px`);

/** @type {WeakMap<HTMLElement, Record<string, string>>} */
const written = new WeakMap();

/**
 * Writes only the properties that change. Most stay empty, and a board has thousands of elements.
 * @param {HTMLElement} element
 * @param {Record<string, string>} properties
 */
export function restyle(element, properties) {
  const known = written.get(element) ?? {};
  written.set(element, known);
  for (const name in properties) {
    if (properties[name] !== (known[name] ?? "")) element.style.setProperty(name, (known[name] = properties[name]));
  }
}

/** @param {string} colour As `#rrggbb`. */
function isDark(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.299 * red + 0.587 * green + 0.114 * blue < 140;
}

/** @param {Widget | undefined} node */
function liesOnDark(node) {
  while (node && !node.options.background) node = nodes.get(node.parent);
  return node !== undefined && isDark(node.options.background);
}

/**
 * A colour that the program leaves open is chosen so that the text can be read.
 * @param {Widget} node
 */
function colours(node) {
  let { background, foreground } = node.options;
  if (background) foreground ||= isDark(background) ? "#fff" : "#1d2330";
  else if (foreground && !isDark(foreground) && !liesOnDark(node)) background = "#4b5261";
  return [background ?? "", foreground ?? ""];
}

/**
 * @param {number | Options | undefined} font A font's id, or its options.
 * @returns {Options | undefined}
 */
const fontOptions = (font) => (typeof font === "number" ? nodes.get(font)?.options : font);

/**
 * CSS's shorthand, or nothing without a font.
 * @param {number | Options | undefined} font
 */
export function fontOf(font) {
  const options = fontOptions(font);
  if (!options) return "";
  const { family = "", size, weight = "normal", slant } = options;
  const name = family.replace(/[^\p{L}\p{N} -]/gu, "");
  const generic = /courier|mono|fixed|consol/i.test(name)
    ? "monospace"
    : /times|georgia|^serif/i.test(name)
      ? "serif"
      : "system-ui, sans-serif";
  const height = size < 0 ? `${-size}px` : `${size || 10}pt`;
  return `${slant === "italic" ? slant : "normal"} ${weight} ${height}/1.25 ${name && `"${name}", `}${generic}`;
}

/**
 * Applies the options that nearly every widget has.
 * @param {Widget} node
 * @param {HTMLElement} element
 */
export function dress(node, element) {
  const { options } = node;
  const [background, color] = colours(node);
  const [borderStyle, borderColor] = RELIEFS[options.relief] ?? ["", ""];
  const font = fontOptions(options.font);
  restyle(element, {
    "background-color": background,
    color,
    "border-style": borderStyle,
    "border-color": borderColor,
    "border-width": px(options.borderwidth ?? (options.relief ? 1 : undefined)),
    cursor: Object.hasOwn(CURSORS, options.cursor) ? CURSORS[options.cursor] : "",
    font: fontOf(font),
    "text-decoration": `${font?.underline ? "underline" : ""} ${font?.overstrike ? "line-through" : ""}`.trim(),
    "caret-color": options.insertbackground ?? "",
    "accent-color": options.selectcolor ?? "",
  });
  for (const name of ["activebackground", "activeforeground", "selectbackground", "selectforeground"]) {
    // An option that is set stays set.
    if (!options[name]) continue;
    element.style.setProperty(`--${name}`, options[name]);
    element.classList.add(name);
  }
  element.classList.toggle("disabled", options.state === "disabled");
}

/**
 * Where an anchor lies, from 0 to 1 across and down.
 * @param {string} [anchor]
 */
export function anchorPoint(anchor = "center") {
  const sides = anchor === "center" ? "" : anchor;
  return ["we", "ns"].map(([near, far]) => (sides.includes(near) ? 0 : sides.includes(far) ? 1 : 0.5));
}
