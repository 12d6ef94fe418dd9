/** Copies timers to other plugs. */

import { call } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { formDialog } from "../shared/form.js";
import { formatList, NAMED } from "../shared/format.js";
import { entityName } from "../shared/hass.js";
import { errorText, t } from "../shared/texts.js";

/** @import { View } from "../shared/view.js" */
/** @import { Target, Timer } from "./types.js" */

/**
 * Each plug is asked by itself, so one that fails does not hold up the others.
 * @param {View} view
 * @param {Target} plug
 * @param {Timer[]} originals
 */
export async function copyTimers(view, plug, originals) {
  /** @type {string[]} */
  const targets = await call("timers/targets");
  const others = targets.filter((entityId) => entityId !== plug.entity_id);
  if (others.length === 0) throw new Error(t("timers.copy.no_other"));
  const timers = originals.map(({ runs, revision, is_runnable, ...listed }) => listed);
  const names = originals.map((timer) => timer.name);
  const results = h("ul", { "aria-live": "polite", hidden: true });
  let count = 0;

  /** @param {string} entity_id */
  async function copyTo(entity_id) {
    const outcome = h("div", { class: "secondary" }, t("timers.copy.busy"));
    results.append(h("li", {}, entityName(entity_id), outcome));
    try {
      const { added } = await call("timers/import", { entity_id, timers });
      count += added.length;
      outcome.textContent = t("timers.copy.copied");
      return true;
    } catch (error) {
      outcome.textContent = errorText(error);
      outcome.className = "problem";
      return false;
    }
  }

  const label = t("timers.copy.targets");
  const isDone = await formDialog(view, {
    title: t("timers.copy.title", { name: plug.name }),
    intro: [
      h("p", {}, t("timers.copy.text", { names: formatList(names, NAMED) })),
      results,
    ],
    fields: () => [
      {
        name: "targets",
        label,
        selector: { entity: { multiple: true, include_entities: others } },
      },
    ],
    data: {},
    label: t("timers.copy.confirm"),
    save: async ({ targets: chosen = [] }) => {
      if (chosen.length === 0) throw new Error(t("errors.required", { field: label }));
      results.replaceChildren();
      results.hidden = false;
      const outcomes = await Promise.all(chosen.map(copyTo));
      if (outcomes.includes(false)) throw new Error(t("timers.copy.failed"));
    },
  });
  if (isDone) view.toast(t(count ? "timers.copy.done" : "timers.copy.same", { count }));
}
