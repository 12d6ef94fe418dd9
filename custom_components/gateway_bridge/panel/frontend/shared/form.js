/** Forms of Home Assistant's selectors, in a page or in a dialog. */

import { showDialog } from "./dialog.js";
import { h } from "./dom.js";
import { hass } from "./hass.js";
import { errorText, t } from "./texts.js";

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {object} selector As in an action's description, such as `{text: {}}`.
 * @property {string} [helper]
 * @property {boolean} [required]
 *
 * @typedef {Record<string, any>} Data
 * @typedef {HTMLElement & {data: Data, schema: Field[], error?: Data}} Form
 */

/**
 * Create an `ha-form`.
 *
 * @param {(data: Data) => Field[]} fields The fields to show, given the present values.
 * @param {Data} data
 * @param {(data: Data) => void} [onChange]
 */
export function createForm(fields, data, onChange) {
  const form = /** @type {Form} */ (
    h("ha-form", {
      ".hass": hass,
      ".data": data,
      ".schema": fields(data),
      ".computeLabel": (/** @type {Field} */ field) => field.label,
      ".computeHelper": (/** @type {Field} */ field) => field.helper,
    })
  );
  form.addEventListener("value-changed", () => {
    const schema = fields(form.data);
    if (JSON.stringify(schema) !== JSON.stringify(form.schema)) form.schema = schema;
    onChange?.(form.data);
  });
  return form;
}

/**
 * Show a form in a dialog. If saving fails, it keeps what was typed and says why.
 *
 * @param {HTMLElement} owner The view.
 * @param {object} options
 * @param {string} options.title
 * @param {import("./dom.js").Child[]} [options.intro]
 * @param {(data: Data) => Field[]} options.fields
 * @param {Data} options.data
 * @param {string} [options.label] The main button's, if not "Save".
 * @param {(data: Data) => Promise<unknown>} options.save
 * @returns {Promise<boolean>} Once it has closed: whether it was saved.
 */
export function formDialog(owner, { title, intro = [], fields, data, label, save }) {
  const form = createForm(fields, data);

  async function run() {
    form.error = undefined;
    const missing = form.schema.find(
      (field) => field.required && (form.data[field.name] ?? "") === "",
    );
    if (missing) throw new Error(t("errors.required", { field: missing.label }));
    try {
      await save(form.data);
    } catch (/** @type {any} */ error) {
      const name =
        error.code === "invalid_field" && error.translation_placeholders.field;
      const field = form.schema.find((shown) => shown.name === name);
      if (!field) throw error;
      // The field may be scrolled out of sight, so the dialog names it too.
      form.error = { [name]: errorText(error) };
      throw new Error(t("errors.check_field", { field: field.label }));
    }
  }

  return showDialog(owner, {
    title,
    content: [...intro, form],
    action: { label: label ?? t("common.save"), run },
    isGuarded: () => form.data !== data,
  });
}
