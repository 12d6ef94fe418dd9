/** Asks before a caller is revoked, and names what else that ends. */

import { call } from "../shared/api.js";
import { confirmDialog } from "../shared/dialog.js";
import { formatList, NAMED } from "../shared/format.js";
import { t } from "../shared/texts.js";
import { callerName } from "./row.js";

/** @import { Api, Caller, CallerId } from "./types.js" */

/**
 * @typedef {object} Holdings
 * @property {{name: string, device: string}[]} [timers]
 * @property {boolean} [may_have_plug_timers]
 * @property {string[]} [devices]
 * @property {number} [cards]
 * @property {number} [streams]
 */

/**
 * @param {HTMLElement} view
 * @param {Api} api
 * @param {CallerId} id
 * @param {Caller} caller
 */
export async function revokeCaller(view, api, id, caller) {
  /** @type {{holdings: Holdings}} */
  const { holdings } = await call("callers/get", id);
  const { timers = [], devices = [], cards, streams } = holdings;
  const timerNames = timers.map(({ name, device }) =>
    name ? t("callers.revoke.timer", { name, device }) : device,
  );
  const consequences = [
    caller.networks &&
      t("callers.revoke.networks", { networks: formatList(caller.networks) }),
    api.has_accounts && t("callers.revoke.sessions"),
    streams && t("callers.revoke.streams", { count: streams }),
    timers.length && t("callers.revoke.timers", counted(timerNames)),
    holdings.may_have_plug_timers && t("callers.revoke.plug_timers"),
    devices.length && t("callers.revoke.devices", counted(devices)),
    cards && t("callers.revoke.cards", { count: cards }),
  ];
  await confirmDialog(view, {
    title: t("callers.revoke.title", { name: callerName(caller) }),
    text: t("callers.revoke.text"),
    consequences: consequences.filter((text) => typeof text === "string"),
    label: t("callers.revoke.confirm"),
    run: () => call("callers/revoke", id),
  });
}

/** @param {string[]} names */
function counted(names) {
  return { count: names.length, names: formatList(names, NAMED) };
}
