/** Importing a connected gateway's ids: the choice, the preview and what is left to do. */

import { call } from "../shared/api.js";
import { confirmDialog, showDialog } from "../shared/dialog.js";
import { button, fill, h, notice } from "../shared/dom.js";
import { formDialog } from "../shared/form.js";
import { entryLink } from "../shared/links.js";
import { t } from "../shared/texts.js";
import { drawImportRow, drawReport } from "./import-report.js";
import { setId } from "./set-id.js";
import { conflictText } from "./words.js";

/** @import { View } from "../shared/view.js" */
/** @import { Api, ImportRow, Report } from "./types.js" */

const NAMED_CONFLICTS = 5;

/**
 * @param {View} view
 * @param {Api} api
 */
export async function importGateway(view, api) {
  const title = t("entities.import.title");
  const { config_entry_id, sources } = api;
  if (sources.length === 0) {
    const text = h("p", {}, t("entities.import.no_source"));
    await showDialog(view, { title, content: [text, entryLink()] });
    return;
  }
  const options = sources.map((entry) => ({
    value: entry.config_entry_id,
    label: entry.title,
  }));
  let fields = { config_entry_id, source_entry_id: options[0].value };
  /** @type {Report | undefined} */
  let preview;
  await formDialog(view, {
    title,
    intro: [h("p", {}, t("entities.import.intro"))],
    fields: () => [
      {
        name: "source_entry_id",
        label: t("entities.import.source"),
        selector: { select: { options, mode: "list" } },
        required: true,
      },
    ],
    data: fields,
    label: t("entities.import.preview"),
    save: async ({ source_entry_id }) => {
      fields = { config_entry_id, source_entry_id };
      preview = await call("entities/import", { ...fields, dry_run: true });
    },
  });
  const report = preview && (await confirmImport(view, fields, preview));
  if (report) await showResult(view, api, report);
}

/**
 * Show the preview, and import if the user agrees.
 * @param {View} view
 * @param {object} fields
 * @param {Report} preview
 * @returns {Promise<Report | undefined>} What was imported.
 */
async function confirmImport(view, fields, preview) {
  let report = preview;
  const content = h("div", { class: "report" });

  function draw() {
    const isEmpty = report.taken.length + report.skipped.length === 0;
    const text = t(isEmpty ? "entities.import.nothing" : "entities.import.unchanged");
    fill(content, h("p", {}, text), drawReport(report));
  }

  async function send() {
    const replace = report.conflicts;
    report = await call("entities/import", { ...fields, dry_run: false, replace });
  }

  async function run() {
    const { conflicts } = report;
    if (!conflicts.every((conflict) => conflict.replaceable)) {
      throw new Error(t("entities.import.blocked"));
    }
    if (conflicts.length === 0) await send();
    else if (!(await confirmReplacing(view, report, send))) return false;
    if (report.is_imported) return true;
    draw();
    throw new Error(t("entities.import.changed"));
  }

  draw();
  await showDialog(view, {
    title: t("entities.import.preview_title"),
    content: [content],
    action: { label: t("entities.import.open"), run },
  });
  return report.is_imported ? report : undefined;
}

/**
 * @param {View} view
 * @param {Report} report
 * @param {() => Promise<void>} run
 */
function confirmReplacing(view, { conflicts }, run) {
  const consequences = conflicts.slice(0, NAMED_CONFLICTS).map(conflictText);
  const count = conflicts.length - consequences.length;
  if (count > 0) consequences.push(t("common.more", { count }));
  return confirmDialog(view, {
    title: t("entities.replace.title"),
    text: t("entities.replace.text"),
    consequences,
    label: t("entities.replace.label"),
    run,
  });
}

/**
 * Say what was imported, and offer each lock, alarm panel and door by name.
 * @param {View} view
 * @param {Api} api
 * @param {Report} report
 */
function showResult(view, api, { taken, skipped }) {
  const guarded = skipped.filter((row) => row.reason === "set_by_name");
  const rows = guarded.map((row) => {
    const element = drawImportRow(row, null, setButton(view, api, row));
    element.role = "listitem";
    return element;
  });
  return showDialog(view, {
    title: t("entities.import.done_title"),
    content: [
      notice("success", t("entities.import.done", { count: taken.length })),
      rows.length > 0 && h("p", {}, t("entities.import.guarded")),
      rows.length > 0 && h("div", { role: "list" }, rows),
    ],
  });
}

/**
 * @param {View} view
 * @param {Api} api
 * @param {ImportRow} row
 */
function setButton(view, api, row) {
  const set = button(t("entities.set.open"), async () => {
    if (!(await setId(view, api, row))) return;
    const done = t("entities.import.served");
    const badge = h("span", { class: "badge success", tabindex: -1 }, done);
    set.replaceWith(badge);
    badge.focus();
  });
  return set;
}
