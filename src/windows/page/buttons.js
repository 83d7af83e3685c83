// Buttons of all kinds, and menus.

import { make, send } from "./model.js";
import { dress } from "./style.js";
import { showFace } from "./widget.js";

/** @import { Views, Widget } from "./model.js" */

/** @param {Widget} node */
function button(node) {
  const face = make("span", "face");
  const element = make("button", `widget label ${node.kind}`, face);
  element.addEventListener("click", () => send(node, "click"));
  return {
    element,
    update() {
      dress(node, element);
      showFace(node, element, face);
      element.disabled = node.options.state === "disabled";
    },
  };
}

/** @param {Widget} node */
function toggle(node) {
  const control = Object.assign(make("input"), { type: node.kind.endsWith("radiobutton") ? "radio" : "checkbox" });
  const face = make("span", "face");
  const element = make("label", `widget label toggle${node.kind.startsWith("tb") ? " tbbutton" : ""}`, control, face);
  control.addEventListener("click", () => send(node, "click"));
  return {
    element,
    control,
    update() {
      dress(node, element);
      showFace(node, element, face);
      control.checked = node.options.checked ?? false;
      control.disabled = node.options.state === "disabled";
    },
  };
}

/**
 * A button that opens its child: below it in a menu bar, and beside it in a menu.
 * @param {Widget} node
 */
function opener(node) {
  const isCascade = node.kind === "cascade";
  const face = make("span", "face");
  const control = make("button", isCascade ? "entry-row cascade" : "label tbbutton", face);
  const element = make("div", isCascade ? "opener" : "widget opener", control);
  control.ariaHasPopup = "menu";
  if (isCascade) control.role = "menuitem";
  control.addEventListener("click", () => {
    const { left, top, right, bottom } = control.getBoundingClientRect();
    const menu = /** @type {HTMLElement | null} */ (control.popoverTargetElement);
    if (menu)
      menu.style.inset = isCascade ? `${top - 5}px auto auto ${right}px` : `${bottom + 2}px auto auto ${left}px`;
  });
  return {
    element,
    control,
    body: element,
    update() {
      dress(node, control);
      if (isCascade) face.textContent = node.options.text ?? "";
      else showFace(node, control, face);
      control.disabled = node.options.state === "disabled";
    },
    arrange() {
      control.popoverTargetElement = [...node.children].at(-1)?.view?.element ?? null;
    },
  };
}

/** @param {Widget} node */
function menu(node) {
  const element = Object.assign(make("div", "menu"), { popover: "auto", role: "menu" });
  return { element, body: element, update: () => dress(node, element) };
}

/** @param {Widget} node */
function menuEntry(node) {
  const [face, shortcut] = [make("span"), make("kbd")];
  const element = make("button", "entry-row", face, shortcut);
  element.role = { checkbutton: "menuitemcheckbox", radiobutton: "menuitemradio" }[node.kind] ?? "menuitem";
  element.addEventListener("click", () => {
    send(node, "click");
    /** @type {HTMLElement | null} */ (document.querySelector(".menu:popover-open"))?.hidePopover();
  });
  return {
    element,
    update() {
      dress(node, element);
      face.textContent = node.options.text ?? "";
      shortcut.textContent = node.options.shortcut ?? "";
      element.disabled = node.options.state === "disabled";
      if (node.kind !== "command") element.ariaChecked = String(node.options.checked ?? false);
    },
  };
}

/** @type {Views} */
export const views = {
  button,
  tbbutton: button,
  checkbutton: toggle,
  radiobutton: toggle,
  tbcheckbutton: toggle,
  tbradiobutton: toggle,
  menubutton: opener,
  menu,
};

/** @type {Views} For what is inside a menu. */
export const menuViews = {
  command: menuEntry,
  checkbutton: menuEntry,
  radiobutton: menuEntry,
  cascade: opener,
  separator: () => ({ element: make("hr"), update() {} }),
};
