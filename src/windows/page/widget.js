// Labels and rules, and the face that buttons share with labels.

import { make, pen, pictures } from "./model.js";
import { anchorPoint, dress, px, restyle } from "./style.js";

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
    if (picture.width > 0 && picture.height > 0) pen(copy).drawImage(picture, 0, 0);
    face.replaceChildren(copy, compound === "none" ? "" : text);
    face.dataset.compound = compound;
  } else if (wraplength > 0) {
    const lines = make("span", "wrapped", text);
    lines.style.maxWidth = px(wraplength);
    face.replaceChildren(lines);
  } else {
    face.textContent = text;
  }
  element.classList.toggle("pictured", picture !== undefined);
  element.classList.toggle("sized", width > 0);
  const [across, down] = anchorPoint(anchor).map((share) => ["start", "", "end"][2 * share]);
  for (const box of [element, face]) restyle(box, { "justify-content": across, "align-items": down });
  restyle(face, {
    width: width > 0 ? `${width}${picture ? "px" : "ch"}` : "",
    height: height > 0 ? `${height}${picture ? "px" : "lh"}` : "",
    "text-align": justify,
  });
}

/** @param {Widget} node */
function label(node) {
  const face = make("span", "face");
  const element = make("div", "widget label plain", face);
  return {
    element,
    update() {
      dress(node, element);
      showFace(node, element, face);
      // A board's squares must be no larger than in Tk, so the padding that a label asks for replaces its margin.
      restyle(face, {
        "margin-inline": "ipadx" in node.options ? "0" : "",
        "margin-block": "ipady" in node.options ? "0" : "",
      });
    },
  };
}

/** @param {Widget} node */
function message(node) {
  const face = make("span", "wrapped");
  const element = make("div", "widget label plain", face);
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
