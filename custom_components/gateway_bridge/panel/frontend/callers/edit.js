/** The dialogs that add and change a caller. */

import { call } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { formDialog } from "../shared/form.js";
import { t } from "../shared/texts.js";
import { showCredential } from "./credential.js";
import { field, fromForm, LISTS, rightsFields, toForm } from "./rights-form.js";
import { callerName } from "./row.js";

/** @import { View } from "../shared/view.js" */
/** @import { Api, Caller, CallerId, Fields } from "./types.js" */

/** The entity selector draws a picker for each entity, which takes too long for more. */
const MAX_LISTED = 30;
const PASSWORD = { text: { type: "password", autocomplete: "new-password" } };

/**
 * @param {View} view
 * @param {Api} api
 * @param {Fields} suggested
 */
export async function addCaller(view, api, suggested) {
  const { config_entry_id } = api;
  /** @type {import("./credential.js").Credential | undefined} */
  let created;
  await formDialog(view, {
    title: t("callers.add_title", { api: api.title }),
    label: t("callers.add"),
    data: toForm(suggested),
    fields: (data) => [
      nameField(api),
      ...(api.has_accounts ? [field("password", PASSWORD, { required: true })] : []),
      ...rightsFields(data),
    ],
    save: async (data) => {
      created = await call("callers/create", {
        config_entry_id,
        fields: fromForm(data),
      });
    },
  });
  if (created) await showCredential(view, created);
}

/**
 * Only what the user edits is sent, so a change made elsewhere in the meantime stays.
 *
 * @param {View} view
 * @param {Api} api
 * @param {CallerId} id
 * @param {Caller} caller
 */
export async function editCaller(view, api, id, caller) {
  const { fields: stored } = await call("callers/get", id);
  const name = callerName({ ...caller, name: stored.name });
  const isLong = stored.entities.length > MAX_LISTED;
  const shown = toForm({ ...stored, name, entities: isLong ? [] : stored.entities });
  const before = fromForm(shown);
  const helper = t("callers.help.password");
  await formDialog(view, {
    title: t("callers.edit", { name }),
    intro: [h("p", {}, t("callers.edit_intro"))],
    data: shown,
    fields: (data) => [
      nameField(api),
      ...(api.has_accounts ? [field("password", PASSWORD, { helper })] : []),
      ...rightsFields(data, isLong ? addAndRemoveFields(stored.entities) : undefined),
    ],
    save: (data) => {
      const fields = Object.fromEntries(
        Object.entries(fromForm(data)).filter(
          ([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key]),
        ),
      );
      // The server removes what is in `opened` and not in `fields`, and adds the reverse.
      const opened = Object.fromEntries(LISTS.map((key) => [key, shown[key]]));
      if (data.scope === "selected" && data.removed_entities?.length) {
        opened.entities = data.removed_entities;
        fields.entities ??= [];
      }
      return call("callers/update", { ...id, fields, opened });
    },
  });
}

/** @param {string[]} selected */
function addAndRemoveFields(selected) {
  const helper = t("callers.help.long_selection", { count: selected.length });
  return [
    field(
      "entities",
      { entity: { multiple: true } },
      { label: t("callers.field.added_entities"), helper },
    ),
    field("removed_entities", {
      entity: { multiple: true, include_entities: selected },
    }),
  ];
}

/** @param {Api} api */
function nameField(api) {
  return field(
    "name",
    { text: { autocomplete: "off" } },
    {
      required: true,
      label: t(api.has_accounts ? "callers.field.username" : "callers.field.name"),
      helper: t("callers.help.name"),
    },
  );
}
