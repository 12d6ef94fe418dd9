/** The form that adds or edits a timer. */

import { call } from "../shared/api.js";
import { notice } from "../shared/dom.js";
import { formDialog } from "../shared/form.js";
import { hass } from "../shared/hass.js";
import { optionText, t } from "../shared/texts.js";
import { timerCommand } from "./commands.js";
import { followsSun, hasSeconds, weekdays } from "./dates.js";

/** @import { Data, Field } from "../shared/form.js" */
/** @import { View } from "../shared/view.js" */
/** @import { Settings, Target, Timer } from "./types.js" */

const EDGES = /** @type {const} */ (["start", "end"]);
/** Home Assistant's date selector cannot be emptied again, and the browser's can. */
const DATE = { type: "date" };
const MAX_OFFSET = 720;
const MAX_RANDOM_MINUTES = 240;

/**
 * @param {View} view
 * @param {Target} [plug] Without one, the form asks for it.
 */
export async function addTimer(view, plug) {
  /** @type {string[]} */
  const targets = plug ? [plug.entity_id] : await call("timers/targets");
  const choice = {
    ...field("entity_id", { entity: { include_entities: targets } }),
    required: true,
  };
  const isSaved = await formDialog(view, {
    title: plug ? t("timers.add_to", { name: plug.name }) : t("timers.add"),
    fields: (data) => [...(plug ? [] : [choice]), ...fields(data)],
    data: {
      entity_id: targets.length === 1 ? targets[0] : undefined,
      start_kind: "time",
      start_action: "on",
      end_kind: "none",
      end_action: "opposite",
      days: weekdays(),
      enabled: true,
    },
    save: (data) => {
      /** @type {Partial<Settings>} */
      const timer = settingsOf(data);
      if (!canDim(data.entity_id)) timer.brightness = null;
      // Without a name, the server uses the start, which is English for a sun event.
      const kind = data.start_kind;
      timer.name ||= followsSun(kind) ? t(`timers.edge.${kind}`) : undefined;
      return call("timers/create", { entity_id: data.entity_id, timer });
    },
  });
  if (isSaved) view.toast(t("timers.added"));
}

/**
 * Only the fields that the user changes are sent, so the others stay as they are.
 * @param {View} view
 * @param {Target} plug
 * @param {Timer} timer
 */
export function editTimer(view, plug, timer) {
  const data = { entity_id: plug.entity_id, ...dataOf(timer) };
  /** @type {Data} */
  const before = settingsOf(data);
  const update = timerCommand("timers/update", plug, timer);
  return formDialog(view, {
    title: t("timers.edit", { name: timer.name, plug: plug.name }),
    fields: (present) => fields(present, timer),
    intro: [
      timer.runs_on !== "home_assistant" && notice("info", t("timers.help.moves")),
    ],
    data,
    save: async (edited) => {
      const changed = Object.entries(settingsOf(edited)).filter(
        ([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name]),
      );
      if (changed.length > 0) await update({ changes: Object.fromEntries(changed) });
    },
  });
}

/**
 * @param {Data} data
 * @param {Timer} [timer] The timer that is being edited.
 * @returns {Field[]}
 */
function fields(data, timer) {
  const isOn = data.start_action === "on";
  const action = (/** @type {boolean} */ on) =>
    optionText("timer_action", on ? "on" : "off");
  const days = weekdays().map((value) => ({ value, label: optionText("days", value) }));
  return [
    { ...field("name", { text: {} }), required: Boolean(timer) },
    ...edgeFields("start", data, timer),
    choose("start_action", { on: action(true), off: action(false) }),
    ...edgeFields("end", data, timer),
    data.end_kind !== "none" &&
      choose("end_action", { opposite: action(!isOn), same: action(isOn) }),
    field("days", { select: { multiple: true, mode: "list", options: days } }),
    (canDim(data.entity_id) || Boolean(timer?.brightness)) &&
      field("brightness", number(1, 100, "%"), t("timers.help.brightness")),
    field("random_minutes", number(0, MAX_RANDOM_MINUTES), t("timers.help.random")),
    field("first_date", { text: DATE }),
    field("last_date", { text: DATE }, t("timers.help.last_date")),
    field("skipped_dates", { text: { ...DATE, multiple: true } }),
    field("enabled", { boolean: {} }),
  ].filter((shown) => shown !== false);
}

