/** The lists of an import: its conflicts, what it leaves out and what it takes. */

import { h } from "../shared/dom.js";
import { LongList } from "../shared/long-list.js";
import { t } from "../shared/texts.js";
import { conflictText, idText } from "./words.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { ImportRow, Report } from "./types.js" */

/** @param {Report} report */
export function drawReport(report) {
  return [
    section("conflicts", report.conflicts, (conflict) =>
      h("div", { class: "row" }, conflictText(conflict)),
    ),
    section("skipped", report.skipped, (row) =>
      drawImportRow(row, t(`entities.import.reason.${row.reason}`)),
    ),
    section("taken", report.taken, (row) => drawImportRow(row)),
  ];
}

/**
 * @param {ImportRow} row
 * @param {Child} [note]
 * @param {Child} [action]
 */
export function drawImportRow(row, note, action) {
  const { name, entity_id, channel } = row;
  return h(
    "div",
    { class: "row imported" },
    h(
      "div",
      { class: "grow" },
      h(
        "div",
        { class: "toolbar" },
        name && h("span", { class: "name" }, name),
        h("code", {}, idText(row)),
        channel && h("span", { class: "badge" }, t("entities.channel", { channel })),
      ),
      entity_id && h("code", { class: "secondary" }, entity_id),
      note && h("div", { class: "secondary" }, note),
    ),
    action,
  );
}

/**
 * @template Item
 * @param {"conflicts" | "skipped" | "taken"} name
 * @param {Item[]} items
 * @param {(item: Item) => HTMLElement} draw
 */
function section(name, items, draw) {
  if (items.length === 0) return null;
  const label = t(`entities.import.section.${name}`, { count: items.length });
  const list = new LongList({
    label,
    key: String,
    draw: (/** @type {number} */ index) => draw(items[index]),
  });
  list.items = [...items.keys()];
  return h("details", { open: name !== "taken" }, h("summary", {}, label), list);
}
