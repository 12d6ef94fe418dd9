/** A list that stays quick with thousands of items. */

import { button, h } from "./dom.js";
import { rememberFocus } from "./focus.js";
import { t } from "./texts.js";

const PAGE = 50;

/**
 * Draws the first rows, and more as the user scrolls. A row is drawn again only if its
 * item has changed, so an update keeps the focus and the selected text.
 *
 * @template Item An item is JSON, and holds all that its row shows.
 */
export class LongList extends HTMLElement {
  #key;
  #draw;
  /** @type {Item[]} */
  #items = [];
  /** @type {Map<string, {json: string, row: HTMLElement}>} */
  #drawn = new Map();
  #limit = PAGE;
  #rows = h("div", { role: "list" });
  #more = button(t("common.show_more"), () => this.#showMore(), { hidden: true });
  #observer = new IntersectionObserver((entries) => {
    if (entries.some((entry) => entry.isIntersecting)) this.#showMore();
  });

  /**
   * @param {object} options
   * @param {string} options.label The list's name for a screen reader.
   * @param {(item: Item) => string} options.key
   * @param {(item: Item) => HTMLElement} options.draw
   */
  constructor({ label, key, draw }) {
    super();
    this.#rows.ariaLabel = label;
    this.#key = key;
    this.#draw = draw;
  }

  connectedCallback() {
    this.replaceChildren(this.#rows, this.#more);
    this.#observer.observe(this.#more);
  }

  disconnectedCallback() {
    this.#observer.disconnect();
  }

  /** @param {Item[]} items */
  set items(items) {
    this.#items = items;
    // After a search has shortened the list, do not draw thousands of rows again at once.
    this.#limit = Math.max(PAGE, Math.min(this.#limit, items.length));
    this.#update();
  }

  #showMore() {
    this.#limit += PAGE;
    this.#update();
  }

  #update() {
    const restoreFocus = rememberFocus(this);
    const before = this.#drawn;
    this.#drawn = new Map();
    for (const item of this.#items.slice(0, this.#limit)) {
      const key = this.#key(item);
      const json = JSON.stringify(item);
      const old = before.get(key);
      before.delete(key);
      const row = old?.json === json ? old.row : this.#draw(item);
      row.role = "listitem";
      row.tabIndex = -1;
      row.dataset.key = key;
      if (old && old.row !== row) old.row.replaceWith(row);
      this.#drawn.set(key, { json, row });
    }
    for (const { row } of before.values()) row.remove();
    let next = this.#rows.firstElementChild;
    for (const { row } of this.#drawn.values()) {
      if (row === next) next = row.nextElementSibling;
      else this.#rows.insertBefore(row, next);
    }
    this.#more.hidden = this.#items.length <= this.#limit;
    void restoreFocus();
  }
}
