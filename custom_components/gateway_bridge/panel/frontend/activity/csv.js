/** Writes requests as a CSV file that is safe to open in a spreadsheet. */

import { withoutDirectionControls } from "../shared/bidi.js";
import { timeZone, toWallTime } from "../shared/format.js";
import { t } from "../shared/texts.js";
import { what, who, why } from "./words.js";

/** @typedef {import("./types.js").Request} Request */

/** Without this mark, Excel does not read the file as UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";
const ROWS_AT_ONCE = 100;

/**
 * Each place where a formula could start. A spreadsheet that expects another separator
 * ignores the quotes and splits a cell, so that includes the places after a separator.
 */
const FORMULA_START =
  /^(?=[\t\r\n])|(?<=^|[,;\t\r\n])(?=[\s\p{C}"]*[-=+@－＝＋＠﹣﹦﹢﹫−])/gu;

/**
 * @param {Request[]} requests
 * @param {(entryId: string) => string} apiName
 */
export async function toCsv(requests, apiName) {
  /** @type {Record<string, (request: Request) => string | number>} */
  const columns = {
    time: (request) => toWallTime(request.time),
    api: (request) => apiName(request.config_entry_id),
    caller: who,
    address: (request) => request.address,
    request: (request) => what(request).join("\n"),
    entities: (request) => request.entity_ids.join(" "),
    outcome: (request) => t(`activity.outcome.${request.outcome}`),
    reason: why,
    method: (request) => request.method,
    path: (request) => request.path,
    status: (request) => request.status,
  };
  // Where numbers have a decimal comma, spreadsheets expect semicolons.
  const separator = (0.5).toLocaleString().includes(",") ? ";" : ",";
  const titles = Object.keys(columns).map((name) =>
    t(`activity.column.${name}`, { zone: timeZone() }),
  );
  const lines = [titles.map(cell).join(separator)];
  for (const request of requests) {
    const cells = Object.values(columns).map((column) => cell(column(request)));
    lines.push(cells.join(separator));
    // Let the page respond while a long file is written.
    if (lines.length % ROWS_AT_ONCE === 0) await new Promise((go) => setTimeout(go));
  }
  return `${BYTE_ORDER_MARK}${lines.join("\r\n")}\r\n`;
}

/** @param {string | number} value */
function cell(value) {
  const text = withoutDirectionControls(String(value));
  return `"${text.replace(FORMULA_START, "'").replaceAll('"', '""')}"`;
}
