/** The Activity view: the requests to all served APIs, as they happen. */

import { call } from "../shared/api.js";
import { button, emptyState, fill, h } from "../shared/dom.js";
import { download } from "../shared/download.js";
import { toWallTime } from "../shared/format.js";
import { LongList } from "../shared/long-list.js";
import { t } from "../shared/texts.js";
import { View, viewUrl } from "../shared/view.js";
import { chart } from "./chart.js";
import { toCsv } from "./csv.js";
import { Filters } from "./filters.js";
import { Log, MAX_ROWS } from "./log.js";
import { requestRow } from "./row.js";

export class ActivityView extends View {
  static path = "activity";
  static icon = "mdi:pulse";
  static styles = [new URL("view.css", import.meta.url)];

  #log = new Log();
  #filters = new Filters(this.query, () => {
    const { isSet, values } = this.#filters;
    this.replaceUrl(viewUrl("activity", isSet ? values : undefined));
    this.#follow();
  });
  /** @type {(() => void) | undefined} */
  #unsubscribe;
  /**
   * While the view is paused, how many requests had arrived when it was last drawn.
   * @type {number | undefined}
   */
  #pausedAt;

  #chart = h("section", { class: "card chart", hidden: true });
  #waiting = h("span", { class: "secondary" });
  #clear = button(t("activity.clear"), () => this.#filters.clear());
  #pause = button(t("activity.pause"), () => this.#togglePause());
  #download = button(t("activity.download"), () => this.#save());
  // This is no `ha-alert`, because a screen reader would read out each new count.
  #skipped = h("p", { class: "skipped", hidden: true });
  #footer = h("div");
  #list = new LongList({
    label: t("activity.requests"),
    key: (/** @type {import("./log.js").Item} */ item) => item.key,
    draw: (item) =>
      requestRow(
        item,
        this.#filters.apiName(item.config_entry_id),
        this.#filters.values.entity_id,
      ),
  });

  open() {
    const header = h(
      "header",
      {},
      h("h2", {}, t("activity.requests")),
      h("div", { class: "grow" }, this.#waiting),
      h("div", { class: "toolbar" }, this.#clear, this.#pause, this.#download),
    );
    fill(
      this,
      this.#filters.element,
      this.#chart,
      h("section", { class: "card" }, header, this.#skipped, this.#list, this.#footer),
    );
    this.#follow();
  }

  #follow() {
    this.#unsubscribe?.();
    this.#clear.hidden = !this.#filters.isSet;
    let isFirst = true;
    this.#unsubscribe = this.subscribe(
      "activity/subscribe",
      this.#filters.values,
      (/** @type {import("./types.js").Batch} */ batch) => {
        this.#log.add(batch);
        this.#filters.offer(batch);
        // A new filter shows its result even while the view is paused.
        if (this.#pausedAt === undefined || isFirst) this.#draw();
        isFirst = false;
        this.#showPause();
      },
    );
  }

  #togglePause() {
    const wasPaused = this.#pausedAt !== undefined;
    this.#pausedAt = wasPaused ? undefined : this.#log.arrived;
    this.#pause.textContent = t(wasPaused ? "activity.pause" : "activity.resume");
    if (wasPaused) this.#draw();
    this.#showPause();
  }

  #showPause() {
    this.#waiting.textContent =
      this.#pausedAt === undefined
        ? ""
        : t("activity.paused", { count: this.#log.arrived - this.#pausedAt });
  }

  #draw() {
    const { items, minutes, arrived, skipped, isCut, hasApis } = this.#log;
    if (this.#pausedAt !== undefined) this.#pausedAt = arrived;
    this.#chart.hidden = !hasApis || minutes.length === 0;
    if (!this.#chart.hidden) fill(this.#chart, chart(minutes));
    this.#list.items = items;
    this.#skipped.hidden = skipped === 0;
    this.#skipped.textContent = t("activity.skipped", { count: skipped });
    const cut = h("p", { class: "secondary" }, t("activity.cut", { count: MAX_ROWS }));
    fill(this.#footer, items.length === 0 ? this.#emptyState() : isCut && cut);
  }

  #emptyState() {
    const { icon } = ActivityView;
    if (!this.#log.hasApis) return emptyState(icon, t("activity.empty.nothing_served"));
    if (this.#filters.isSet) return emptyState(icon, t("activity.empty.no_match"));
    const link = h("a", { href: viewUrl("callers") }, t("activity.empty.open_callers"));
    return emptyState(icon, t("activity.empty.no_requests"), link);
  }

  async #save() {
    if (this.#download.hasAttribute("loading")) return;
    this.#download.toggleAttribute("loading", true);
    await this.attempt(async () => {
      const requests = await call("activity/list", this.#filters.values);
      const text = await toCsv(requests, (entryId) => this.#filters.apiName(entryId));
      const moment = toWallTime(Date.now()).replace(/\D/g, "-");
      download(`gateway-bridge-${moment}.csv`, "text/csv;charset=utf-8", text);
    });
    this.#download.toggleAttribute("loading", false);
  }
}
