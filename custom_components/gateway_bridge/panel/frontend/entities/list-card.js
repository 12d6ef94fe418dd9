/** The list of an API's ids and entities, with its search and its filter. */

import { call } from "../shared/api.js";
import { button, emptyState, fill, h, notice } from "../shared/dom.js";
import { compareNames } from "../shared/format.js";
import { entityName } from "../shared/hass.js";
import { entryLink } from "../shared/links.js";
import { LongList } from "../shared/long-list.js";
import { searchField } from "../shared/search.js";
import { errorText, t } from "../shared/texts.js";
import { Choices } from "./choices.js";
import { importGateway } from "./import.js";
import { drawRow, rowName } from "./row.js";
import { setId } from "./set-id.js";
import { idText } from "./words.js";

/** @import { View } from "../shared/view.js" */
/** @import { Api, Row } from "./types.js" */

const RETRY_MS = 2000;

/** @type {Record<string, (row: Row) => boolean>} */
const FILTERS = {
  all: () => true,
  served: (row) => row.entities.some((part) => !part.reason),
  not_served: (row) => row.entities.some((part) => part.reason),
  reserved: (row) => row.entities.length === 0,
};

export class ListCard {
  #view;
  #api;
  /** @type {Row[]} */
  rows = [];
  #loadedRevision = "";
  #isLoading = false;
  #filter = "all";
  /** @type {import("../shared/search.js").Matcher} */
  #matches = () => true;
  #list;
  #status = h("div", { role: "status" });
  #filters = new Choices(t("entities.filter.label"), (filter) => {
    this.#filter = filter;
    this.#show();
  });
  #search = searchField(t("entities.search"), (matches) => {
    this.#matches = matches;
    this.#show();
  });
  #tools = h("header", { hidden: true }, this.#search, this.#filters.element);

  /**
   * @param {View} view
   * @param {Api} api
   */
  constructor(view, api) {
    this.#view = view;
    this.#api = api;
    this.#list = new LongList({
      label: t("entities.list"),
      key: (/** @type {Row} */ row) => row.key,
      draw: (row) => drawRow(view, this.#api, row),
    });
    const header = h(
      "header",
      {},
      h("h2", { class: "grow" }, t("entities.list")),
      button(t("entities.import.open"), () => importGateway(view, this.#api)),
      button(t("entities.set.open"), () => setId(view, this.#api, {}), {
        appearance: "filled",
      }),
    );
    const content = [header, this.#tools, this.#status, this.#list];
    this.element = h("section", { class: "card list" }, content);
    fill(this.#status, emptyState("mdi:timer-sand", t("entities.loading")));
  }

  /** @param {Api} api */
  update(api) {
    this.#api = api;
    void this.#load();
  }

  /** Fetch the rows, one request at a time, until they are the newest revision's. */
  async #load() {
    if (this.#isLoading) return;
    this.#isLoading = true;
    while (this.#isInUse() && this.#loadedRevision !== this.#api.revision) {
      const { config_entry_id, revision } = this.#api;
      try {
        this.rows = sorted((await call("entities/list", { config_entry_id })).rows);
        this.#loadedRevision = revision;
        this.#show();
      } catch (error) {
        fill(this.#status, notice("warning", errorText(error)));
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
    this.#isLoading = false;
  }

  #isInUse() {
    return !this.#view.signal.aborted && this.#view.contains(this.element);
  }

  #show() {
    const found = this.rows.filter((row) => this.#matches(...textsOf(row)));
    this.#filters.update(
      Object.entries(FILTERS).map(([name, test]) => [
        name,
        t(`entities.filter.${name}`, { count: found.filter(test).length }),
      ]),
      this.#filter,
    );
    const shown = found.filter(FILTERS[this.#filter]);
    this.#list.items = shown;
    this.#tools.hidden = this.rows.length === 0;
    fill(this.#status, shown.length === 0 && this.#whyEmpty());
  }

  #whyEmpty() {
    if (this.rows.length > 0) return emptyState("mdi:magnify", t("entities.no_match"));
    return emptyState("mdi:shape-plus", t("entities.empty"), entryLink());
  }
}

/** @param {Row} row */
function textsOf(row) {
  return [
    row.name,
    row.id === null ? null : idText(row),
    ...row.entities.flatMap(({ entity_id: id, channel }) => [
      id,
      entityName(id),
      channel,
    ]),
  ];
}

/**
 * What callers withdrew comes first. Then come the served rows, and then the others.
 * @param {Row[]} rows
 */
function sorted(rows) {
  /** @param {Row} row */
  function rank(row) {
    if (row.entities.some((part) => part.reason === "withdrawn")) return 0;
    return FILTERS.served(row) ? 1 : 2;
  }
  return rows.sort(
    (one, other) =>
      rank(one) - rank(other) ||
      compareNames(rowName(one), rowName(other)) ||
      compareNames(one.key, other.key),
  );
}
