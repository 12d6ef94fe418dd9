/** The Entities view: what each API serves, under which ids and at which URLs. */

import { copyField } from "../shared/copy.js";
import { emptyState, fill, h } from "../shared/dom.js";
import { entryLink } from "../shared/links.js";
import { t } from "../shared/texts.js";
import { View } from "../shared/view.js";
import { CheckCard } from "./check-card.js";
import { Choices } from "./choices.js";
import { ListCard } from "./list-card.js";

/** @import { Api, Overview } from "./types.js" */

export class EntitiesView extends View {
  static path = "entities";
  static icon = "mdi:shape";
  static styles = [new URL("view.css", import.meta.url)];

  #apis = new Choices(t("entities.apis"), (entryId) => this.#follow(entryId));
  #content = h("div", { class: "api" });
  #urls = h("div", { class: "body" });
  #shownUrls = "";
  /** @type {{entryId: string, list: ListCard, check: CheckCard} | undefined} */
  #cards;
  /** @type {(() => void) | undefined} */
  #stop;

  open() {
    fill(this, this.#apis.element, this.#content);
    this.#follow(this.query.get("config_entry_id") ?? undefined);
  }

  /** @param {string} [entryId] Without one, the server shows the first API. */
  #follow(entryId) {
    this.#stop?.();
    const fields = { config_entry_id: entryId };
    this.#stop = this.subscribe("entities/subscribe", fields, (overview) =>
      this.#update(overview),
    );
  }

  /** @param {Overview} overview */
  #update({ apis, shown, details }) {
    this.#apis.element.hidden = apis.length === 0;
    this.#apis.update(
      apis.map((api) => [api.config_entry_id, api.title]),
      shown,
    );
    if (details) {
      this.#showApi(details);
      return;
    }
    this.#cards?.check.close();
    this.#cards = undefined;
    const text = t(shown ? "entities.not_running" : "entities.nothing_served");
    fill(this.#content, emptyState("mdi:api", text, entryLink()));
  }

  /** @param {Api} api */
  #showApi(api) {
    if (this.#cards?.entryId !== api.config_entry_id) {
      const before = this.#cards?.check;
      before?.close();
      const list = new ListCard(this, api);
      const check = new CheckCard(this, api, () => list.rows, before?.entityId);
      this.#cards = { entryId: api.config_entry_id, list, check };
      const title = h("header", {}, h("h2", {}, t("entities.urls")));
      const urls = h("section", { class: "card" }, title, this.#urls);
      fill(this.#content, urls, check.element, list.element);
    }
    this.#showUrls(api.urls);
    this.#cards.list.update(api);
  }

  /** @param {Api["urls"]} urls */
  #showUrls(urls) {
    if (JSON.stringify(urls) === this.#shownUrls) return;
    this.#shownUrls = JSON.stringify(urls);
    fill(
      this.#urls,
      Object.entries(urls).map(
        ([name, url]) => url && copyField(t(`entities.url.${name}`), url),
      ),
    );
  }
}
