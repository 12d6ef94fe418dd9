/** The filters' fields. */

import { h } from "../shared/dom.js";
import { createForm } from "../shared/form.js";
import { compareNames } from "../shared/format.js";
import { t } from "../shared/texts.js";
import { callerName } from "./words.js";

const OUTCOMES = ["done", "refused", "failed"];
const NAMES = ["client_id", "config_entry_id", "outcome", "entity_id", "hide_reads"];

export class Filters {
  /**
   * The filters that are set, as the server's commands take them.
   * @type {Record<string, string>}
   */
  values = {};
  element = h("div", { class: "filters", role: "search" });
  /** @type {import("./types.js").Api[]} */
  #apis = [];
  #forms;
  #onChange;

  /**
   * @param {URLSearchParams} query
   * @param {() => void} onChange
   */
  constructor(query, onChange) {
    this.#onChange = onChange;
    this.#read(Object.fromEntries(query));
    this.#forms = NAMES.map((name) => {
      const form = createForm(
        () => [this.#field(name)],
        this.#formData(),
        (data) => this.#change({ ...this.values, [name]: data[name] }),
      );
      form.className = name;
      return form;
    });
    this.element.ariaLabel = t("activity.filters");
    this.element.append(...this.#forms);
  }

  get isSet() {
    return Object.keys(this.values).length > 0;
  }

  clear() {
    this.#change({});
  }

  /**
   * Offer the APIs and their callers, and each caller that is new in a batch.
   * @param {import("./types.js").Batch} batch
   */
  offer({ apis, requests }) {
    this.#apis = apis ?? this.#apis;
    for (const { config_entry_id, client_id, username } of requests) {
      const callers = this.#api(config_entry_id)?.callers;
      if (callers && client_id) callers[client_id] ??= username;
    }
    for (const form of this.#forms) {
      const schema = [this.#field(form.className)];
      if (JSON.stringify(schema) !== JSON.stringify(form.schema)) form.schema = schema;
    }
  }

  /** @param {string} entryId */
  apiName(entryId) {
    return this.#api(entryId)?.title ?? "";
  }

  /** @param {string} entryId */
  #api(entryId) {
    return this.#apis.find((api) => api.config_entry_id === entryId);
  }

  /** @param {Record<string, unknown>} given */
  #read(given) {
    const names = NAMES.filter((name) => given[name]);
    this.values = Object.fromEntries(names.map((name) => [name, String(given[name])]));
    if (!OUTCOMES.includes(this.values.outcome)) delete this.values.outcome;
    if (this.values.hide_reads !== "true") delete this.values.hide_reads;
  }

  #formData() {
    return { ...this.values, hide_reads: "hide_reads" in this.values };
  }

  /** @param {Record<string, unknown>} given */
  #change(given) {
    this.#read(given);
    for (const form of this.#forms) form.data = this.#formData();
    this.#onChange();
  }

  /** @param {string} name */
  #field(name) {
    /** @type {Record<string, () => object>} */
    const selectors = {
      client_id: () => dropdown(this.#callerOptions()),
      config_entry_id: () =>
        dropdown(this.#apis.map((api) => [api.config_entry_id, api.title])),
      outcome: () =>
        dropdown(
          OUTCOMES.map((outcome) => [outcome, t(`activity.outcome.${outcome}`)]),
        ),
      entity_id: () => ({ entity: {} }),
      hide_reads: () => ({ boolean: {} }),
    };
    return { name, label: t(`activity.filter.${name}`), selector: selectors[name]() };
  }

  #callerOptions() {
    const options = this.#apis.flatMap(({ callers, title }) =>
      Object.entries(callers).map(([id, given]) => {
        const name = callerName(id, given);
        const hasOthers = this.#apis.length > 1;
        return [id, hasOthers ? t("activity.caller_of", { name, api: title }) : name];
      }),
    );
    return options.sort((a, b) => compareNames(a[1], b[1]));
  }
}

/** @param {string[][]} choices Each is a value and its label. */
function dropdown(choices) {
  const options = choices.map(([value, label]) => ({ value, label }));
  return { select: { mode: "dropdown", options } };
}