/**
 * @param {"start" | "end"} edge
 * @param {Data} data
 * @param {Timer} [timer]
 * @returns {Field[]}
 */
function edgeFields(edge, data, timer) {
  const kinds = [...(edge === "end" ? ["none"] : []), "time", "sunrise", "sunset"];
  const labels = kinds.map((kind) => [kind, t(`timers.edge.${kind}`)]);
  const choice = choose(`${edge}_kind`, Object.fromEntries(labels));
  const kind = data[choice.name];
  if (kind === "none") return [choice];
  if (followsSun(kind)) {
    const offset = number(-MAX_OFFSET, MAX_OFFSET);
    return [choice, field(`${edge}_offset`, offset, t("timers.help.offset"))];
  }
  const time = { no_second: !hasSeconds(timer?.[edge] ?? null) };
  const helper = t(`timers.help.${edge}`, { zone: hass.config.time_zone });
  return [choice, { ...field(edge, { time }, helper), required: true }];
}

/**
 * @param {string} name
 * @param {object} selector
 * @param {string} [helper]
 * @returns {Field}
 */
function field(name, selector, helper) {
  return { name, label: t(`timers.field.${name}`), selector, helper };
}

/**
 * @param {string} name
 * @param {Record<string, string>} labels By value.
 * @returns {Field}
 */
function choose(name, labels) {
  const options = Object.entries(labels).map(([value, label]) => ({ value, label }));
  return { ...field(name, { select: { mode: "dropdown", options } }), required: true };
}

/**
 * @param {number} min
 * @param {number} max
 * @param {string} [unit]
 */
function number(min, max, unit = "min") {
  return { number: { min, max, mode: "box", unit_of_measurement: unit } };
}

/** @param {string} entityId */
function canDim(entityId) {
  /** @type {string[]} */
  const modes = hass.states[entityId]?.attributes.supported_color_modes ?? [];
  return modes.some((mode) => mode !== "onoff" && mode !== "unknown");
}

/**
 * Return the form's values for a timer.
 * @param {Timer} timer
 */
function dataOf(timer) {
  /** @type {Data} */
  const data = Object.fromEntries(
    Object.entries(timer).filter(([, value]) => value !== null),
  );
  for (const edge of EDGES) {
    data[`${edge}_kind`] = timer[edge] ? "time" : "none";
    if (followsSun(timer[edge])) {
      data[`${edge}_kind`] = timer[edge];
      delete data[edge];
    }
  }
  data.end_action = timer.end_action === timer.start_action ? "same" : "opposite";
  return data;
}

/**
 * Return the timer actions' fields for the form's values.
 * @param {Data} data
 * @returns {Settings}
 */
function settingsOf(data) {
  const [start, end] = EDGES.map((edge) => {
    const kind = data[`${edge}_kind`];
    if (followsSun(kind)) return { at: kind, offset: data[`${edge}_offset`] ?? 0 };
    return { at: kind === "time" ? data[edge] : null, offset: 0 };
  });
  const endsOn = (data.start_action === "on") === (data.end_action === "same");
  return {
    name: (data.name ?? "").trim(),
    start: start.at,
    start_offset: start.offset,
    start_action: data.start_action,
    end: end.at,
    end_offset: end.offset,
    end_action: end.at && (endsOn ? "on" : "off"),
    days: [...(data.days ?? [])].sort(),
    brightness: data.brightness ?? null,
    random_minutes: data.random_minutes ?? 0,
    first_date: data.first_date || null,
    last_date: data.last_date || null,
    skipped_dates: (data.skipped_dates ?? []).filter(Boolean),
    enabled: data.enabled,
  };
}
