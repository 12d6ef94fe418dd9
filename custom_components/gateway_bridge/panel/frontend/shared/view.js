/** The base class of the views. */

import { subscribe } from "./api.js";
import { notice } from "./dom.js";
import { errorText } from "./texts.js";

/**
 * @typedef {object} ViewDetails
 * @property {string} path The view's part of the URL, and the section of its texts.
 * @property {string} icon
 * @property {URL[]} styles
 *
 * @typedef {ViewDetails & (new () => View)} ViewClass
 */

/**
 * @param {string} path
 * @param {Record<string, string>} [query] What the view finds in its `query`.
 */
export function viewUrl(path, query) {
  return `/gateway-bridge/${path}${query ? `?${new URLSearchParams(query)}` : ""}`;
}

export function currentUrl() {
  return location.pathname + location.search;
}

/**
 * The shell creates a view each time its tab is opened. A subclass builds its content in
 * `open`, and has the static fields of `ViewDetails`.
 */
export class View extends HTMLElement {
  #closing = new AbortController();
  /** Aborts when the view closes. */
  signal = this.#closing.signal;
  query = new URLSearchParams(location.search);
  /** The shell opens a new view when the page's URL differs from this one. */
  url = currentUrl();

  /** Called once, although the view can leave the page and return. */
  open() {
    throw new Error("A view must build its content");
  }

  close() {
    this.#closing.abort();
  }

  /**
   * Change the page's URL, and stay open.
   * @param {string} url
   */
  replaceUrl(url) {
    history.replaceState(history.state, "", url);
    this.url = currentUrl();
  }

  /**
   * Follow a subscription until the view closes, and say so while it fails.
   * @param {string} command
   * @param {object} fields
   * @param {(event: any) => void} onEvent
   * @returns {() => void} Ends the subscription sooner.
   */
  subscribe(command, fields, onEvent) {
    const ending = new AbortController();
    const problem = notice("warning");
    subscribe(command, fields, {
      signal: AbortSignal.any([this.signal, ending.signal]),
      onEvent: (event) => {
        problem.remove();
        onEvent(event);
      },
      onError: (error) => {
        problem.textContent = errorText(error);
        if (!problem.parentNode) this.prepend(problem);
      },
    });
    return () => {
      problem.remove();
      ending.abort();
    };
  }

  /**
   * Show a message briefly, at the bottom of the page.
   * @param {string} message
   */
  toast(message) {
    const options = { detail: { message }, bubbles: true, composed: true };
    this.dispatchEvent(new CustomEvent("hass-notification", options));
  }

  /**
   * Run a step that has no dialog of its own, and say why if it fails.
   * @param {() => Promise<unknown>} step
   */
  async attempt(step) {
    try {
      await step();
    } catch (error) {
      this.toast(errorText(error));
    }
  }
}
