/** The programs that are waiting for a token of the iHost API. */

import { call } from "../shared/api.js";
import { button, h, icon, notice } from "../shared/dom.js";
import { formDialog } from "../shared/form.js";
import { LongList } from "../shared/long-list.js";
import { t } from "../shared/texts.js";
import { field, fromForm, rightsFields, toForm } from "./rights-form.js";

/** @import { View } from "../shared/view.js" */
/** @import { Fields, Link } from "./types.js" */

export class LinksCard {
  #view;
  #suggested;
  #list = new LongList({
    label: t("callers.link.title"),
    key: (/** @type {Link} */ link) => link.request_id,
    draw: (link) => this.#row(link),
  });
  element = h(
    "section",
    { class: "card links", "aria-live": "polite", hidden: true },
    h("header", {}, icon("mdi:link-plus"), h("h2", {}, t("callers.link.title"))),
    this.#list,
  );

  /**
   * @param {View} view
   * @param {() => Fields} suggested Returns the rights of a new caller.
   */
  constructor(view, suggested) {
    this.#view = view;
    this.#suggested = suggested;
  }

  /** @param {Link[]} links */
  update(links) {
    this.#list.items = links;
    this.element.hidden = links.length === 0;
  }

  /** @param {Link} link */
  #row(link) {
    const { request_id, address } = link;
    const deny = () =>
      this.#view.attempt(() => call("callers/deny_link", { request_id }));
    return h(
      "div",
      { class: "row" },
      h(
        "div",
        { class: "grow" },
        h("div", { class: "name" }, appName(link)),
        h("div", { class: "secondary" }, t("callers.link.from", { address })),
      ),
      button(t("callers.link.deny"), deny, { variant: "danger" }),
      button(t("callers.link.allow"), () => this.#allow(link), {
        appearance: "accent",
      }),
    );
  }

  /** @param {Link} link */
  async #allow(link) {
    const { request_id, address } = link;
    const name = field("name", { text: {} }, { helper: t("callers.help.link_name") });
    const isAllowed = await formDialog(this.#view, {
      title: t("callers.link.allow_title", { name: appName(link) }),
      intro: [notice("warning", t("callers.link.warning", { address }))],
      label: t("callers.link.allow"),
      data: toForm(this.#suggested()),
      fields: (data) => [name, ...rightsFields(data)],
      save: (data) =>
        call("callers/allow_link", { request_id, fields: fromForm(data) }),
    });
    if (isAllowed) this.#view.toast(t("callers.link.allowed"));
  }
}

/** @param {Link} link */
function appName(link) {
  return link.app_name || t("callers.link.unnamed");
}
