/** The Callers view: who has access to the served APIs. */

import { emptyState, fill, h } from "../shared/dom.js";
import { LongList } from "../shared/long-list.js";
import { t } from "../shared/texts.js";
import { View } from "../shared/view.js";

/** @typedef {{client_id: string, name: string, api: string}} Caller */

export class CallersView extends View {
  static path = "callers";
  static icon = "mdi:account-key";
  /** @type {URL[]} */
  static styles = [];

  connectedCallback() {
    const list = new LongList({
      label: t("callers.title"),
      key: (/** @type {Caller} */ caller) => caller.client_id,
      draw: (caller) =>
        h(
          "div",
          { class: "row" },
          h("div", { class: "grow" }, caller.name),
          caller.api,
        ),
    });
    const empty = emptyState("mdi:account-key", t("callers.empty"));
    empty.hidden = true;
    fill(this, h("section", { class: "card" }, list, empty));
    this.subscribe("callers/subscribe", {}, (/** @type {Caller[]} */ callers) => {
      list.items = callers;
      empty.hidden = callers.length > 0;
    });
  }
}
