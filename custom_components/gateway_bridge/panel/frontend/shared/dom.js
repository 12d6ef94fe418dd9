/** Builds elements. A string always becomes text, and never markup. */

import { withoutDirectionControls } from "./bidi.js";

/** @typedef {Node | string | number | false | null | undefined} Child */

/**
 * Create an element.
 *
 * An option is an attribute, an event listener ("@click") or a property (".value").
 * Attributes and children that are false, null or undefined are left out.
 *
 * @template {string} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} [options]
 * @param {(Child | Child[])[]} children
 * @returns {Tag extends keyof HTMLElementTagNameMap
 *   ? HTMLElementTagNameMap[Tag] : HTMLElement}
 */
export function h(tag, options = {}, ...children) {
  return /** @type {any} */ (build(document.createElement(tag), options, children));
}

/**
 * Create an SVG element, as `h` creates an HTML one.
 * @param {string} tag
 * @param {Record<string, unknown>} [options]
 * @param {(Child | Child[])[]} children
 */
export function svg(tag, options = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return build(element, options, children);
}

/**
 * Replace an element's children.
 * @param {Element} element
 * @param {(Child | Child[])[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(
    ...children
      .flat()
      .filter(isGiven)
      .map((child) =>
        child instanceof Node ? child : withoutDirectionControls(String(child)),
      ),
  );
}

/** @param {string} name Such as "mdi:key". */
export function icon(name) {
  return h("ha-icon", { icon: name, "aria-hidden": "true" });
}

/**
 * @param {string} label
 * @param {() => unknown} onClick
 * @param {Record<string, unknown>} [options] Such as `appearance` or `variant`.
 */
export function button(label, onClick, options = {}) {
  return h("ha-button", { appearance: "plain", "@click": onClick, ...options }, label);
}

/**
 * @param {string} name The icon.
 * @param {string} label The tooltip, and the name for a screen reader.
 * @param {() => unknown} onClick
 */
export function iconButton(name, label, onClick) {
  return h("ha-icon-button", { ".label": label, "@click": onClick }, icon(name));
}

/**
 * @param {"error" | "warning" | "info" | "success"} type
 * @param {(Child | Child[])[]} children
 */
export function notice(type, ...children) {
  return h("ha-alert", { "alert-type": type }, ...children);
}

/**
 * Say that there is nothing to show, and what to do first.
 * @param {string} name The icon.
 * @param {string} text
 * @param {Child} [action] A button or a link.
 */
export function emptyState(name, text, action) {
  return h("div", { class: "empty" }, icon(name), h("p", {}, text), action);
}

/**
 * @template {Element} Built
 * @param {Built} element
 * @param {Record<string, unknown>} options
 * @param {(Child | Child[])[]} children
 */
function build(element, options, children) {
  for (const [name, value] of Object.entries(options)) {
    if (name.startsWith("@")) {
      element.addEventListener(name.slice(1), /** @type {EventListener} */ (value));
    } else if (name.startsWith(".")) {
      Object.assign(element, { [name.slice(1)]: value });
    } else if (isGiven(value)) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  fill(element, ...children);
  return element;
}

/** @param {unknown} value */
function isGiven(value) {
  return value !== false && value !== null && value !== undefined;
}
