/** One served API and its callers. */

import { call } from "../shared/api.js";
import { button, emptyState, fill, h, iconButton } from "../shared/dom.js";
import { compareNames } from "../shared/format.js";
import { entryLink } from "../shared/links.js";
import { LongList } from "../shared/long-list.js";
import { hasText, t } from "../shared/texts.js";
import { addCaller, editCaller } from "./edit.js";
import { showReach } from "./reach.js";
import { revokeCaller } from "./revoke.js";
import { callerName, callerRow } from "./row.js";

/** @import { View } from "../shared/view.js" */
/** @import { Api, Caller, Fields } from "./types.js" */

export class ApiCard {
  #view;
  #api;
  #title = h("h2", { class: "grow" });
  #add;
  #list;
  #empty = h("div");
  #emptyText = "";

  /**
   * @param {View} view
   * @param {Api} api
   * @param {Fields} suggested The rights of a new caller.
   */
  constructor(view, api, suggested) {
    this.#view = view;
    this.#api = api;
    this.#add = button(t("callers.add"), () => addCaller(view, this.#api, suggested), {
      appearance: "filled",
    });
    this.#list = new LongList({
      label: api.title,
      key: (/** @type {Caller} */ caller) => caller.client_id,
      draw: (caller) => callerRow(caller, this.#buttons(caller)),
    });
    const header = h("header", {}, this.#title, this.#add);
    this.element = h("section", { class: "card" }, header, this.#list, this.#empty);
  }

  /**
   * @param {Api} api
   * @param {import("../shared/search.js").Matcher} matches
   */
  update(api, matches) {
    this.#api = api;
    this.#title.textContent = api.title;
    this.element.ariaLabel = api.title;
    this.#add.hidden = !api.is_running;
    const shown = api.callers
      .filter((caller) =>
        matches(callerName(caller), caller.username, caller.last_address, api.title),
      )
      .sort((one, other) => compareNames(callerName(one), callerName(other)));
    this.#list.items = shown;
    this.#showEmpty(shown.length > 0 ? "" : whyEmpty(api));
  }

  /** @param {string} text */
  #showEmpty(text) {
    if (text === this.#emptyText) return;
    this.#emptyText = text;
    const link = !this.#api.is_running && entryLink();
    fill(this.#empty, text !== "" && emptyState("mdi:account-key", text, link));
  }

  /** @param {Caller} caller */
  #buttons(caller) {
    const view = this.#view;
    const id = {
      config_entry_id: this.#api.config_entry_id,
      client_id: caller.client_id,
    };
    const name = callerName(caller);
    /** @param {boolean} enabled */
    const enable = (enabled) =>
      view.attempt(() => call("callers/update", { ...id, fields: { enabled } }));
    return [
      iconButton("mdi:eye-outline", t("callers.reach.open", { name }), () =>
        view.attempt(() => showReach(view, id, caller)),
      ),
      iconButton("mdi:pencil", t("callers.edit", { name }), () =>
        view.attempt(() => editCaller(view, this.#api, id, caller)),
      ),
      caller.status === "paused"
        ? iconButton("mdi:play", t("callers.resume", { name }), () => enable(true))
        : iconButton("mdi:pause", t("callers.pause", { name }), () => enable(false)),
      iconButton("mdi:delete", t("callers.revoke.open", { name }), () =>
        view.attempt(() => revokeCaller(view, this.#api, id, caller)),
      ),
    ];
  }
}

/** @param {Api} api */
function whyEmpty(api) {
  if (!api.is_running) return t("callers.not_running");
  if (api.callers.length > 0) return t("callers.no_match");
  const own = `callers.empty.${api.contract}`;
  return hasText(own) ? t(own) : t("callers.empty.default");
}
