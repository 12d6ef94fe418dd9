/** Puts the values of a command into words, in the units that Home Assistant shows. */

import { hass } from "../shared/hass.js";
import { hasText, t } from "../shared/texts.js";

/**
 * @param {string} entityId
 * @param {string} key A kind of value, with its channel after a slash if it has one.
 * @param {any} value
 */
export function valueText(entityId, key, value) {
  const [kind] = key.split("/");
  // Some values have a text of their own, such as "Turn on".
  if (hasText(`activity.choice.${kind}.${value}`)) {
    return t(`activity.choice.${kind}.${value}`);
  }
  if (!hasText(`activity.value.${kind}`)) {
    return t("activity.other_value", { kind, value: String(value) });
  }
  return t(`activity.value.${kind}`, { value: format(entityId, kind, value) });
}

/**
 * @param {string} entityId
 * @param {string} kind
 * @param {any} value
 */
function format(entityId, kind, value) {
  const removed = { entity_id: entityId, state: "", attributes: {} };
  const state = hass.states[entityId] ?? removed;
  switch (kind) {
    case "brightness":
    case "position":
    case "speed":
      return (value / 100).toLocaleString(hass.locale.language, { style: "percent" });
    case "color":
      return value.join(", ");
    case "color_temperature":
      return Math.round(value);
    case "target_temperature":
      return hass.formatEntityAttributeValue(state, "temperature", fromCelsius(value));
    case "fan_mode":
      return hass.formatEntityAttributeValue(state, kind, value);
    default:
      return hass.formatEntityState(state, String(value));
  }
}

/** @param {number} celsius */
function fromCelsius(celsius) {
  const isFahrenheit = hass.config.unit_system.temperature === "°F";
  return Number((isFahrenheit ? celsius * 1.8 + 32 : celsius).toFixed(1));
}
