/** What the server sends to the Entities view. */

/**
 * @typedef {object} Entry
 * @property {string} config_entry_id
 * @property {string} title
 *
 * @typedef {object} Details
 * @property {string} contract
 * @property {string[]} domains
 * @property {Record<string, string | null>} urls
 * @property {Entry[]} sources The connected gateways that can be imported.
 * @property {string} revision Changes when the rows may have changed.
 *
 * @typedef {Entry & Details} Api
 *
 * @typedef {object} Overview
 * @property {Entry[]} apis
 * @property {string | null} shown
 * @property {Api | null} details Null while the shown API is not running.
 */

/**
 * @typedef {string | number} Id
 * @typedef {"zone" | "macro" | null} Table
 *
 * @typedef {object} Part
 * @property {string} entity_id
 * @property {string | null} channel
 * @property {string | null} reason Why the entity is not served.
 *
 * @typedef {object} Row One served device, a reserved id, or an entity without an id.
 * @property {string} key
 * @property {Id | null} id
 * @property {Table} table
 * @property {"assigned" | "automatic" | "pending" | "plug" | null} source
 * @property {string | null} name
 * @property {string | null} assigned_name
 * @property {Part[]} entities
 */

/**
 * @typedef {object} Conflict
 * @property {Id} id
 * @property {string | null} entity_id
 * @property {Id} held_id
 * @property {string | null} held_by
 * @property {boolean} replaceable
 *
 * @typedef {object} ImportRow
 * @property {string | null} entity_id
 * @property {Id} id
 * @property {Table} table
 * @property {string | null} name
 * @property {string | null} channel
 * @property {string} [reason]
 *
 * @typedef {object} Report
 * @property {ImportRow[]} taken
 * @property {ImportRow[]} skipped
 * @property {Conflict[]} conflicts
 * @property {boolean} is_imported
 */

export {};
