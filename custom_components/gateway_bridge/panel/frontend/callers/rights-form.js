/** The form fields for a caller's rights, and their values as the server takes them. */

import { fromWallTime, timeZone, toWallTime } from "../shared/format.js";
import { optionText, t } from "../shared/texts.js";

/** @import { Data, Field } from "../shared/form.js" */
/** @import { Fields } from "./types.js" */

export const LISTS = ["entities", "labels", "areas"];
const DATES = ["valid_from", "valid_until"];

/**
 * @param {string} name
 * @param {object} selector
 * @param {Partial<Field>} [more]
 * @returns {Field}
 */
export function field(name, selector, more) {
  return { name, selector, label: t(`callers.field.${name}`), ...more };
}

/**
 * @param {Data} data
 * @param {Field[]} [entityFields] What to show in place of the list of entities.
 */
export function rightsFields(data, entityFields) {
  const skipped = { helper: t("callers.help.selection") };
  const selection = [
    ...(entityFields ?? [field("entities", { entity: { multiple: true } })]),
    field("labels", { label: { multiple: true } }),
    field("areas", { area: { multiple: true } }, skipped),
  ];
  const helper = t("callers.help.time_zone", { zone: timeZone() });
  return [
    choice("access", ["read", "control", "manage"]),
    choice("scope", ["all", "selected"]),
    ...(data.scope === "selected" ? selection : []),
    // Home Assistant's date picker cannot be emptied, so each date has a switch.
    ...DATES.flatMap((name) => [
      field(`has_${name}`, { boolean: {} }),
      ...(data[`has_${name}`]
        ? [field(name, { datetime: {} }, { helper, required: true })]
        : []),
    ]),
    field(
      "requests_per_minute",
      { number: { mode: "box" } },
      { helper: t("callers.help.requests_per_minute") },
    ),
  ];
}

/**
 * Return what the form shows for a caller's fields.
 * @param {Fields} fields
 */
export function toForm(fields) {
  /** @type {Data} */
  const data = { ...fields };
  for (const name of DATES) {
    data[`has_${name}`] = Boolean(fields[name]);
    data[name] = fields[name] ? toWallTime(fields[name]) : undefined;
  }
  return data;
}

/**
 * Return the fields that a form holds. What the form has hidden is left out.
 * @param {Data} data
 */
export function fromForm(data) {
  /** @type {Fields} */
  const fields = {
    name: data.name ?? "",
    access: data.access,
    scope: data.scope,
    requests_per_minute: data.requests_per_minute ?? null,
  };
  if (data.password) fields.password = data.password;
  for (const name of data.scope === "selected" ? LISTS : []) {
    fields[name] = data[name] ?? [];
  }
  for (const name of DATES) {
    fields[name] = data[`has_${name}`] ? fromWallTime(data[name]) : null;
  }
  return fields;
}

/**
 * @param {string} name
 * @param {string[]} values
 */
function choice(name, values) {
  const options = values.map((value) => ({ value, label: optionText(name, value) }));
  return field(name, { select: { options, mode: "list" } }, { required: true });
}
