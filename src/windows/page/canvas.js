// A canvas. Its items have no elements: all are drawn again, at most once a frame, when any has changed.

import { make, nodes, pen, pictures, send } from "./model.js";
import { anchorPoint, dress, fontOf, px } from "./style.js";

/** @import { Options, Views, Widget } from "./model.js" */

const DEFAULT_FONT = "13px system-ui, sans-serif";
/** For measuring and for hit tests, which want no transformation. */
const probe = pen(make("canvas"));

/**
 * @param {number[]} coords
 * @param {boolean} isClosed
 * @param {boolean} isSmooth Whether the points pull a curve, as in Tk.
 */
function polyline(coords, isClosed, isSmooth) {
  const path = new Path2D();
  const count = coords.length / 2;
  /** @type {(index: number) => [number, number]} */
  const point = (index) => [coords[2 * (index % count)], coords[2 * (index % count) + 1]];
  /** @type {(index: number) => [number, number]} */
  const halfway = (index) => [(point(index)[0] + point(index + 1)[0]) / 2, (point(index)[1] + point(index + 1)[1]) / 2];
  if (isSmooth && count > 2) {
    path.moveTo(...(isClosed ? halfway(0) : point(0)));
    for (let index = 1; index <= (isClosed ? count : count - 2); index++) {
      path.quadraticCurveTo(...point(index), ...(!isClosed && index === count - 2 ? point(index + 1) : halfway(index)));
    }
  } else {
    for (let index = 0; index < count; index++) path.lineTo(...point(index));
  }
  if (isClosed) path.closePath();
  return path;
}

/**
 * The outline of a shape, and its colours.
 * @param {Options} options
 * @returns {{ path: Path2D, fill: string, stroke: string }}
 */
function figure({ shape, coords, fill, outline, smooth, start = 0, extent = 90, style = "pieslice" }) {
  if (shape === "line") return { path: polyline(coords, false, smooth), fill: "", stroke: fill ?? "#000" };
  if (shape === "polygon") return { path: polyline(coords, true, smooth), fill: fill ?? "#000", stroke: outline ?? "" };
  const [left, top, right, bottom] = coords;
  const [x, y, path] = [(left + right) / 2, (top + bottom) / 2, new Path2D()];
  if (shape === "rectangle") path.rect(left, top, right - left, bottom - top);
  else if (shape === "oval") path.ellipse(x, y, right - x, bottom - y, 0, 0, 2 * Math.PI);
  else {
    if (style === "pieslice") path.moveTo(x, y);
    const [from, to] = [start, start + extent].map((degrees) => (-degrees * Math.PI) / 180);
    path.ellipse(x, y, right - x, bottom - y, 0, from, to, extent > 0);
    if (style === "arc") fill = "";
    else path.closePath();
  }
  return { path, fill: fill ?? "", stroke: outline ?? "#000" };
}

/** @param {Options} options */
function arrowheads({ coords, arrow = "none", width = 1 }) {
  const path = new Path2D();
  const last = coords.slice(-4);
  const ends = { first: coords, last: [last[2], last[3], last[0], last[1]] };
  for (const [name, [x, y, fromX, fromY]] of Object.entries(ends)) {
    if (arrow !== name && arrow !== "both") continue;
    const head = polyline([width, 0, -10, 3 + width, -8, 0, -10, -3 - width], true, false);
    path.addPath(head, new DOMMatrix().translate(x, y).rotateFromVector(x - fromX, y - fromY));
  }
  return path;
}

/**
 * The lines of a text item and the room they take. It leaves the item's font in `probe`.
 * @param {Options} options
 */
function typeset({ text = "", font, width }) {
  probe.font = fontOf(font) || DEFAULT_FONT;
  /** @type {string[]} */
  const lines = [];
  for (const paragraph of text.split("\n")) {
    const [first, ...words] = width > 0 ? paragraph.split(" ") : [paragraph];
    lines.push(first);
    for (const word of words) {
      if (probe.measureText(`${lines.at(-1)} ${word}`).width > width) lines.push(word);
      else lines[lines.length - 1] += ` ${word}`;
    }
  }
  const { fontBoundingBoxAscent: ascent, fontBoundingBoxDescent: descent } = probe.measureText("");
  const widest = lines.reduce((most, line) => Math.max(most, probe.measureText(line).width), 0);
  return { lines, ascent, leading: ascent + descent, width: widest, height: lines.length * (ascent + descent) };
}

/**
 * The left and top of something that hangs on an item's point.
 * @param {Options} options
 * @param {{ width: number, height: number }} size
 */
function corner({ coords, anchor }, { width, height }) {
  const [across, down] = anchorPoint(anchor);
  return [Math.round(coords[0] - across * width), Math.round(coords[1] - down * height)];
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Options} options
 */
