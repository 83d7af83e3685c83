// The page's copy of the widget tree and of the images, and the way back to the program.

/**
 * @typedef {Record<string, any>} Options
 *
 * @typedef {object} View What shows one node.
 * @property {HTMLElement} element
 * @property {() => void} update Its own node has changed, or a font or an image that it uses.
 * @property {HTMLElement} [body] Where its children's elements go.
 * @property {() => void} [arrange] It has changed, or one of its children.
 * @property {HTMLElement} [control] What takes the focus, if not the element.
 * @property {(x: number, y: number) => Widget | undefined} [itemAt]
 *
 * @typedef {object} Widget A node of the tree.
 * @property {number} id
 * @property {string} kind
 * @property {number} parent
 * @property {Options} options
 * @property {Options} cell
 * @property {Record<number, Options>} [rows]
 * @property {Record<number, Options>} [columns]
 * @property {[string, string, number][]} [listens] The type, detail and modifiers of each event that is bound.
 * @property {Set<Widget>} children
 * @property {View} [view]
 *
 * @typedef {Record<string, (node: Widget) => View>} Views For each kind of node, what makes its view.
 */

/** @type {Map<number, Widget>} */
export const nodes = new Map();
/** @type {Map<number, HTMLCanvasElement>} */
export const pictures = new Map();

const address = new URL("socket", location.href);
address.protocol = "ws:";
export const socket = new WebSocket(address);
socket.binaryType = "arraybuffer";

/** How many messages the page has sent, and how many of them the latest batch takes into account. */
export const traffic = { sent: 0, heard: 0 };

/**
 * Tells the program what the user has done, and gives the message's number.
 * @param {Widget} node
 * @param {string} deed
 * @param {Options} [details]
 */
export function send(node, deed, details) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ do: deed, id: node.id, ...details }));
  return ++traffic.sent;
}

/** @param {Widget} node */
export function windowOf(node) {
  for (let parent; (parent = nodes.get(node.parent));) node = parent;
  return node;
}

/**
 * Makes an element. Its texts become text nodes, so nothing that a program says is ever markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} [className]
 * @param {(Node | string)[]} children
 */
export function make(tag, className = "", ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {HTMLCanvasElement} canvas */
export const pen = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/**
 * Applies patches of pixels, and gives the ids of their images.
 * @param {ArrayBuffer} buffer
 */
export function patchPictures(buffer) {
  const HEADER = 7;
  /** @type {Set<number>} */
  const changed = new Set();
  const numbers = new DataView(buffer);
  for (let at = 0; at < buffer.byteLength;) {
    const header = Array.from({ length: HEADER }, (_, index) => numbers.getUint32(at + 4 * index, true));
    const [id, fullWidth, fullHeight, left, top, width, height] = header;
    const pixels = new Uint8ClampedArray(buffer, at + 4 * HEADER, 4 * width * height);
    at += 4 * HEADER + pixels.length;
    const picture = pictures.get(id) ?? make("canvas");
    pictures.set(id, picture);
    changed.add(id);
    // An empty patch starts an image afresh.
    if (pixels.length === 0) Object.assign(picture, { width: fullWidth, height: fullHeight });
    else pen(picture).putImageData(new ImageData(pixels, width, height), left, top);
  }
  return changed;
}
