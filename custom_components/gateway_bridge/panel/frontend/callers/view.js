/** The Callers view: who has access to the served APIs. */

import { emptyState, fill, h } from "../shared/dom.js";
import { rememberFocus } from "../shared/focus.js";
import { entryLink } from "../shared/links.js";
import { searchField } from "../shared/search.js";
import { t } from "../shared/texts.js";
import { View } from "../shared/view.js";
import { ApiCard } from "./api-card.js";
import { LinksCard } from "./links.js";

/** @import { Overview } from "./types.js" */

export class CallersView extends View {
  static path = "callers";
  static icon = "mdi:account-key";
  static styles = [new URL("view.css", import.meta.url)];

  /** @type {Overview} */
  #overview = { apis: [], new_caller: {} };
  /** @type {import("../shared/search.js").Matcher} */
  #matches = () => true;
  /** @type {Map<string, ApiCard>} */
  #cards = new Map();
  #apis = h("div", { class: "apis" });
  #links = new LinksCard(this, () => this.#overview.new_caller);
  #search = searchField(t("callers.search"), (matches) => {
    this.#matches = matches;
    this.#update();
  });

  open() {
    this.#search.hidden = true;
    fill(this, this.#links.element, this.#search, this.#apis);
    this.subscribe("callers/subscribe", {}, (overview) => {
      this.#overview = overview;
      this.#update();
    });
  }

  #update() {
    const { apis, new_caller: suggested } = this.#overview;
    this.#links.update(apis.flatMap((api) => api.links));
    this.#search.hidden =
      !this.#search.value && apis.every((api) => api.callers.length === 0);

    const before = this.#cards;
    this.#cards = new Map();
    for (const api of apis) {
      const card = before.get(api.config_entry_id) ?? new ApiCard(this, api, suggested);
      card.update(api, this.#matches);
      this.#cards.set(api.config_entry_id, card);
    }
    if (apis.length === 0) {
      fill(this.#apis, emptyState("mdi:api", t("callers.nothing_served"), entryLink()));
    } else if ([...before.keys()].join() !== [...this.#cards.keys()].join()) {
      const cards = [...this.#cards.values()].map((card) => card.element);
      const restoreFocus = rememberFocus(this);
      fill(this.#apis, cards);
      void restoreFocus();
    }
  }
}
