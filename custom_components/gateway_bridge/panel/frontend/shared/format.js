/** Dates, times and lists, as the user's profile asks for them. */

import { hass } from "./hass.js";
import { t } from "./texts.js";

/** @typedef {Date | string | number} Moment A date, ISO 8601 text or milliseconds. */

/** How many names a sentence lists before it counts the rest. */
export const NAMED = 10;

/** @type {Map<string, Intl.Collator>} */
const collators = new Map();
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
 * Return a moment as the date-and-time selector holds it, in the user's time zone.
 * @param {Moment} moment
 */
export function toWallTime(moment) {
  // Swedish writes a moment as "2027-01-31 18:00:00".
  return new Date(moment).toLocaleString("sv", { timeZone: timeZone() });
}

/**
 * Return the selector's value for the server, which reads a time without an offset in
 * the home's time zone.
 * @param {string} wallTime
 */
export function fromWallTime(wallTime) {
  if (hass.locale.time_zone === "server") return wallTime;
  return new Date(wallTime.replace(" ", "T")).toISOString();
}

/**
 * Join names, as in "a, b and c" or "a, b and 5 more".
 * @param {string[]} names
 * @param {number} [limit] How many to name.
 * @param {number} [total] How many there are, if `names` has only the first ones.
 */
export function formatList(names, limit = names.length, total = names.length) {
  const named = names.slice(0, limit);
  const count = total - named.length;
  if (count > 0) named.push(t("common.more", { count }));
  return new Intl.ListFormat(hass.locale.language).format(named);
}

/**
 * Order names in the user's language, with "Lamp 2" before "Lamp 10".
 * @param {string} one
 * @param {string} other
 */
export function compareNames(one, other) {
  const { language } = hass.locale;
  const collator =
    collators.get(language) ?? new Intl.Collator(language, { numeric: true });
  collators.set(language, collator);
  return collator.compare(one, other);
}

function usesAmPm() {
  const { language, time_format: choice } = hass.locale;
  if (choice === "12" || choice === "24") return choice === "12";
  const locale = choice === "language" ? language : undefined;
  return Intl.DateTimeFormat(locale, { hour: "numeric" }).resolvedOptions().hour12;
}
