// Labels and rules, and the face that buttons share with labels.

import { make, pen, pictures } from "./model.js";
import { anchorPoint, dress, px } from "./style.js";

/** @import { Views, Widget } from "./model.js" */

/**
 * Shows a node's text or image in a box of the size that the node asks for. What is larger spills out of the box,
 * so it shows as far as the widget is stretched.
 * @param {Widget} node
 * @param {HTMLElement} element Its widget, which aligns the box.
 * @param {HTMLElement} face
 */
export function showFace(node, element, face) {
  const { text = "", image, width, height, wraplength, justify = "", anchor, compound = "none" } = node.options;
  const picture = pictures.get(image);
  if (picture) {
    const copy = face.querySelector("canvas") ?? make("canvas");
    Object.assign(copy, { width: picture.width, height: picture.height });
    pen(copy).drawImage(picture, 0, 0);
    face.replaceChildren(copy, compound === "none" ? "" : text);
    face.dataset.compound = compound;
  } else {
    face.replaceChildren(wraplength > 0 ? make("span", "wrapped", text) : text);
    if (face.firstElementChild instanceof HTMLElement) face.firstElementChild.style.maxWidth = px(wraplength);
  }
  element.classList.toggle("pictured", picture !== undefined);
  element.classList.toggle("sized", width > 0);
  const [across, down] = anchorPoint(anchor).map((share) => ["start", "center", "end"][2 * share]);
  for (const { style } of [element, face]) [style.justifyContent, style.alignItems] = [across, down];
  face.style.width = width > 0 ? `${width}${picture ? "px" : "ch"}` : "";
  face.style.height = height > 0 ? `${height}${picture ? "px" : "lh"}` : "";
  face.style.textAlign = justify;
}

/** @param {Widget} node */
function label(node) {
  const face = make("span", "face");
  const element = make("div", "widget label", face);
  return {
    element,
    update() {
      dress(node, element);
      showFace(node, element, face);
    },
  };
}

/** @param {Widget} node */
function message(node) {
  const face = make("span", "wrapped");
  const element = make("div", "widget label", face);
  return {
    element,
    update() {
      const { text = "", width, aspect = 150, justify = "left" } = node.options;
      dress(node, element);
      face.textContent = text;
      // A character's box is about 2.3 times as high as it is wide.
      const characters = Math.ceil(Math.sqrt(text.length * 2.3 * (aspect / 100)));
      Object.assign(face.style, { maxWidth: width > 0 ? px(width) : `${characters}ch`, textAlign: justify });
    },
  };
}

/** @param {Widget} node */
function rule(node) {
  const element = make("div", `widget ${node.kind}`);
  return {
    element,
    update() {
      dress(node, element);
      element.style[node.kind.startsWith("lr") ? "height" : "width"] = px(node.options.width ?? 5);
    },
  };
}

/** @type {Views} */
export const views = { label, message, lrline: rule, tdline: rule, lrspace: rule, tdspace: rule };
