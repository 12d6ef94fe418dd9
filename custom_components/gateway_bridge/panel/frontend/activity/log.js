/** The requests that the view has received, of which it keeps the newest. */

export const MAX_ROWS = 500;

/** @typedef {import("./types.js").Request & {key: string}} Item */

let lastKey = 0;

export class Log {
  /** @type {Item[]} */
  items = [];
  /** @type {import("./types.js").Minute[]} */
  minutes = [];
  /** How many requests have come since the page began to follow them. */
  arrived = 0;
  /** How many of those the server left out, because they came too fast. */
  skipped = 0;
  /** Whether there are older requests than the items. */
  isCut = false;
  hasApis = true;

  /** @param {import("./types.js").Batch} batch */
  add({ requests, left_out, minutes, apis }) {
    if (apis) {
      this.items = [];
      this.skipped = 0;
      this.isCut = left_out > 0;
      this.hasApis = apis.length > 0;
    } else {
      this.arrived += requests.length + left_out;
      this.skipped += left_out;
    }
    const added = requests.map((request) => ({ ...request, key: String(++lastKey) }));
    this.isCut ||= added.length + this.items.length > MAX_ROWS;
    this.items = [...added, ...this.items].slice(0, MAX_ROWS);
    this.minutes = minutes;
  }
}
