/** Links to the pages of Home Assistant on which the selection is changed. */

import { h } from "../shared/dom.js";
import { DOMAIN } from "../shared/hass.js";
import { t } from "../shared/texts.js";

export function entryLink() {
  const href = `/config/integrations/integration/${DOMAIN}`;
  return h("a", { href }, t("entities.open_entries"));
}
