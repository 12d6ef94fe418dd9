/** One request in the list. */

import { h } from "../shared/dom.js";
import { formatMoment } from "../shared/format.js";
import { t } from "../shared/texts.js";
import { what, who, why } from "./words.js";

const TONES = { done: "success", refused: "warning", failed: "error" };
const NAMED_ENTITIES = 3;

/**
 * @param {import("./types.js").Request} request
 * @param {string} api The API's name.
 * @param {string} [entityId] The entity to name first.
 */
export function requestRow(request, api, entityId) {
  const { time, outcome, method, path } = request;
  const named = request.entity_ids
    .toSorted((a, b) => Number(b === entityId) - Number(a === entityId))
    .slice(0, NAMED_ENTITIES);
  const count = request.entity_ids.length - named.length;
  const reason = why(request);
  return h(
    "div",
    { class: "row" },
    h(
      "time",
      { datetime: time },
      h("span", {}, formatMoment(time, { timeStyle: "medium" })),
      h("span", { class: "secondary" }, formatMoment(time, { dateStyle: "medium" })),
    ),
    h(
      "div",
      { class: "who" },
      h("div", {}, h("bdi", {}, who(request))),
      h("div", { class: "secondary" }, h("bdi", {}, api), " · ", request.address),
    ),
    h(
      "div",
      { class: "what" },
      what(request, named).map((line) => h("div", {}, line)),
      count > 0 && h("div", {}, t("common.more", { count })),
      reason && h("div", { class: "why" }, reason),
      h("code", { class: "secondary" }, `${method} ${path}`),
    ),
    h("span", { class: `badge ${TONES[outcome]}` }, t(`activity.outcome.${outcome}`)),
  );
}
