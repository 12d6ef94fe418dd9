/** The list's rows: one for each plug, followed by one for each of its timers. */

import { call } from "../shared/api.js";
import { button, h, iconButton } from "../shared/dom.js";
import { t } from "../shared/texts.js";
import { viewUrl } from "../shared/view.js";
import { adoptTimers, deleteTimer, timerCommand } from "./commands.js";
import { copyTimers } from "./copy.js";
import { addTimer, editTimer } from "./form.js";
import { summary } from "./summary.js";
import { track } from "./track.js";

/** @import { View } from "../shared/view.js" */
/** @import { Day, Plug, Target, Timer } from "./types.js" */

/**
 * @param {View} view
 * @param {Plug} plug
 */
export function plugRow(view, plug) {
  const { entity_id, name } = plug;
  const runnable = (plug.timers ?? []).filter((timer) => timer.is_runnable);
  const adoptable = runnable.filter((timer) => timer.runs_on === "plug");
  const read = async () => {
    await call("timers/read", { entity_id });
    view.toast(t("timers.plug.read_done", { name }));
  };
  return h(
    "div",
    { class: "row plug" },
    h(
      "div",
      { class: "grow" },
      h("h3", {}, name),
      !plug.is_online &&
        h("span", { class: "badge warning" }, t("timers.plug.offline")),
      h("div", { class: "secondary" }, plugNote(plug)),
    ),
    h(
      "div",
      { class: "buttons" },
      adoptable.length > 0 &&
        button(t("timers.adopt.open"), () => adoptTimers(view, plug, adoptable), {
          size: "s",
        }),
      iconButton("mdi:refresh", t("timers.plug.read", { name }), () =>
        view.attempt(read),
      ),
      runnable.length > 0 &&
        iconButton("mdi:content-copy", t("timers.copy.all", { name }), () =>
          view.attempt(() => copyTimers(view, plug, runnable)),
        ),
      iconButton("mdi:plus", t("timers.add_to", { name }), () =>
        view.attempt(() => addTimer(view, plug)),
      ),
    ),
  );
}

/**
 * @param {View} view
 * @param {Target} plug
 * @param {Timer} timer
 * @param {Day[]} days
 */
export function timerRow(view, plug, timer, days) {
  const names = { name: timer.name, plug: plug.name };
  const isStopped = !timer.enabled || (timer.owner && !timer.owner_name);
  return h(
    "div",
    { class: `row timer ${isStopped ? "stopped" : ""}` },
    h(
      "div",
      { class: "about" },
      h("div", { class: "name" }, timer.name),
      h("div", { class: "secondary summary" }, summary(timer)),
    ),
    h(
      "div",
      { class: "origin" },
      h("span", { class: "badge" }, t(`timers.runs_on.${timer.runs_on}`)),
      owner(timer),
    ),
    timer.is_runnable && track(timer, days),
    enabledSwitch(view, plug, timer),
    h(
      "div",
      { class: "buttons" },
      timer.editable &&
        iconButton("mdi:pencil", t("timers.edit", names), () =>
          editTimer(view, plug, timer),
        ),
      timer.is_runnable &&
        iconButton("mdi:content-copy", t("timers.copy.single", names), () =>
          view.attempt(() => copyTimers(view, plug, [timer])),
        ),
      iconButton("mdi:delete", t("timers.delete.open", names), () =>
        deleteTimer(view, plug, timer),
      ),
    ),
  );
}

/** @param {Plug} plug */
function plugNote({ timers, is_online: isOnline }) {
  if (!timers) return t(isOnline ? "timers.plug.unread" : "timers.plug.unknown");
  if (timers.length > 0) return isOnline ? null : t("timers.plug.last_known");
  return t(isOnline ? "timers.plug.none" : "timers.plug.none_known");
}

/** @param {Timer} timer */
function owner({ owner: client_id, owner_name: name }) {
  if (!client_id) return h("span", { class: "secondary" }, t("timers.owner.none"));
  if (!name) return h("span", { class: "badge error" }, t("timers.owner.revoked"));
  const href = viewUrl("activity", { client_id });
  return h("span", { class: "secondary" }, [
    h("a", { href }, t("timers.owner.caller", { name })),
  ]);
}

/**
 * @param {View} view
 * @param {Target} plug
 * @param {Timer} timer
 */
function enabledSwitch(view, plug, timer) {
  const input = h("input", {
    type: "checkbox",
    role: "switch",
    "aria-label": t("timers.enable", { name: timer.name, plug: plug.name }),
    ".checked": timer.enabled,
  });
  // It stays busy after a change, until the next snapshot replaces the row.
  input.addEventListener("click", (event) => input.ariaBusy && event.preventDefault());
  input.addEventListener("change", () =>
    view.attempt(async () => {
      input.ariaBusy = "true";
      try {
        const changes = { enabled: input.checked };
        await timerCommand("timers/update", plug, timer)({ changes });
      } catch (error) {
        input.checked = timer.enabled;
        input.ariaBusy = null;
        throw error;
      }
    }),
  );
  return h("label", { class: "switch" }, input);
}
