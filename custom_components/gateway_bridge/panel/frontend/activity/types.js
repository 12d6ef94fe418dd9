/** What the server sends to the Activity view. */

/**
 * @typedef {object} Request
 * @property {string} time
 * @property {string} config_entry_id
 * @property {string | null} client_id
 * @property {string | null} username
 * @property {boolean} anonymous Whether it had no valid credential.
 * @property {string} address
 * @property {string} method
 * @property {string} path
 * @property {string} purpose
 * @property {string[]} entity_ids
 * @property {Record<string, Record<string, any> | undefined>} values By entity.
 * @property {number} status
 * @property {"done" | "refused" | "failed"} outcome
 * @property {string | null} reason Why it was denied.
 * @property {string | null} error Why else it was not carried out.
 */

/**
 * @typedef {object} Api
 * @property {string} config_entry_id
 * @property {string} title
 * @property {Record<string, string | null>} callers Their names by id.
 */

/**
 * @typedef {object} Minute
 * @property {number} start
 * @property {number} requests
 * @property {number} refusals
 */

/**
 * @typedef {object} Batch
 * @property {Request[]} requests Newest first.
 * @property {number} left_out How many more there were.
 * @property {Minute[]} minutes
 * @property {Api[]} [apis] Given if this batch replaces all earlier ones.
 */

export {};
