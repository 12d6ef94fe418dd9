/** A timer in words. */

import { formatList } from "../shared/format.js";
import { hasText, t } from "../shared/texts.js";
import {
  followsSun,
  formatClock,
  formatDate,
  formatDates,
  formatWeekday,
  weekdays,
} from "./dates.js";

/** @import { Timer } from "./types.js" */

/**
 * Say what a timer does, and on which days.
 * @param {Timer} timer
 */
export function summary(timer) {
  const { brightness, random_minutes: minutes, skipped_dates: skipped } = timer;
  return [
    timer.is_runnable ? actions(timer) : rule(timer),
    days(timer),
    dates(timer),
    brightness && t("timers.summary.brightness", { brightness }),
    minutes && t("timers.summary.random", { count: minutes }),
    skipped.length && t("timers.summary.skipped", { count: skipped.length }),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** @param {Timer} timer */
function actions({ start, start_offset, start_action, end, end_offset, end_action }) {
  const first = start && step(start_action, start, start_offset);
  if (!first || !end) return first;
  return t("timers.summary.both", { first, second: step(end_action, end, end_offset) });
}

/**
 * @param {"on" | "off" | null} action
 * @param {string} edge
 * @param {number} offset
 */
function step(action, edge, offset) {
  return t(`timers.summary.step.${action ?? "none"}`, { when: when(edge, offset) });
}

/**
 * @param {string} edge
 * @param {number} offset
 */
function when(edge, offset) {
  if (!followsSun(edge)) return t("timers.summary.at", { time: formatClock(edge) });
  const side = offset < 0 ? "before" : "after";
  return t(`timers.summary.${edge}.${offset ? side : "at"}`, {
    minutes: Math.abs(offset),
  });
}

/**
 * Describe a rule from Belkin's app whose runs are not known.
 * @param {Timer} timer
 */
function rule({ kind, start, length_minutes: minutes }) {
  const key = `timers.kind.${kind}`;
  return [
    hasText(key) ? t(key) : t("timers.kind.unknown"),
    kind === "away" && start && when(start, 0),
    minutes && t("timers.summary.length", { minutes }),
  ]
    .filter(Boolean)
    .join(" ");
}

/** @param {Timer} timer */
function days(timer) {
  if (timer.first_date && timer.first_date === timer.last_date) return null;
  if (timer.days.length === 7) return t("timers.summary.every_day");
  const chosen = weekdays().filter((day) => timer.days.includes(day));
  return formatList(chosen.map(formatWeekday));
}

/** @param {Timer} timer */
function dates({ first_date: first, last_date: last }) {
  if (first && last) return formatDates(first, last);
  if (first) return t("timers.summary.from", { date: formatDate(first) });
  return last && t("timers.summary.until", { date: formatDate(last) });
}
