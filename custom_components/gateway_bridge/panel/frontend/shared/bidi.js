/** Keeps a name from changing the direction of the text around it. */

const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;

/**
 * Remove the characters that can make the rest of a sentence read backwards. Arabic and
 * Hebrew letters have their own direction, and do not need them.
 * @param {string} text
 */
export function withoutDirectionControls(text) {
  return text.replace(DIRECTION_CONTROLS, "");
}
