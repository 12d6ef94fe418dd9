/** What the server sends to the Timers view. Moments are in milliseconds. */

/**
 * @typedef {object} Day A day in Home Assistant's time zone.
 * @property {string} date
 * @property {number} start
 * @property {number} end
 * @property {number | null} sunrise
 * @property {number | null} sunset
 * @property {[number, number]} daylight
 */

/**
 * @typedef {object} Settings The fields of the timer actions.
 * @property {string} name
 * @property {string | null} start "07:30:00", "sunrise" or "sunset"
 * @property {number} start_offset
 * @property {string | null} end
 * @property {number} end_offset
 * @property {"on" | "off" | null} start_action
 * @property {"on" | "off" | null} end_action
 * @property {string[]} days
 * @property {number | null} brightness
 * @property {number} random_minutes
 * @property {string | null} first_date
 * @property {string | null} last_date
 * @property {string[]} skipped_dates
 * @property {boolean} enabled
 */

/**
 * @typedef {object} Details
 * @property {number} timer_id
 * @property {string} revision Changes with any edit.
 * @property {string} kind
 * @property {boolean} editable
 * @property {boolean} is_runnable Whether it can be adopted, copied and backed up.
 * @property {"plug" | "both" | "home_assistant"} runs_on
 * @property {string | null} owner
 * @property {string | null} [owner_name]
 * @property {number | null} length_minutes
 * @property {[number, number | null][]} runs The starts and the ends in the week.
 *
 * @typedef {Settings & Details} Timer
 */

/**
 * @typedef {{entity_id: string, name: string}} Target
 * @typedef {Target & {is_online: boolean, timers: Timer[] | null}} Plug
 * @typedef {{today: string, days: Day[], plugs: Plug[], can_add: boolean}} Week
 */

export {};
