/** Days and times of day. Timers follow Home Assistant's time zone, not the browser's. */

import { formatMoment, formatPeriod } from "../shared/format.js";
import { hass } from "../shared/hass.js";

const DAY_MS = 86_400_000;
/** In the order of `Date.getDay`. */
const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const A_SUNDAY = "2023-01-01";

/** Return the weekdays, from the one that the user's week starts with. */
export function weekdays() {
  const first = firstWeekday();
  return [...WEEKDAYS.slice(first), ...WEEKDAYS.slice(0, first)];
}

/** Return the first date of the present week. */
export function thisWeek() {
  // Swedish writes a date as "2027-01-31".
  const today = new Date().toLocaleDateString("sv", {
    timeZone: hass.config.time_zone,
  });
  return addDays(today, -((new Date(today).getUTCDay() - firstWeekday() + 7) % 7));
}

/**
 * @param {string} date Such as "2027-01-31".
 * @param {number} count
 */
export function addDays(date, count) {
  return new Date(Date.parse(date) + count * DAY_MS).toISOString().slice(0, 10);
}

/**
 * @param {string} date
 * @param {Intl.DateTimeFormatOptions} [options]
 */
export function formatDate(date, options = { dateStyle: "medium" }) {
  return formatMoment(date, { ...options, timeZone: "UTC" });
}

/**
 * @param {string} first
 * @param {string} last
 */
export function formatDates(first, last) {
  return formatPeriod(first, last, { dateStyle: "medium", timeZone: "UTC" });
}

/** @param {string} weekday Such as "mon". */
export function formatWeekday(weekday) {
  return formatDate(addDays(A_SUNDAY, WEEKDAYS.indexOf(weekday)), { weekday: "short" });
}

/** @param {number} moment */
export function formatTime(moment) {
  return formatMoment(moment, { timeStyle: "short", timeZone: hass.config.time_zone });
}

/** @param {string} clock Such as "07:30:00". */
export function formatClock(clock) {
  const timeStyle = hasSeconds(clock) ? "medium" : "short";
  return formatMoment(`${A_SUNDAY}T${clock}Z`, { timeStyle, timeZone: "UTC" });
}

/** @param {string | null} edge A timer's start or end. */
export function hasSeconds(edge) {
  return /^\d+:\d+:(?!00)/.test(edge ?? "");
}

/** @param {string | null} edge */
export function followsSun(edge) {
  return edge === "sunrise" || edge === "sunset";
}

function firstWeekday() {
  const { language, first_weekday: choice } = hass.locale;
  if (choice !== "language") return WEEKDAYS.indexOf(choice.slice(0, 3));
  const locale = /** @type {any} */ (new Intl.Locale(language));
  // Not every browser knows a language's first day.
  return ((locale.getWeekInfo?.() ?? locale.weekInfo)?.firstDay ?? 1) % 7;
}
