/** Puts a request into words, for the list and for the CSV file. */

import { NETWORKS_NAME } from "../callers/row.js";
import { entityName } from "../shared/hass.js";
import { hasText, t } from "../shared/texts.js";
import { valueText } from "./values.js";

/** @typedef {import("./types.js").Request} Request */

const NETWORK_CALLER = "allowed_networks";

/**
 * @param {string | null} clientId
 * @param {string | null} name
 */
export function callerName(clientId, name) {
  if (clientId === NETWORK_CALLER && name === NETWORKS_NAME) {
    return t("callers.row.networks_name");
  }
  return name || t(clientId ? "activity.who.unnamed" : "activity.who.unknown");
}

/**
 * Say who sent a request. Without a credential, anyone can give any name.
 * @param {Request} request
 */
export function who({ client_id, username, anonymous }) {
  return anonymous && !client_id && username
    ? t("activity.who.claimed", { name: username })
    : callerName(client_id, username);
}

/**
 * Say what a request asked for, in one line for each entity.
 * @param {Request} request
 * @param {string[]} [entityIds] Only these of its entities.
 */
export function what(request, entityIds = request.entity_ids) {
  const purpose = t(`activity.purpose.${request.purpose}`);
  if (entityIds.length === 0) return [purpose];
  return entityIds.map((entityId) => {
    const values = Object.entries(request.values[entityId] ?? {}).map(([key, value]) =>
      valueText(entityId, key, value),
    );
    return t("activity.for_entity", {
      entity: entityName(entityId),
      request: values.join(" · ") || purpose,
    });
  });
}

/**
 * Say why a request was not carried out. The text is empty if it was.
 * @param {Request} request
 */
export function why({ outcome, reason, error }) {
  if (outcome === "done") return "";
  const cause = reason ?? error;
  if (hasText(`activity.reason.${cause}`)) return t(`activity.reason.${cause}`);
  return reason ?? t(`activity.no_reason.${outcome}`);
}
