/** How a caller is described in the list. */

import { h } from "../shared/dom.js";
import { formatDateTime, formatList } from "../shared/format.js";
import { t } from "../shared/texts.js";
import { viewUrl } from "../shared/view.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { Caller } from "./types.js" */

/** The name that the server gives the caller that needs no key, until it is renamed. */
export const NETWORKS_NAME = "Allowed networks";
const TONES = {
  active: "success",
  expired: "error",
  inactive: "warning",
  not_yet_valid: "",
  paused: "warning",
};

/** @param {Caller} caller */
export function callerName(caller) {
  const isUnnamed = caller.networks && caller.name === NETWORKS_NAME;
  return isUnnamed ? t("callers.row.networks_name") : caller.name;
}

/**
 * @param {Caller} caller
 * @param {HTMLElement[]} buttons
 */
export function callerRow(caller, buttons) {
  const status = h(
    "span",
    { class: `badge ${TONES[caller.status]}` },
    t(`callers.status.${caller.status}`),
  );
  const name = h("span", { class: "name" }, callerName(caller), " ");
  return h(
    "div",
    { class: "row caller" },
    cell([name, status], origin(caller)),
    cell(t(`callers.access.${caller.access}`), entities(caller)),
    cell(validity(caller), budget(caller)),
    lastUse(caller),
    h("div", { class: "buttons" }, buttons),
  );
}

/**
 * @param {Child | Child[]} first
 * @param {Child} second
 */
function cell(first, second) {
  return h("div", {}, h("div", {}, first), h("div", { class: "secondary" }, second));
}

/** @param {Caller} caller */
function origin({ name, networks, username, app_name: app }) {
  if (networks) return t("callers.row.networks", { networks: formatList(networks) });
  if (username && username !== name) return t("callers.row.username", { username });
  return app && app !== name ? t("callers.row.app", { app }) : null;
}

/** @param {Caller} caller */
function entities({ selection }) {
  if (!selection) return t("callers.row.all_entities");
  const { names, total } = selection;
  return formatList(names, names.length, total) || t("callers.row.no_entities");
}

/** @param {Caller} caller */
function validity({ valid_from: from, valid_until: until }) {
  const values = {
    from: from ? formatDateTime(from) : "",
    until: until ? formatDateTime(until) : "",
  };
  if (from) return t(until ? "callers.row.from_until" : "callers.row.from", values);
  return t(until ? "callers.row.until" : "callers.row.no_time_limit", values);
}

/** @param {Caller} caller */
function budget({ requests_per_minute: count, shares_budget_with: name }) {
  if (!count) return null;
  return name
    ? t("callers.row.shared_budget", { count, name })
    : t("callers.row.budget", { count });
}

/** @param {Caller} caller */
function lastUse({ client_id, last_used: moment, last_address: address }) {
  if (!moment) return cell(t("callers.row.never_used"), null);
  return cell(
    h("a", { href: viewUrl("activity", { client_id }) }, formatDateTime(moment)),
    t("callers.row.last_used", { address: address ?? "" }),
  );
}
