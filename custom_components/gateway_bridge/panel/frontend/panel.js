/** The module that Home Assistant loads. It defines the panel's custom elements. */

import { LongList } from "./shared/long-list.js";
import { Shell } from "./shell.js";
import { VIEWS } from "./views.js";

if (customElements.get("gateway-bridge-panel")) {
  // The page has outlived an upgrade, and an element cannot be defined twice.
  location.reload();
} else {
  customElements.define("gateway-bridge-list", LongList);
  for (const view of VIEWS) {
    customElements.define(`gateway-bridge-${view.path}`, view);
  }
  customElements.define("gateway-bridge-panel", Shell);
}