function draw(context, options) {
  if (options.shape === "image") {
    const picture = pictures.get(options.image);
    if (!picture?.width || !picture.height) return;
    const [left, top] = corner(options, picture);
    context.drawImage(picture, left, top);
  } else if (options.shape === "text") {
    const block = typeset(options);
    const [left, top] = corner(options, block);
    const { justify = "left", fill = "#000" } = options;
    const x = left + block.width * (["left", "center", "right"].indexOf(justify) / 2);
    Object.assign(context, { font: probe.font, textAlign: justify, fillStyle: fill || "transparent" });
    block.lines.forEach((line, index) => context.fillText(line, x, top + block.ascent + index * block.leading));
  } else if (options.shape !== "window") {
    const { path, fill, stroke } = figure(options);
    const { width = 1, dash, capstyle, shape } = options;
    context.save();
    Object.assign(context, { fillStyle: fill, lineJoin: shape === "rectangle" ? "miter" : "round" });
    if (fill) context.fill(path, "evenodd");
    if (stroke && (width > 0 || shape === "line")) {
      // Tk's coordinates name pixels, and the web's the lines between them.
      if (Math.round(width) % 2 === 1) context.translate(0.5, 0.5);
      Object.assign(context, { strokeStyle: stroke, fillStyle: stroke, lineWidth: Math.max(1, width) });
      if (capstyle === "round") context.lineCap = "round";
      if (dash) context.setLineDash(Array.isArray(dash) ? dash : [4, 4]);
      context.stroke(path);
      if (options.arrow) context.fill(arrowheads(options));
    }
    context.restore();
  }
}

/**
 * @param {Options} options
 * @param {number} x
 * @param {number} y
 */
function covers(options, x, y) {
  if (["image", "text", "window"].includes(options.shape)) {
    const size = options.shape === "text" ? typeset(options) : pictures.get(options.image);
    if (!size) return false;
    const [left, top] = corner(options, size);
    return left <= x && x < left + size.width && top <= y && y < top + size.height;
  }
  const { path, fill } = figure(options);
  probe.lineWidth = (options.width ?? 1) + 2;
  return (fill !== "" && probe.isPointInPath(path, x, y, "evenodd")) || probe.isPointInStroke(path, x, y);
}

/** @param {Widget} node */
function canvas(node) {
  // The drawing is only as large as what is seen of the region, and stays in view as that scrolls.
  const drawing = make("canvas");
  const region = make("div", "region", drawing);
  const element = make("div", "widget canvas", region);
  let isDue = false;
  const origin = () => node.options.scrollregion ?? [0, 0];
  const items = () =>
    [...node.children]
      .filter((child) => child.kind === "item" && child.options.state !== "hidden")
      .sort((one, other) => one.options.layer - other.options.layer);
  const paint = () => {
    isDue = false;
    const [{ clientWidth, clientHeight }, context] = [element, pen(drawing)];
    const [width, height] = [clientWidth, clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (drawing.width !== width || drawing.height !== height) Object.assign(drawing, { width, height });
    Object.assign(drawing.style, { width: px(clientWidth), height: px(clientHeight) });
    context.reset();
    context.imageSmoothingEnabled = false;
    context.scale(devicePixelRatio, devicePixelRatio);
    context.translate(-origin()[0] - element.scrollLeft, -origin()[1] - element.scrollTop);
    for (const item of items()) draw(context, item.options);
  };
  const repaint = () => {
    if (!isDue) requestAnimationFrame(paint);
    isDue = true;
  };
  new ResizeObserver(paint).observe(element);
  element.addEventListener("scroll", () => {
    send(node, "measure", { scrollX: Math.round(element.scrollLeft), scrollY: Math.round(element.scrollTop) });
    repaint();
  });
  return {
    element,
    body: region,
    update() {
      const { width = 378, height = 265, scrollregion, tdscrollbar, lrscrollbar } = node.options;
      dress(node, element);
      element.style.containIntrinsicSize = `${px(width)} ${px(height)}`;
      element.style.overflow = `${lrscrollbar ? "auto" : "hidden"} ${tdscrollbar ? "auto" : "hidden"}`;
      region.style.width = px(scrollregion && scrollregion[2] - scrollregion[0]);
      region.style.height = px(scrollregion && scrollregion[3] - scrollregion[1]);
    },
    arrange() {
      repaint();
      for (const child of node.children) if (child.view) child.view.element.hidden = true;
      for (const { options } of node.children) {
        const inside = nodes.get(options.window)?.view?.element;
        if (!inside) continue;
        const [left, top] = [0, 1].map((axis) => `${options.coords[axis] - origin()[axis]}px`);
        const translate = anchorPoint(options.anchor)
          .map((share) => `${-100 * share}%`)
          .join(" ");
        Object.assign(inside.style, { left, top, translate, width: px(options.width), height: px(options.height) });
        inside.hidden = options.state === "hidden";
      }
    },
    /** @type {(x: number, y: number) => Widget | undefined} */
    itemAt(x, y) {
      // Testing every item at every move is dear, and of no use while nothing is bound.
      if (!node.listens && ![...node.children].some((child) => child.listens)) return undefined;
      const [across, down] = [x + origin()[0] + element.scrollLeft, y + origin()[1] + element.scrollTop];
      return items().findLast(({ options }) => covers(options, across, down));
    },
  };
}

/** @type {Views} */
export const views = { canvas };
