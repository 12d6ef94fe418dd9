/** The seven columns: the days' heading, and a timer's runs across them. */

import { h, icon } from "../shared/dom.js";
import { t } from "../shared/texts.js";
import { formatDate, formatTime } from "./dates.js";

/** @import { Day, Timer, Week } from "./types.js" */

/** @param {Week} week */
export function dayHeadings({ days, today }) {
  return days.map((day) =>
    h(
      "div",
      { role: "listitem", "aria-current": day.date === today && "date" },
      h("div", { class: "weekday" }, formatDate(day.date, { weekday: "short" })),
      h("div", { class: "number" }, formatDate(day.date, { day: "numeric" })),
      sunTime("mdi:weather-sunset-up", t("timers.edge.sunrise"), day.sunrise),
      sunTime("mdi:weather-sunset-down", t("timers.edge.sunset"), day.sunset),
    ),
  );
}

/**
 * Draw a timer's runs as bars on each day's daylight, with their times below.
 * @param {Timer} timer
 * @param {Day[]} days
 */
export function track(timer, days) {
  return h(
    "div",
    { class: "days" },
    days.map((day) =>
      h(
        "div",
        {},
        h("div", { class: "hours" }, bar("daylight", day, ...day.daylight), [
          ...timer.runs.map(([start, end]) =>
            bar(timer.start_action === "on" ? "on" : "off", day, start, end ?? start),
          ),
        ]),
        timer.runs
          .filter(([start]) => day.start <= start && start < day.end)
          .map(([start, end]) => times(day, start, end)),
      ),
    ),
  );
}

/**
 * @param {string} name The icon.
 * @param {string} label
 * @param {number | null} moment
 */
function sunTime(name, label, moment) {
  return h(
    "div",
    { class: "times", title: label },
    icon(name),
    h("span", { class: "visually-hidden" }, label, " "),
    moment === null ? t("timers.no_sun") : formatTime(moment),
  );
}

/**
 * Draw the part of a period that is on a day, if there is one.
 * @param {string} type
 * @param {Day} day
 * @param {number} start
 * @param {number} end
 */
function bar(type, day, start, end) {
  if (start >= day.end || (start < day.start && end <= day.start)) return null;
  const [from, to] = [Math.max(start, day.start), Math.min(end, day.end)].map(
    (moment) => (moment - day.start) / (day.end - day.start),
  );
  return h("div", { class: type, style: `--from: ${from}; --to: ${to}` });
}

/**
 * @param {Day} day
 * @param {number} start
 * @param {number | null} end
 */
function times(day, start, end) {
  const weekday = formatDate(day.date, { weekday: "long" });
  return h(
    "div",
    { class: "times" },
    h("span", { class: "visually-hidden" }, weekday, " "),
    h("div", {}, formatTime(start)),
    end !== null && h("div", {}, formatTime(end)),
  );
}
