// QTk's glue and Tk's grid, both as CSS grids. There, `auto` tracks share the spare room equally.

import { px, restyle } from "./style.js";

/** @import { Options, Widget } from "./model.js" */

const AXES = /** @type {const} */ ([
  { track: "row", span: "rowspan", near: "n", far: "s", pad: "pady", inner: "ipady", tracks: "rows" },
  { track: "column", span: "columnspan", near: "w", far: "e", pad: "padx", inner: "ipadx", tracks: "columns" },
]);
/** @typedef {(typeof AXES)[number]} Axis */

/** @type {WeakMap<Widget, [Options, Options, string]>} What each child was last placed by. */
const placements = new WeakMap();

/**
 * @param {Widget} child
 * @param {Axis} axis
 */
function sides(child, axis) {
  const sticky = child.cell.sticky ?? "";
  return [sticky.includes(axis.near), sticky.includes(axis.far)];
}

/**
 * @param {Widget} child
 * @param {number[][]} spots For each axis: its first line, its span, and what its track adds to its size.
 * @param {number | ""} layer
 */
function place(child, spots, layer) {
  const now = `${spots} ${layer}`;
  const [cell, options, key] = placements.get(child) ?? [];
  if (!child.view || (cell === child.cell && options === child.options && key === now)) return;
  placements.set(child, [child.cell, child.options, now]);
  // Controls have a halo and a padding of their own, which the page's style sheet knows.
  const isPlain = child.kind === "label" || child.kind === "message";
  /** @type {(own: string, length: number) => string} */
  const plus = (own, length) => (length <= 0 ? "" : isPlain ? px(length) : `calc(var(--${own}) + ${px(length)})`);
  const [rows, columns] = AXES.map((axis, index) => {
    const [line, span, extra] = spots[index];
    const [near, far] = sides(child, axis);
    // What is stretched covers its track's padding too.
    const [inside, outside] = near && far ? [extra / 2, 0] : [0, near || far ? 0 : extra / 2];
    const padding = (child.options[axis.inner] ?? 0) + (child.cell[axis.inner] ?? 0) + inside;
    return {
      lines: `${line} / span ${span}`,
      alignment: near ? (far ? "stretch" : "start") : far ? "end" : "center",
      margin: plus("halo", (child.cell[axis.pad] ?? 0) + outside),
      padding: plus(axis.inner, padding),
    };
  });
  restyle(child.view.element, {
    "grid-row": rows.lines,
    "grid-column": columns.lines,
    "place-self": `${rows.alignment} ${columns.alignment}`,
    "margin-block": rows.margin,
    "margin-inline": columns.margin,
    "padding-block": rows.padding,
    "padding-inline": columns.padding,
    "z-index": String(layer),
  });
}

/**
 * The tracks of a `td` or an `lr` along one axis: a gap, a cell, a gap and so on.
 * @param {Widget} node
 * @param {Widget[]} children
 * @param {Axis} axis
 */
function glueTracks(node, children, axis) {
  /** @param {Widget} child */
  const covered = ({ cell }) => Array.from({ length: cell[axis.span] ?? 1 }, (_, more) => cell[axis.track] + more);
  const used = [...new Set(children.flatMap(covered))].sort((one, other) => one - other);
  const ranks = new Map(used.map((index, rank) => [index, rank]));
  const glued = used.map(() => ({ near: false, far: false }));
  for (const child of children) {
    const [near, far] = sides(child, axis);
    for (const index of covered(child)) {
      const track = glued[ranks.get(index) ?? 0];
      track.near ||= near;
      track.far ||= far;
    }
  }
  const grows = glued.map((track) => node.kind.endsWith("rubberframe") || (track.near && track.far));
  const hasGrowth = grows.includes(true);
  /** @param {number} after */
  const gap = (after) => (hasGrowth || glued[after - 1]?.far || glued[after]?.near ? "0" : "auto");
  /** @param {number} rank */
  const size = (rank) => px(node[axis.tracks]?.[rank]?.size) || (grows[rank] ? "auto" : "max-content");
  return {
    template: [...used.map((_, rank) => `${gap(rank)} ${size(rank)}`), gap(used.length)].join(" "),
    /** @param {Widget} child */
    spot: ({ cell }) => [2 * (ranks.get(cell[axis.track]) ?? 0) + 2, 2 * (cell[axis.span] ?? 1) - 1, 0],
  };
}

/**
 * @param {Widget} node
 * @param {Widget[]} _children
 * @param {Axis} axis
 */
function gridTracks(node, _children, axis) {
  const tracks = node[axis.tracks] ?? {};
  const length = Math.max(-1, ...Object.keys(tracks).map(Number)) + 1;
  /** @param {Options | undefined} track */
  const size = (track) => {
    const most = track?.weight > 0 ? "auto" : "max-content";
    return track?.minsize > 0 ? `minmax(${px(track?.minsize)}, ${most})` : most;
  };
  return {
    template: Array.from({ length }, (_, index) => size(tracks[index])).join(" "),
    /** @param {Widget} child */
    spot: ({ cell }) => [cell[axis.track] + 1, cell[axis.span] ?? 1, tracks[cell[axis.track]]?.pad ?? 0],
  };
}

/**
 * Puts a container's children into their cells.
 * @param {Widget} node
 * @param {HTMLElement} body
 */
export function arrange(node, body) {
  const children = [...node.children].filter((child) => child.options.shown);
  for (const child of node.children) if (child.view) child.view.element.hidden = !child.options.shown;
  const isGrid = node.kind === "grid" || node.options.gridded;
  const [rows, columns] = AXES.map((axis) => (isGrid ? gridTracks : glueTracks)(node, children, axis));
  body.style.gridTemplateRows = rows.template;
  body.style.gridTemplateColumns = columns.template;
  // A z-index is dear to paint. The labels that lie below all else, in the order of their making, need none.
  const lowest = children
    .filter(({ id, kind, options: { layer } }) => layer > 0 && (kind !== "label" || layer !== id))
    .reduce((least, child) => Math.min(least, child.options.layer), Infinity);
  for (const child of children) {
    const { layer } = child.options;
    place(child, [rows.spot(child), columns.spot(child)], layer > 0 && layer < lowest ? "" : layer);
  }
  if (node.kind === "scrollframe") return;
  const { width, height, rigid, minsize } = node.options;
  const asks = children.length === 0 || rigid;
  body.style.minWidth = px(minsize?.width ?? (asks ? width : undefined));
  body.style.minHeight = px(minsize?.height ?? (asks ? height : undefined));
  body.style.contain = rigid ? "size" : "";
}
