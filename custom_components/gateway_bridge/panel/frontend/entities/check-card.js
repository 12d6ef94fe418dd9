/** Says whether an entity that the user picks is served, and if not, why not. */

import { button, fill, h, notice } from "../shared/dom.js";
import { createForm } from "../shared/form.js";
import { entryLink } from "../shared/links.js";
import { t } from "../shared/texts.js";
import { canSetId, restore } from "./row.js";
import { editId, setId } from "./set-id.js";

/** @import { View } from "../shared/view.js" */
/** @import { Api, Row } from "./types.js" */

/** The reasons that the API's options have no remedy for. */
const NOT_IN_OPTIONS = [
  "disabled",
  "no_state",
  "unsupported",
  "withdrawn",
  "would_loop",
];

export class CheckCard {
  #view;
  #api;
  #rows;
  #answer = h("div", { role: "status" });
  /** @type {(() => void) | undefined} */
  #stop;

  /**
   * @param {View} view
   * @param {Api} api
   * @param {() => Row[]} rows
   * @param {string} [entityId] The entity that was picked for another API.
   */
  constructor(view, api, rows, entityId) {
    this.#view = view;
    this.#api = api;
    this.#rows = rows;
    this.entityId = entityId;
    const label = t("entities.set.entity");
    const form = createForm(
      () => [{ name: "entity_id", label, selector: { entity: {} } }],
      { entity_id: entityId },
      (data) => this.#pick(data.entity_id),
    );
    const intro = h("p", { class: "secondary" }, t("entities.check.intro"));
    this.element = h(
      "section",
      { class: "card" },
      h("header", {}, h("h2", {}, t("entities.check.title"))),
      h("div", { class: "body" }, intro, form, this.#answer),
    );
    this.#pick(entityId);
  }

  close() {
    this.#stop?.();
  }

  /** @param {string} [entityId] */
  #pick(entityId) {
    this.close();
    this.entityId = entityId;
    fill(this.#answer);
    if (!entityId) return;
    const fields = { config_entry_id: this.#api.config_entry_id, entity_id: entityId };
    this.#stop = this.#view.subscribe("entities/explain", fields, ({ reason }) =>
      fill(this.#answer, this.#explain(entityId, reason)),
    );
  }

  /**
   * @param {string} entityId
   * @param {string | null} reason
   */
  #explain(entityId, reason) {
    if (reason === "not_running") return notice("info", t("errors.starting"));
    const answer = reason
      ? notice("warning", t(`entities.reason.${reason}`))
      : notice("success", t("entities.check.served"));
    const remedies = [
      reason === "withdrawn" &&
        button(t("entities.restore"), () => restore(this.#view, this.#api, [entityId])),
      canSetId(reason) && button(t("entities.set.open"), () => this.#setId(entityId)),
      reason && !NOT_IN_OPTIONS.includes(reason) && entryLink(),
    ];
    return [answer, h("div", { class: "toolbar" }, remedies)];
  }

  /** @param {string} entityId */
  #setId(entityId) {
    for (const row of this.#rows()) {
      const part = row.entities.find((found) => found.entity_id === entityId);
      if (part) return editId(this.#view, this.#api, row, part);
    }
    return setId(this.#view, this.#api, { entity_id: entityId });
  }
}
