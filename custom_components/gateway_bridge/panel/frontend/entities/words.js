/** How ids, entities and conflicts are put into words. */

import { entityName } from "../shared/hass.js";
import { t } from "../shared/texts.js";

/** @import { Conflict, Id, Table } from "./types.js" */

/**
 * An id is passed on as text, so that it gets no thousands separator.
 * @param {{id: Id | null, table: Table}} row
 */
export function idText({ id, table }) {
  return table ? t(`entities.table.${table}`, { id: String(id) }) : String(id);
}

/**
 * Name an entity with its entity id, since an old and a new entity often share a name.
 * @param {string} entityId
 */
export function fullName(entityId) {
  const name = entityName(entityId);
  return name === entityId ? name : `${name} (${entityId})`;
}

/** @param {Conflict} conflict */
export function conflictText({ id, entity_id, held_id, held_by, replaceable }) {
  const values = {
    id: String(id),
    held_id: String(held_id),
    entity: fullName(entity_id ?? ""),
    holder: fullName(held_by ?? ""),
  };
  let kind = "taken";
  if (id !== held_id) kind = "has_another";
  else if (!held_by) kind = "reserved";
  else if (!entity_id) kind = "to_reserve";
  const text = t(`entities.conflict.${kind}`, values);
  return replaceable ? text : `${text} ${t("entities.conflict.not_replaceable")}`;
}
