// The choosers of files, folders and colours.

import { make, send } from "./model.js";
import { windowFrame } from "./windows.js";

/** @import { Views, Widget } from "./model.js" */

/**
 * Whether a name has one of the endings of a file type, such as `.txt` or `*`.
 * @param {string} name
 * @param {unknown} endings
 */
const fits = (name, endings = "*") =>
  [endings].flat().some((ending) => name.endsWith(String(ending).replace(/^\*(\.\*)?/, "")));

/** @param {Widget} node */
function dialog(node) {
  const { purpose, initialfile, initialcolor } = node.options;
  /** @type {any[][]} Each is a name and its endings. */
  const types = Array.isArray(node.options.filetypes) ? node.options.filetypes.filter(Array.isArray) : [];
  const isColour = purpose === "color";
  const control = Object.assign(make("input"), {
    type: isColour ? "color" : "text",
    ariaLabel: isColour ? "Colour" : "Name",
    placeholder: "Name or path",
    value: (isColour ? initialcolor : initialfile) ?? "",
  });
  const [folder, problem, names] = [make("p", "folder"), make("p", "problem"), make("div", "names")];
  const filter = make("select", "", ...types.map(([name]) => make("option", "", name)));
  const cancel = make("button", "button", "Cancel");
  const accept = make("button", "button primary", { load: "Open", save: "Save" }[String(purpose)] ?? "Choose");
  const listing = isColour ? [] : [folder, names];
  const content = make(
    "div",
    "chooser",
    ...listing,
    make("footer", "", control, filter),
    problem,
    make("footer", "", cancel, accept),
  );
  const frame = windowFrame(node, content);
  /** @param {string} text */
  const choose = (text) => send(node, "choose", { text });
  /** @param {string} name */
  const row = (name) => {
    const isFolder = name.endsWith("/");
    const onclick = () => (isFolder ? choose(name) : (control.value = name));
    return Object.assign(make("button", isFolder ? "inner" : "", name), {
      onclick,
      ondblclick: () => isFolder || choose(name),
    });
  };
  const list = () => {
    /** @param {string} name */
    const isListed = (name) =>
      name.endsWith("/") || (purpose !== "chooseDirectory" && fits(name, types[filter.selectedIndex]?.[1]));
    names.replaceChildren(...["../", ...(node.options.names ?? [])].filter(isListed).map(row));
  };
  Object.assign(filter, { hidden: types.length === 0, ariaLabel: "File type", onchange: list });
  cancel.addEventListener("click", () => send(node, "click"));
  accept.addEventListener("click", () => choose(control.value));
  content.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape") cancel.click();
    if (key === "Enter" && target === control) accept.click();
  });
  return {
    element: frame.element,
    control,
    update() {
      frame.update();
      folder.textContent = node.options.folder ?? "";
      problem.textContent = node.options.problem ?? "";
      list();
    },
  };
}

/** @type {Views} */
export const views = { dialog };
