/** The Timers view: one week of every plug's timers. */

import { button, emptyState, fill, h, iconButton } from "../shared/dom.js";
import { compareNames } from "../shared/format.js";
import { hass } from "../shared/hass.js";
import { entryLink } from "../shared/links.js";
import { LongList } from "../shared/long-list.js";
import { searchField } from "../shared/search.js";
import { t } from "../shared/texts.js";
import { View } from "../shared/view.js";
import { downloadBackup } from "./backup.js";
import { addDays, formatDates, thisWeek } from "./dates.js";
import { addTimer } from "./form.js";
import { restoreBackup } from "./restore.js";
import { plugRow, timerRow } from "./rows.js";
import { dayHeadings } from "./track.js";

/** @import { Day, Plug, Target, Timer, Week } from "./types.js" */
/** @typedef {{plug: Plug, timer?: undefined} | {plug: Target, timer: Timer, days: Day[]}} Row */

export class TimersView extends View {
  static path = "timers";
  static icon = "mdi:calendar-clock";
  static styles = [new URL("view.css", import.meta.url)];

  #firstDay = "";
  /** @type {Week | undefined} */
  #week;
  /** @type {import("../shared/search.js").Matcher} */
  #matches = () => true;
  /** @type {(() => void) | undefined} */
  #unsubscribe;

  #dates = h("h2", { "aria-live": "polite" });
  #zone = h("div", { class: "secondary" });
  #days = h("div", { class: "days", role: "list", "aria-label": t("timers.days") });
  #list = new LongList({
    label: t("timers.title"),
    key: (/** @type {Row} */ row) => `${row.plug.entity_id} ${row.timer?.timer_id}`,
    draw: (row) =>
      row.timer
        ? timerRow(this, row.plug, row.timer, row.days)
        : plugRow(this, row.plug),
  });
  #hint = h("div", { role: "status" });
  #download = button(t("timers.backup.download"), () =>
    this.attempt(async () => this.#week && downloadBackup(this, this.#week)),
  );
  #toolbar = this.#createToolbar();
  #card = this.#createCard();
  #noPlugs = emptyState("mdi:power-plug-outline", t("timers.no_plugs"), entryLink());

  open() {
    for (const part of [this.#toolbar, this.#card, this.#noPlugs]) {
      part.hidden = true;
      this.append(part);
    }
    this.#showWeek(thisWeek());
  }

  #createToolbar() {
    const file = h("input", { type: "file", accept: ".json", hidden: true });
    file.addEventListener("change", () => {
      const [chosen] = file.files ?? [];
      file.value = "";
      if (chosen) void restoreBackup(this, chosen);
    });
    return h(
      "div",
      { class: "toolbar" },
      searchField(t("timers.search"), (matches) => {
        this.#matches = matches;
        this.#draw();
      }),
      this.#download,
      button(t("timers.restore.open"), () => file.click()),
      file,
      button(t("timers.add"), () => this.attempt(() => addTimer(this)), {
        appearance: "accent",
      }),
    );
  }

  #createCard() {
    const move = (/** @type {number} */ days) => () =>
      this.#showWeek(addDays(this.#firstDay, days));
    return h(
      "section",
      { class: "card" },
      h(
        "header",
        {},
        h("div", { class: "grow" }, this.#dates, this.#zone),
        button(t("timers.this_week"), () => this.#showWeek(thisWeek()), {
          size: "s",
        }),
        iconButton("mdi:chevron-left", t("timers.previous_week"), move(-7)),
        iconButton("mdi:chevron-right", t("timers.next_week"), move(7)),
      ),
      h("div", { class: "heading" }, this.#days),
      this.#hint,
      this.#list,
    );
  }

  /** @param {string} firstDay */
  #showWeek(firstDay) {
    this.#firstDay = firstDay;
    this.#unsubscribe?.();
    this.#unsubscribe = this.subscribe(
      "timers/subscribe",
      { first_day: firstDay },
      (/** @type {Week} */ week) => {
        week.plugs.sort((one, other) => compareNames(one.name, other.name));
        // Another week changes every row, so start again with the first few.
        if (week.days[0].date !== this.#week?.days[0].date) this.#list.items = [];
        this.#week = week;
        this.#draw();
      },
    );
  }

  #draw() {
    if (!this.#week) return;
    const { days, plugs, can_add: canAdd } = this.#week;
    this.#toolbar.hidden = !canAdd;
    this.#card.hidden = !canAdd;
    this.#noPlugs.hidden = canAdd;
    const dates = formatDates(days[0].date, days[6].date);
    if (this.#dates.textContent !== dates) this.#dates.textContent = dates;
    this.#zone.textContent = t("timers.zone", { zone: hass.config.time_zone });
    fill(this.#days, dayHeadings(this.#week));

    const rows = plugs.flatMap((plug) => this.#rowsOf(plug, days));
    this.#list.items = rows;
    const isEmpty = plugs.every((plug) => plug.timers?.length === 0);
    this.#download.hidden = !plugs.some((plug) => plug.timers?.length);
    fill(
      this.#hint,
      isEmpty && emptyState("mdi:calendar-clock", t("timers.empty")),
      !isEmpty && rows.length === 0 && emptyState("mdi:magnify", t("timers.no_match")),
    );
  }

  /**
   * @param {Plug} plug
   * @param {Day[]} days
   * @returns {Row[]}
   */
  #rowsOf(plug, days) {
    const { entity_id, name } = plug;
    const rows = (plug.timers ?? [])
      .filter((timer) => this.#matches(name, entity_id, timer.name, timer.owner_name))
      .map((timer) => ({ plug: { entity_id, name }, timer, days }));
    return rows.length > 0 || this.#matches(name, entity_id) ? [{ plug }, ...rows] : [];
  }
}
