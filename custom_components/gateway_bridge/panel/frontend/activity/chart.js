/** A bar chart of the requests and refusals of each minute. */

import { h, svg } from "../shared/dom.js";
import { formatMoment } from "../shared/format.js";
import { t } from "../shared/texts.js";

/** @typedef {import("./types.js").Minute} Minute */

const HEIGHT = 100;
/** One refusal stays visible beside thousands of requests. */
const LOWEST_BAR = 4;

/** @param {Minute[]} minutes Oldest first. */
export function chart(minutes) {
  const busiest = minutes.reduce((a, b) => (a.requests > b.requests ? a : b));
  const lastRefusal = minutes.findLast((minute) => minute.refusals > 0);
  const totals = counts(sum(minutes, "requests"), sum(minutes, "refusals"));
  const peak = t("activity.chart.peak", { count: busiest.requests, time: at(busiest) });
  const description = [
    t("activity.chart.label", totals),
    busiest.requests > 0 && peak,
    lastRefusal && t("activity.chart.last_refusal", { time: at(lastRefusal) }),
  ];
  return [
    h(
      "div",
      { class: "legend" },
      h("h2", { class: "grow" }, t("activity.chart.title")),
      h("span", { class: "requests" }, totals.requests),
      h("span", { class: "refusals" }, totals.refusals),
    ),
    svg(
      "svg",
      {
        role: "img",
        "aria-label": description.filter(Boolean).join(" "),
        viewBox: `0 0 ${minutes.length} ${HEIGHT}`,
        preserveAspectRatio: "none",
      },
      minutes.map(
        (minute, x) => minute.requests > 0 && bars(minute, x, busiest.requests),
      ),
    ),
    h(
      "div",
      { class: "axis secondary", "aria-hidden": "true" },
      [0, minutes.length / 2, minutes.length - 1].map((x) =>
        h("span", {}, at(minutes[Math.floor(x)])),
      ),
    ),
    h(
      "div",
      { class: "secondary" },
      busiest.requests > 0 && `${peak} `,
      t("activity.chart.note"),
    ),
  ];
}

/**
 * @param {Minute} minute
 * @param {number} x
 * @param {number} most The count that fills the chart's height.
 */
function bars(minute, x, most) {
  const values = { time: at(minute), ...counts(minute.requests, minute.refusals) };
  /** @param {"requests" | "refusals"} series */
  function bar(series) {
    const height = Math.max(LOWEST_BAR, (minute[series] / most) * HEIGHT);
    const box = { x: x + 0.1, y: HEIGHT - height, width: 0.8, height };
    return minute[series] > 0 && svg("rect", { class: series, ...box });
  }
  const tooltip = svg("title", {}, t("activity.chart.minute", values));
  return svg("g", {}, tooltip, bar("requests"), bar("refusals"));
}

/**
 * @param {number} requests
 * @param {number} refusals
 */
function counts(requests, refusals) {
  return {
    requests: t("activity.chart.requests", { count: requests }),
    refusals: t("activity.chart.refusals", { count: refusals }),
  };
}

/**
 * @param {Minute[]} minutes
 * @param {"requests" | "refusals"} series
 */
function sum(minutes, series) {
  return minutes.reduce((total, minute) => total + minute[series], 0);
}

/** @param {Minute} minute */
function at(minute) {
  return formatMoment(minute.start, { timeStyle: "short" });
}
