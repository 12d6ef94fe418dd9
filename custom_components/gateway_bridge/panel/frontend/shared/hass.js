/** Home Assistant's frontend state, and the part of its type that the panel uses. */

/**
 * @typedef {object} Connection
 * @property {(onEvent: (event: any) => void, message: object,
 *   options: {resubscribe: boolean}) => Promise<() => Promise<void>>} subscribeMessage
 * @property {(type: string, listener: () => void) => void} addEventListener
 * @property {(type: string, listener: () => void) => void} removeEventListener
 */

/**
 * @typedef {object} Locale
 * @property {string} language
 * @property {"language" | "system" | "12" | "24"} time_format
 * @property {"language" | "system" | "DMY" | "MDY" | "YMD"} date_format
 * @property {"local" | "server"} time_zone
 * @property {string} first_weekday "language", or a day such as "monday"
 */

/**
 * @typedef {object} State
 * @property {string} entity_id
 * @property {string} state
 * @property {Record<string, any>} attributes
 */

/**
 * @typedef {object} Hass
 * @property {Connection} connection
 * @property {boolean} connected
 * @property {string} language
 * @property {Locale} locale
 * @property {{time_zone: string, unit_system: {temperature: string}}} config
 * @property {Record<string, State | undefined>} states
 * @property {Record<string, {name: string} | undefined>} areas
 * @property {(message: object) => Promise<any>} callWS
 * @property {(key: string, values?: object) => string} localize
 * @property {(state: State, value?: string) => string} formatEntityState
 * @property {(state: State, attribute: string, value?: unknown) => string}
 *   formatEntityAttributeValue
 * @property {(category: string, domain: string) => Promise<Hass["localize"]>}
 *   loadBackendTranslation
 */

export const DOMAIN = "gateway_bridge";

/**
 * The newest state. The shell sets it before any view opens.
 * @type {Hass}
 */
export let hass;

/** @param {Hass} value */
export function setHass(value) {
  hass = value;
}

/** @param {string} entityId */
export function entityName(entityId) {
  return String(hass.states[entityId]?.attributes.friendly_name ?? entityId);
}
