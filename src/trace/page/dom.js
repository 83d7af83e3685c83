// Making and finding elements. Whatever comes from the program goes into text nodes only.

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} tag @param {string} className @param {...(Node | string)} children @returns {HTMLElement} */
export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** Scrolls a pane, and not the page, if the node is out of sight. @param {HTMLElement} pane @param {?Element} [node] */
export function reveal(pane, node) {
  if (!node) return;
  const [outer, inner] = [pane.getBoundingClientRect(), node.getBoundingClientRect()];
  const [top, left] = [inner.top - outer.top, inner.left - outer.left];
  const [height, width] = [Math.min(inner.height, pane.clientHeight / 2), Math.min(inner.width, pane.clientWidth / 2)];
  if (top < 0 || top + height > pane.clientHeight) pane.scrollTop += top - pane.clientHeight / 4;
  if (left < 0 || left + width > pane.clientWidth) pane.scrollLeft += left - pane.clientWidth / 4;
}
