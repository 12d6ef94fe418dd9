/** Dates, times and lists, as the user's profile asks for them. */

import { hass } from "./hass.js";
import { t } from "./texts.js";

/** @typedef {Date | string | number} Moment A date, ISO 8601 text or milliseconds. */

/** How many names a sentence lists before it counts the rest. */
export const NAMED = 10;

/** @type {Intl.DateTimeFormatOptions} */
const NUMERIC_DATE = { year: "numeric", month: "numeric", day: "numeric" };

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
 * @returns {string}
 */
export function formatMoment(moment, options) {
  const date = new Date(moment);
  const { dateStyle, ...rest } = options;
  if (!dateStyle || !hasNumericDates()) return formatOf(options).format(date);
  const day = formatNumericDate(date, options.timeZone ?? timeZone());
  return rest.timeStyle ? `${day} ${formatMoment(date, rest)}` : day;
}

/**
 * @param {Moment} first
 * @param {Moment} last
 * @param {Intl.DateTimeFormatOptions} options
 */
export function formatPeriod(first, last, options) {
  if (!hasNumericDates()) {
    return formatOf(options).formatRange(new Date(first), new Date(last));
  }
  const [from, to] = [first, last].map((moment) => formatMoment(moment, options));
  return from === to ? from : `${from} – ${to}`;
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

/**
 * @param {Intl.DateTimeFormatOptions} options
 * @param {string[]} [languages] With none, the browser's language applies.
 */
function formatOf(options, languages = [hass.locale.language]) {
  const key = JSON.stringify([hass.locale, hass.config.time_zone, options, languages]);
  let format = formats.get(key);
  if (!format) {
    format = new Intl.DateTimeFormat(languages, {
      timeZone: timeZone(),
      hourCycle: usesAmPm() ? "h12" : "h23",
      ...options,
    });
    formats.set(key, format);
  }
  return format;
}

/** The profile's date formats are all numeric, apart from the language's own. */
function hasNumericDates() {
  return hass.locale.date_format !== "language";
}

/**
 * Write a date as the profile shows it: in the browser's format, or in the chosen order
 * with the language's separator.
 * @param {Date} date
 * @param {string} zone
 */
function formatNumericDate(date, zone) {
  const { date_format: order } = hass.locale;
  const options = { ...NUMERIC_DATE, timeZone: zone };
  if (order === "system") return formatOf(options, []).format(date);
  const parts = formatOf(options).formatToParts(date);
  const part = (/** @type {string} */ type) =>
    parts.find((one) => one.type === type)?.value;
  /** @type {Record<string, string | undefined>} */
  const values = { D: part("day"), M: part("month"), Y: part("year") };
  return [...order].map((letter) => values[letter]).join(part("literal"));
}

function usesAmPm() {
  const { language, time_format: choice } = hass.locale;
  if (choice === "12" || choice === "24") return choice === "12";
  const locale = choice === "language" ? language : undefined;
  return Intl.DateTimeFormat(locale, { hour: "numeric" }).resolvedOptions().hour12;
}
