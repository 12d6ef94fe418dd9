/** Dates, times and lists, as the user's profile asks for them. */

import { hass } from "./hass.js";

/** @typedef {Date | string | number} Moment A date, ISO 8601 text or milliseconds. */

/** @type {Map<string, Intl.DateTimeFormat>} */
const formats = new Map();

/** Return the time zone that the user has chosen: the home's or the browser's. */
export function timeZone() {
  return hass.locale.time_zone === "server"
    ? hass.config.time_zone
    : Intl.DateTimeFormat().resolvedOptions().timeZone;
}

/**
 * @param {Moment} moment
 * @param {Intl.DateTimeFormatOptions} options They may name another `timeZone`.
 */
export function formatMoment(moment, options) {
  const key = JSON.stringify([hass.locale, hass.config.time_zone, options]);
  let format = formats.get(key);
  if (!format) {
    format = new Intl.DateTimeFormat(hass.locale.language, {
      timeZone: timeZone(),
      hourCycle: usesAmPm() ? "h12" : "h23",
      ...options,
    });
    formats.set(key, format);
  }
  return format.format(new Date(moment));
}

/** @param {Moment} moment */
export function formatDateTime(moment) {
  return formatMoment(moment, { dateStyle: "medium", timeStyle: "short" });
}

/**
 * Join names, as in "a, b and c".
 * @param {string[]} names
 */
export function formatList(names) {
  return new Intl.ListFormat(hass.locale.language).format(names);
}

function usesAmPm() {
  const { language, time_format: choice } = hass.locale;
  if (choice === "12" || choice === "24") return choice === "12";
  const locale = choice === "language" ? language : undefined;
  return Intl.DateTimeFormat(locale, { hour: "numeric" }).resolvedOptions().hour12;
}
