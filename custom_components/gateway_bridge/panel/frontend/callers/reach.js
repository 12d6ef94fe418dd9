/** Shows exactly what one caller can reach. */

import { call } from "../shared/api.js";
import { showDialog } from "../shared/dialog.js";
import { h, notice } from "../shared/dom.js";
import { compareNames, formatList, NAMED } from "../shared/format.js";
import { entityName } from "../shared/hass.js";
import { LongList } from "../shared/long-list.js";
import { searchField } from "../shared/search.js";
import { optionText, t } from "../shared/texts.js";
import { callerName } from "./row.js";

/** @import { Caller, CallerId } from "./types.js" */

/**
 * @typedef {object} Reach
 * @property {Record<string, string>} entities Names, by entity id.
 * @property {Record<string, string>} devices The names of external devices, by id.
 * @property {string[]} not_exposed
 * @property {boolean} is_read_only
 * @property {string[]} missing_permissions
 *
 * @typedef {{id: string, name: string, detail: string}} Item
 */

const SEARCH_FROM = 8;

/**
 * @param {HTMLElement} view
 * @param {CallerId} id
 * @param {Caller} caller
 */
export async function showReach(view, id, caller) {
  /** @type {Reach} */
  const reach = await call("callers/reach", id);
  const items = itemsOf(reach);
  const title = t("callers.reach.title", { name: callerName(caller) });
  const list = new LongList({
    label: title,
    key: (/** @type {Item} */ item) => item.id,
    draw: ({ name, detail }) =>
      h(
        "div",
        { class: "row" },
        h("div", {}, name, h("div", { class: "secondary code" }, detail)),
      ),
  });
  list.items = items;
  const search = searchField(t("callers.reach.search"), (matches) => {
    list.items = items.filter((item) => matches(item.name, item.detail));
  });
  const count = Object.keys(reach.entities).length;
  await showDialog(view, {
    title,
    content: [
      ...limits(reach, caller).map((text) => notice("info", text)),
      h("p", {}, optionText("access", caller.access)),
      h("p", {}, count ? t("callers.reach.count", { count }) : t("callers.reach.none")),
      items.length >= SEARCH_FROM && search,
      list,
    ],
  });
}

/**
 * @param {Reach} reach
 * @returns {Item[]}
 */
function itemsOf({ entities, devices }) {
  const detail = t("callers.reach.external");
  return [
    ...Object.entries(entities).map(([id, name]) => ({ id, name, detail: id })),
    ...Object.entries(devices).map(([id, name]) => ({ id, name, detail })),
  ].sort((one, other) => compareNames(one.name, other.name));
}

/**
 * Say what keeps a caller from using all that its rights suggest.
 * @param {Reach} reach
 * @param {Caller} caller
 */
function limits(reach, { status }) {
  const { not_exposed: hidden, missing_permissions: permissions } = reach;
  return [
    status !== "active" &&
      t("callers.reach.refused", { status: t(`callers.status.${status}`) }),
    reach.is_read_only && t("callers.reach.read_only"),
    permissions.length &&
      t("callers.reach.permissions", { names: formatList(permissions) }),
    hidden.length &&
      t("callers.reach.not_exposed", {
        count: hidden.length,
        names: formatList(hidden.map(entityName), NAMED),
      }),
  ].filter((text) => typeof text === "string");
}
