/** A search field, and how its text is matched. */

import { h } from "./dom.js";

/** @typedef {(...texts: (string | null | undefined)[]) => boolean} Matcher */

/**
 * Create a search field. A row matches if its texts contain every word that was typed,
 * whatever the case and the accents.
 *
 * @param {string} label
 * @param {(matches: Matcher) => void} onSearch
 */
export function searchField(label, onSearch) {
  const field = h("input", {
    type: "search",
    class: "search",
    placeholder: label,
    "aria-label": label,
  });
  field.addEventListener("input", () => {
    const words = plain(field.value).split(/\s+/);
    onSearch((...texts) => {
      const text = plain(texts.join(" "));
      return words.every((word) => text.includes(word));
    });
  });
  return field;
}

/** @param {string} text */
function plain(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}
