/** Modal dialogs. The browser keeps the focus inside one, and returns it afterwards. */

import { button, h, notice } from "./dom.js";
import { rememberFocus } from "./focus.js";
import { errorText, t } from "./texts.js";

/** @typedef {import("./dom.js").Child} Child */

/**
 * @typedef {object} Action A dialog's main button.
 * @property {string} label
 * @property {() => Promise<unknown>} run If it throws, the dialog stays and says why.
 *   If it returns false, the dialog just stays.
 * @property {boolean} [danger]
 */

/** @type {WeakMap<Element, EventTarget>} Where each dialog's focus was last seen. */
const lastFocused = new WeakMap();

/**
 * Show a dialog. It also closes with its owner.
 *
 * @param {HTMLElement} owner The view.
 * @param {object} options
 * @param {string} options.title
 * @param {Child[]} options.content
 * @param {Action} [options.action] Without one, the dialog only has a Close button.
 * @param {"alertdialog"} [options.role]
 * @param {() => boolean} [options.isGuarded] Whether Escape would lose something.
 * @returns {Promise<boolean>} Once it has closed: whether the action was carried out.
 */
export function showDialog(owner, { title, content, action, role, isGuarded }) {
  const problem = notice("error");
  problem.hidden = true;
  let isRunning = false;
  /** @type {(isDone: boolean) => void} */
  let resolve;
  /** @type {Promise<boolean>} */
  const closed = new Promise((settle) => {
    resolve = settle;
  });

  // The "close" event comes a frame late, and a key pressed before it would go astray.
  function close(isDone = false) {
    if (!dialog.parentNode) return;
    dialog.close();
    dialog.remove();
    void restoreFocus();
    resolve(isDone);
  }

  async function run() {
    if (!action || isRunning) return;
    isRunning = true;
    problem.hidden = true;
    main?.toggleAttribute("loading", true);
    try {
      if ((await action.run()) !== false) close(true);
    } catch (error) {
      problem.textContent = errorText(error);
      problem.hidden = false;
    } finally {
      isRunning = false;
      main?.toggleAttribute("loading", false);
    }
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    // Home Assistant's one-letter shortcuts would open their dialogs on top of this one.
    if (event.key.length === 1) event.stopPropagation();
    if (event.key === "Escape" && (isRunning || isGuarded?.())) event.preventDefault();
    if (event.key === "Enter" && isPlainInput(event)) void run();
  }

  const leave = button(t(action ? "common.cancel" : "common.close"), () => {
    if (!isRunning) close();
  });
  const main =
    action &&
    button(action.label, run, {
      appearance: "accent",
      variant: action.danger && "danger",
    });
  const dialog = h(
    "dialog",
    { role, "aria-label": title, "@keydown": onKey },
    h("h2", { tabindex: -1, autofocus: true, style: "outline: none" }, title),
    h("div", { class: "content" }, content),
    problem,
    h("footer", {}, leave, main),
  );
  const restoreFocus = rememberFocus(owner);
  owner.append(dialog);
  if (owner.isConnected) dialog.showModal();
  // A move between the fields of one form sends no "focusin" out of its shadow root.
  for (const type of ["focusin", "input", "keyup"]) {
    dialog.addEventListener(type, (event) => {
      lastFocused.set(dialog, event.composedPath()[0]);
    });
  }
  for (const type of ["cancel", "close"]) {
    dialog.addEventListener(type, (event) => event.target === dialog && close());
  }
  return closed;
}

/**
 * Show the dialogs of an owner that has returned to the page. They are no longer modal.
 * @param {HTMLElement} owner
 */
export function showDialogsAgain(owner) {
  for (const dialog of owner.querySelectorAll("dialog")) {
    const control = lastFocused.get(dialog);
    // Unlike `close`, this sends no event.
    dialog.open = false;
    dialog.showModal();
    if (control instanceof HTMLElement) control.focus();
  }
}

/**
 * Ask before a destructive step, and carry it out.
 *
 * @param {HTMLElement} owner
 * @param {object} options
 * @param {string} options.title
 * @param {string} options.text
 * @param {string[]} [options.consequences] What else the step ends.
 * @param {string} options.label
 * @param {() => Promise<unknown>} options.run
 */
export function confirmDialog(owner, { title, text, consequences = [], label, run }) {
  const items = consequences.map((consequence) => h("li", {}, consequence));
  return showDialog(owner, {
    title,
    role: "alertdialog",
    content: [h("p", {}, text), items.length > 0 && h("ul", {}, items)],
    action: { label, run, danger: true },
  });
}

/**
 * Return whether a key was pressed in a text field, and not in a picker's search.
 * @param {Event} event
 */
function isPlainInput(event) {
  const path = event.composedPath();
  return (
    path[0] instanceof HTMLInputElement &&
    path.some((node) => node instanceof Element && node.matches("ha-selector-text"))
  );
}
