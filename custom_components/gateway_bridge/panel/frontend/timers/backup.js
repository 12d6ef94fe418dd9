/** Writes and reads the backup file, which is what `export_timers` responds with. */

import { call } from "../shared/api.js";
import { showDialog } from "../shared/dialog.js";
import { h } from "../shared/dom.js";
import { download } from "../shared/download.js";
import { formatList } from "../shared/format.js";
import { t } from "../shared/texts.js";

/** @import { View } from "../shared/view.js" */
/** @import { Week } from "./types.js" */
/** @typedef {Record<string, {timers: object[], left_out?: string[]}>} Backup */

const MAX_MEGABYTES = 10;
const MAX_TIMERS = 100;
/** Home Assistant closes a WebSocket that sends it a message of 4 MiB. */
const MAX_PLUG_CHARACTERS = 1_000_000;

/**
 * Download the timers, and then say what the file lacks.
 * @param {View} view
 * @param {Week} week
 */
export async function downloadBackup(view, { today, plugs }) {
  /** @type {Backup} */
  const backup = await call("timers/backup");
  const text = JSON.stringify(backup, null, 1);
  download(`gateway-bridge-timers-${today}.json`, "application/json", text);
  const gaps = plugs.flatMap(({ entity_id, name }) => {
    if (!backup[entity_id]) return t("timers.backup.unknown", { name });
    const rules = backup[entity_id].left_out;
    return rules ? t("timers.backup.left_out", { name, rules: formatList(rules) }) : [];
  });
  if (gaps.length === 0) return;
  const items = gaps.map((gap) => h("li", {}, gap));
  await showDialog(view, {
    title: t("timers.backup.incomplete"),
    content: [h("ul", {}, items)],
  });
}

/**
 * Return a file's timers by entity, or throw an error that says what is wrong with it.
 * @param {File} file
 * @returns {Promise<Backup>}
 */
export async function readBackup(file) {
  const { name } = file;
  if (file.size > MAX_MEGABYTES * 1e6) {
    throw new Error(t("timers.backup.too_large", { name, megabytes: MAX_MEGABYTES }));
  }
  const backup = await new Response(file).json().catch(() => null);
  const plugs = isObject(backup) ? Object.entries(backup) : [];
  if (plugs.length === 0 || !plugs.every(([, plug]) => isExport(plug))) {
    throw new Error(t("timers.backup.not_a_backup", { name }));
  }
  for (const [plug, { timers }] of plugs) {
    if (
      timers.length > MAX_TIMERS ||
      JSON.stringify(timers).length > MAX_PLUG_CHARACTERS
    ) {
      throw new Error(t("timers.backup.too_many", { name, plug, limit: MAX_TIMERS }));
    }
  }
  return backup;
}

/** @param {any} plug */
function isExport(plug) {
  return Array.isArray(plug?.timers) && plug.timers.every(isObject);
}

/** @param {unknown} value */
function isObject(value) {
  return value instanceof Object && !Array.isArray(value);
}
