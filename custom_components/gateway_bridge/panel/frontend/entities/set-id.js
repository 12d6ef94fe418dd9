/** The dialog that serves an entity under an id. */

import { call } from "../shared/api.js";
import { confirmDialog } from "../shared/dialog.js";
import { h } from "../shared/dom.js";
import { formDialog } from "../shared/form.js";
import { hasText, t } from "../shared/texts.js";
import { conflictText, fullName } from "./words.js";

/** @import { Data, Field } from "../shared/form.js" */
/** @import { View } from "../shared/view.js" */
/** @import { Api, Conflict, Id, Part, Row, Table } from "./types.js" */

/** The entities that GEM serves as macros. Any other one is a zone. */
const MACRO_DOMAINS = ["button", "input_button", "scene", "script"];

/**
 * @typedef {object} Start What the form starts with.
 * @property {string | null} [entity_id] Without one, the user picks the entity.
 * @property {Id | null} [id]
 * @property {string | null} [name]
 * @property {string | null} [channel]
 * @property {Table} [table]
 */

/**
 * Set the id of an entity in the list, or give a reserved id to an entity.
 * @param {View} view
 * @param {Api} api
 * @param {Row} row
 * @param {Part} [part]
 */
export function editId(view, api, row, part) {
  const now = { id: row.id, name: row.assigned_name, channel: part?.channel ?? null };
  const start = { ...now, entity_id: part?.entity_id, table: row.table };
  return setId(view, api, start, part && row.source === "assigned" ? now : null);
}

/**
 * @param {View} view
 * @param {Api} api
 * @param {Start} start
 * @param {object | null} [assignment] What the user sees the entity assigned to.
 * @returns {Promise<boolean>} Whether the id was set.
 */
export async function setId(view, api, start, assignment = null) {
  let opened = assignment;

  /**
   * @param {Data} fields
   * @param {Conflict[]} replace
   * @returns {Promise<Conflict[]>} The conflicts that kept the id from being set.
   */
  async function send(fields, replace) {
    const { config_entry_id } = api;
    const message = { config_entry_id, fields, opened, replace };
    const answer = await call("entities/set", message);
    if (answer.assignment === undefined) return answer.conflicts ?? [];
    opened = answer.assignment;
    const values = {
      entity: fullName(fields.entity_id),
      id: `${answer.assignment?.id}`,
    };
    throw new Error(t(opened ? "entities.set.has_id" : "entities.set.lost_id", values));
  }

  /** @param {Data} fields */
  async function save(fields) {
    const conflicts = await send(fields, []);
    if (conflicts.length === 0) return;
    let left = conflicts;
    const isReplaced =
      conflicts.every((conflict) => conflict.replaceable) &&
      (await confirmDialog(view, {
        title: t("entities.replace.title"),
        text: t("entities.replace.text"),
        consequences: conflicts.map(conflictText),
        label: t("entities.replace.label"),
        run: async () => {
          left = await send(fields, conflicts);
          if (left.length > 0) throw refusal(left);
        },
      }));
    if (!isReplaced) throw refusal(left);
  }

  const { entity_id, id, name, channel } = start;
  const given = Object.entries({ entity_id, id, name, channel })
    .filter(([, value]) => value !== null && value !== undefined)
    .map(([field, value]) => [field, String(value)]);
  const intro = entity_id
    ? t("entities.set.intro_for", { entity: fullName(entity_id) })
    : t("entities.set.intro");
  const isSet = await formDialog(view, {
    title: t("entities.set.title"),
    intro: [h("p", {}, intro)],
    fields: () => fieldsOf(api, start),
    data: Object.fromEntries(given),
    save,
  });
  if (isSet) view.toast(t("entities.set.done"));
  return isSet;
}

/** @param {Conflict[]} conflicts */
function refusal(conflicts) {
  return new Error(
    [t("entities.conflict.unchanged"), ...conflicts.map(conflictText)].join(" "),
  );
}

/**
 * @param {Api} api
 * @param {Start} start
 */
function fieldsOf({ contract, domains }, { entity_id, table }) {
  const selector = { text: {} };
  /** @type {Field[]} */
  const fields = [
    {
      name: "id",
      label: t("entities.set.id"),
      helper: t(`entities.set.id_helper.${contract}`),
      selector,
      required: true,
    },
    {
      name: "name",
      label: t("entities.set.name"),
      helper: t("entities.set.name_helper"),
      selector,
    },
  ];
  const channelHelper = `entities.set.channel_helper.${contract}`;
  if (hasText(channelHelper)) {
    const label = t("entities.set.channel");
    fields.push({ name: "channel", label, helper: t(channelHelper), selector });
  }
  if (!entity_id) {
    const domain = domains.filter(
      (name) => !table || MACRO_DOMAINS.includes(name) === (table === "macro"),
    );
    fields.unshift({
      name: "entity_id",
      label: t("entities.set.entity"),
      selector: { entity: { filter: { domain } } },
      required: true,
    });
  }
  return fields;
}
