/** Saves text as a file on the user's device. */

import { h } from "./dom.js";

const KEEP_MS = 60_000;

/**
 * @param {string} name
 * @param {string} type Such as "text/csv".
 * @param {string} text
 */
export function download(name, type, text) {
  const url = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href: url, download: name }).click();
  // The companion apps read the URL some time after the click.
  setTimeout(() => URL.revokeObjectURL(url), KEEP_MS);
}
