/** Restores a backup, after a preview of what each plug gains and loses. */

import { call } from "../shared/api.js";
import { showDialog } from "../shared/dialog.js";
import { fill, h, notice } from "../shared/dom.js";
import { createForm } from "../shared/form.js";
import { formatList, NAMED } from "../shared/format.js";
import { entityName } from "../shared/hass.js";
import { errorText, t } from "../shared/texts.js";
import { readBackup } from "./backup.js";

/** @import { View } from "../shared/view.js" */
/** @typedef {{added: string[], deleted: string[], may_delete: string[]}} Plan */

/** One plug's part of a restore. No plug waits for another. */
class PlugRestore {
  #status = h("div");
  #fields;
  /** @type {Plan | undefined} What the user has been shown, until it is carried out. */
  #plan;
  isDone = false;

  /**
   * @param {string} entity_id
   * @param {object[]} timers
   * @param {boolean} replace
   */
  constructor(entity_id, timers, replace) {
    this.#fields = { entity_id, timers, replace };
    const name = h("div", { class: "name" }, entityName(entity_id));
    this.row = h("li", {}, name, this.#status);
    void this.#preview();
  }

  /** Carry out the preview. A plug whose preview failed is asked for a new one. */
  async apply() {
    const plan = this.#plan;
    if (!plan) {
      if (this.#status.className === "problem") void this.#preview();
      return;
    }
    this.#plan = undefined;
    this.#show("secondary", t("timers.restore.busy"));
    try {
      await call("timers/import", { ...this.#fields, may_delete: plan.may_delete });
      this.isDone = true;
      this.#show("secondary", t("timers.restore.restored"));
    } catch (error) {
      this.#show("problem", errorText(error));
    }
  }

  async #preview() {
    this.#show("secondary", t("timers.restore.reading"));
    try {
      /** @type {Plan} */
      const plan = await call("timers/import", { ...this.#fields, preview: true });
      const [added, deleted] = [plan.added, plan.deleted].map((all) => formatList(all));
      this.isDone = plan.added.length + plan.deleted.length === 0;
      if (!this.isDone) this.#plan = plan;
      this.#show(
        "secondary",
        this.isDone && t("timers.restore.same"),
        added && h("div", {}, t("timers.restore.adds", { names: added })),
        deleted &&
          h(
            "div",
            { class: "problem" },
            t("timers.restore.deletes", { names: deleted }),
          ),
      );
    } catch (error) {
      this.#show("problem", errorText(error));
    }
  }

  /**
   * @param {string} tone
   * @param {import("../shared/dom.js").Child[]} content
   */
  #show(tone, ...content) {
    this.#status.className = tone;
    fill(this.#status, content);
  }
}

/**
 * @param {View} view
 * @param {File} file
 */
export async function restoreBackup(view, file) {
  const title = t("timers.restore.title");
  try {
    const backup = await readBackup(file);
    const targets = new Set(await call("timers/targets"));
    const known = Object.keys(backup).filter((id) => targets.has(id));
    const unknown = Object.keys(backup).filter((id) => !targets.has(id));
    const skipped = t("timers.restore.skipped", { names: formatList(unknown, NAMED) });
    if (known.length === 0) throw new Error(skipped);

    const list = h("ul", { class: "plans", "aria-live": "polite" });
    /** @type {PlugRestore[]} */
    let plugs = [];
    const preview = (/** @type {import("../shared/form.js").Data} */ { replace }) => {
      plugs = known.map((id) => new PlugRestore(id, backup[id].timers, replace));
      list.replaceChildren(...plugs.map((plug) => plug.row));
    };
    const label = t("timers.restore.replace");
    const data = { replace: true };
    const field = { name: "replace", label, selector: { boolean: {} } };
    preview(data);

    const run = async () => {
      await Promise.all(plugs.map((plug) => plug.apply()));
      const count = plugs.filter((plug) => !plug.isDone).length;
      if (count > 0) throw new Error(t("timers.restore.unfinished", { count }));
    };
    const isDone = await showDialog(view, {
      title,
      content: [
        h("p", {}, t("timers.restore.text", { name: file.name })),
        createForm(() => [field], data, preview),
        unknown.length > 0 && notice("warning", skipped),
        list,
      ],
      action: { label: t("timers.restore.confirm"), run, danger: true },
    });
    if (isDone) view.toast(t("timers.restore.done"));
  } catch (error) {
    const content = [notice("error", errorText(error))];
    await showDialog(view, { title, role: "alertdialog", content });
  }
}
