/** One row of the list: a served device with its entities, or a reserved id. */

import { call } from "../shared/api.js";
import { button, h, iconButton } from "../shared/dom.js";
import { entityName } from "../shared/hass.js";
import { t } from "../shared/texts.js";
import { editId } from "./set-id.js";
import { idText } from "./words.js";

/** @import { View } from "../shared/view.js" */
/** @import { Api, Part, Row } from "./types.js" */

/** Setting an id serves an entity, unless one of these is in the way. */
const OBSTACLES = ["disabled", "no_entity", "unsupported", "would_loop"];

/** @param {string | null} reason */
export function canSetId(reason) {
  return !OBSTACLES.includes(reason ?? "");
}

/** @param {Row} row */
export function rowName(row) {
  return row.name ?? row.entities[0]?.entity_id ?? "";
}

/**
 * Undo the withdrawal of some entities.
 * @param {View} view
 * @param {Api} api
 * @param {string[]} entityIds
 */
export function restore(view, { config_entry_id }, entityIds) {
  return view.attempt(async () => {
    await call("entities/restore", { config_entry_id, entity_id: entityIds });
    view.toast(t("entities.restored"));
  });
}

/**
 * @param {View} view
 * @param {Api} api
 * @param {Row} row
 */
export function drawRow(view, api, row) {
  const withdrawn = row.entities
    .filter((part) => part.reason === "withdrawn")
    .map((part) => part.entity_id);
  const undo =
    withdrawn.length > 0 &&
    button(t("entities.restore"), () => restore(view, api, withdrawn), {
      appearance: "filled",
      size: "s",
    });
  const parts = row.entities.map((part) => drawPart(view, api, row, part));
  return h(
    "div",
    { class: "row device" },
    h("div", { class: "name" }, rowName(row)),
    drawId(row),
    h(
      "div",
      { class: "parts" },
      parts.length ? parts : drawReserved(view, api, row),
      undo,
    ),
  );
}

/** @param {Row} row */
function drawId(row) {
  return h(
    "div",
    { class: "id" },
    row.id !== null && h("code", {}, idText(row)),
    row.source && h("div", { class: "secondary" }, t(`entities.source.${row.source}`)),
  );
}

/**
 * @param {View} view
 * @param {Api} api
 * @param {Row} row
 * @param {Part} part
 */
function drawPart(view, api, row, part) {
  const { entity_id, channel, reason } = part;
  const tone = reason === "withdrawn" ? "error" : "warning";
  const label = t("entities.set.open_for", { name: entityName(entity_id) });
  return h(
    "div",
    { class: "part" },
    h(
      "div",
      { class: "grow" },
      h(
        "div",
        { class: "toolbar" },
        h("code", {}, entity_id),
        channel && h("span", { class: "badge" }, t("entities.channel", { channel })),
        reason && h("span", { class: `badge ${tone}` }, t("entities.not_served")),
      ),
      reason && h("div", { class: "secondary" }, t(`entities.reason.${reason}`)),
    ),
    canSetId(reason) &&
      row.source !== "plug" &&
      iconButton("mdi:pencil", label, () => editId(view, api, row, part)),
  );
}

/**
 * @param {View} view
 * @param {Api} api
 * @param {Row} row
 */
function drawReserved(view, api, row) {
  const label = t("entities.set.open_reserved", { id: idText(row) });
  return h(
    "div",
    { class: "part" },
    h("div", { class: "grow" }, h("span", { class: "badge" }, t("entities.reserved"))),
    iconButton("mdi:plus", label, () => editId(view, api, row)),
  );
}
