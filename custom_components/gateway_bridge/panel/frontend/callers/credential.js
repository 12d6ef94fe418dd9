/** Shows a new caller's token, which the server cannot show again. */

import { copyField } from "../shared/copy.js";
import { showDialog } from "../shared/dialog.js";
import { notice } from "../shared/dom.js";
import { t } from "../shared/texts.js";

/**
 * @typedef {object} Credential
 * @property {string} [token] An account has none.
 * @property {string} url
 * @property {string | null} own_port_url
 * @property {string} curl
 */

/**
 * @param {HTMLElement} view
 * @param {Credential} credential
 */
export function showCredential(view, { token, url, own_port_url: ownPort, curl }) {
  return showDialog(view, {
    title: t("callers.credential.title"),
    isGuarded: () => Boolean(token),
    content: [
      token
        ? notice("warning", t("callers.credential.shown_once"))
        : notice("info", t("callers.credential.account")),
      token && copyField(t("callers.credential.token"), token),
      copyField(t("callers.credential.url"), url),
      ownPort && copyField(t("callers.credential.own_port_url"), ownPort),
      copyField(t("callers.credential.curl"), curl),
    ],
  });
}
