/** What the server sends to the Callers view. */

/**
 * @typedef {object} Overview
 * @property {Api[]} apis
 * @property {Fields} new_caller What the form suggests.
 */

/**
 * @typedef {object} Api
 * @property {string} config_entry_id
 * @property {string} title
 * @property {string} contract
 * @property {boolean} has_accounts Whether callers have passwords, and not tokens.
 * @property {boolean} is_running
 * @property {Caller[]} callers
 * @property {Link[]} links
 */

/**
 * @typedef {object} Caller
 * @property {string} client_id
 * @property {string} name
 * @property {string | null} username
 * @property {string | null} app_name
 * @property {string[] | null} networks Set for the one caller that needs no key.
 * @property {"active" | "inactive" | "paused" | "expired" | "not_yet_valid"} status
 * @property {"read" | "control" | "manage"} access
 * @property {{names: string[], total: number} | null} selection
 * @property {string | null} valid_from
 * @property {string | null} valid_until
 * @property {number | null} requests_per_minute
 * @property {string | null} shares_budget_with
 * @property {string | null} last_used
 * @property {string | null} last_address
 */

/**
 * @typedef {object} Link A program that is waiting for a token.
 * @property {string} request_id
 * @property {string} app_name
 * @property {string} address
 */

/** @typedef {Record<string, any>} Fields The fields of `create_client`. */

/**
 * @typedef {object} CallerId
 * @property {string} config_entry_id
 * @property {string} client_id
 */

export {};
