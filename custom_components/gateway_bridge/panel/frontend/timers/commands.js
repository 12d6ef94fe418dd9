/** Changes to timers that need no form. */

import { call } from "../shared/api.js";
import { confirmDialog, showDialog } from "../shared/dialog.js";
import { h } from "../shared/dom.js";
import { t } from "../shared/texts.js";
import { summary } from "./summary.js";

/** @import { View } from "../shared/view.js" */
/** @import { Target, Timer } from "./types.js" */

/**
 * Return a function that sends a command about a timer.
 *
 * The server refuses it if the timer is no longer as it was shown. The user has then
 * been told, so a second call goes through.
 *
 * @param {string} command
 * @param {Target} plug
 * @param {Timer} timer
 */
export function timerCommand(command, { entity_id }, { timer_id, revision }) {
  let seen = revision;
  return async (fields = {}) => {
    try {
      await call(command, { entity_id, timer_id, revision: seen, ...fields });
    } catch (/** @type {any} */ error) {
      seen = error.translation_placeholders?.revision ?? seen;
      throw error;
    }
  };
}

/**
 * @param {View} view
 * @param {Target} plug
 * @param {Timer} timer
 */
export async function deleteTimer(view, plug, timer) {
  const names = { name: timer.name, plug: plug.name };
  const now = Date.now();
  const wouldSwitchOff =
    timer.enabled &&
    timer.end_action === "off" &&
    timer.runs.some(([start, end]) => start <= now && now < (end ?? start));
  const isDone = await confirmDialog(view, {
    title: t("timers.delete.title", names),
    text: t("timers.delete.text", { ...names, summary: summary(timer) }),
    consequences: [
      wouldSwitchOff && t("timers.delete.running", names),
      timer.owner_name && t("timers.delete.owned", { owner: timer.owner_name }),
      !timer.is_runnable && t("timers.delete.no_backup"),
    ].filter((text) => typeof text === "string"),
    label: t("timers.delete.confirm"),
    run: timerCommand("timers/delete", plug, timer),
  });
  if (isDone) view.toast(t("timers.delete.done", names));
}

/**
 * @param {View} view
 * @param {Target} plug
 * @param {Timer[]} timers
 */
export function adoptTimers(view, { entity_id, name }, timers) {
  const items = timers.map((timer) =>
    h("li", {}, timer.name, h("div", { class: "secondary summary" }, summary(timer))),
  );
  return showDialog(view, {
    title: t("timers.adopt.title", { name }),
    content: [h("p", {}, t("timers.adopt.text")), h("ul", {}, items)],
    action: {
      label: t("timers.adopt.confirm"),
      run: () => call("timers/adopt", { entity_id }),
    },
  });
}
