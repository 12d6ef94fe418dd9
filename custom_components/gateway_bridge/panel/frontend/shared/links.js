/** The link to the integration's page, where entries are added and changed. */

import { h } from "./dom.js";
import { DOMAIN } from "./hass.js";
import { t } from "./texts.js";

export function entryLink() {
  const href = `/config/integrations/integration/${DOMAIN}`;
  return h("a", { href }, t("common.open_entries"));
}
