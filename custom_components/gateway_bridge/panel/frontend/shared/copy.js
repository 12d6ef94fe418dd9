/** Text for the user to copy. */

import { button, h } from "./dom.js";
import { t } from "./texts.js";

const CONFIRM_MS = 2000;

/**
 * Show a labelled text, such as a token or a URL, with a button that copies it.
 * @param {string} label
 * @param {string} text
 */
export function copyField(label, text) {
  const source = h("textarea", { class: "visually-hidden", readonly: true }, text);
  source.hidden = true;
  const copy = button(t("common.copy"), () => {
    // Browsers offer `navigator.clipboard` only over HTTPS, which many homes do not use.
    source.hidden = false;
    source.select();
    const isCopied = document.execCommand("copy");
    source.hidden = true;
    copy.focus();
    if (!isCopied) return;
    copy.textContent = t("common.copied");
    setTimeout(() => copy.replaceChildren(t("common.copy")), CONFIRM_MS);
  });
  return h(
    "div",
    { class: "copy", role: "group", "aria-label": label },
    h(
      "div",
      { class: "grow" },
      h("div", { class: "secondary" }, label),
      h("code", {}, text),
    ),
    copy,
    source,
  );
}
