/** The panel's texts and error messages, in the user's language. */

import { withoutDirectionControls } from "./bidi.js";
import { DOMAIN, hass } from "./hass.js";

/** @typedef {Record<string, string | number>} Values */

/** @type {Record<string, string | undefined>} */
let texts = {};

export async function loadTexts() {
  const replies = await Promise.all(
    ["config_panel", "exceptions", "selector"].map((category) =>
      hass.callWS({
        type: "frontend/get_translations",
        language: hass.language,
        category,
        integration: DOMAIN,
      }),
    ),
  );
  texts = Object.assign({}, ...replies.map((reply) => reply.resources));
}

/**
 * Return a text from the `config_panel` section of the translations.
 *
 * A text that depends on `values.count` has one form for each of the language's plural
 * categories, such as `one` and `other`.
 *
 * @param {string} key
 * @param {Values} [values]
 */
export function t(key, values = {}) {
  const path = `config_panel.${key}`;
  const text = find(path, values);
  if (text !== undefined) return text;
  const form = new Intl.PluralRules(hass.language).select(Number(values.count));
  return find(`${path}.${form}`, values) ?? find(`${path}.other`, values) ?? key;
}

/**
 * Return whether the panel has a text, for a key that comes from the server.
 * @param {string} key
 */
export function hasText(key) {
  return find(`config_panel.${key}`) !== undefined;
}

/**
 * Return an option's label from the `selector` section, which forms and actions share.
 * @param {string} selector
 * @param {string} option
 */
export function optionText(selector, option) {
  return find(`selector.${selector}.options.${option}`) ?? option;
}

/**
 * Say why a command failed.
 * @param {any} error What the WebSocket API, or the panel's own code, threw.
 */
export function errorText(error) {
  if (isConnectionLost(error)) return t("errors.connection_lost");
  const { translation_key: key, translation_placeholders: values } = error;
  if (error.code === "unknown_command") return t("errors.starting");
  if (error.code === "invalid_field") return t(`errors.${key}`, values);
  const translated =
    error.translation_domain === DOMAIN && find(`exceptions.${key}.message`, values);
  return translated || String(error.message ?? error);
}

/**
 * The WebSocket client reports a lost connection as the number 3, bare or in a result.
 * @param {any} error
 */
function isConnectionLost(error) {
  return (error.error?.code ?? error) === 3;
}

/**
 * @param {string} path
 * @param {Values} [values]
 */
function find(path, values = {}) {
  return texts[`component.${DOMAIN}.${path}`]?.replace(/{(\w+)}/g, (whole, name) => {
    const value = values[name] ?? whole;
    return typeof value === "number"
      ? value.toLocaleString(hass.language)
      : withoutDirectionControls(String(value));
  });
}
