/** The frame around the views: the title, the tabs and the view that the URL names. */

import { closeIfLeft, showView } from "./open-view.js";
import { call, subscribe } from "./shared/api.js";
import { button, h, icon } from "./shared/dom.js";
import { loadElements } from "./shared/ha-elements.js";
import { hass, setHass } from "./shared/hass.js";
import { errorText, loadTexts, t } from "./shared/texts.js";
import { currentUrl, View, viewUrl } from "./shared/view.js";
import { VIEWS } from "./views.js";

const STYLES = [
  new URL("shell.css", import.meta.url),
  new URL("shared/theme.css", import.meta.url),
  new URL("shared/dialog.css", import.meta.url),
  ...VIEWS.flatMap((view) => view.styles),
];

/** @param {URL} url */
async function loadStyleSheet(url) {
  const reply = await fetch(url);
  return new CSSStyleSheet().replace(await reply.text());
}

export class Shell extends HTMLElement {
  #root = this.attachShadow({ mode: "open" });
  #tabs = h("nav");
  #main = h("main");
  #language = "";
  #hasFailed = false;
  #closing = new AbortController();
  /** The view to show if the URL names none. */
  #firstView = VIEWS[0];

  /** @param {import("./shared/hass.js").Hass} value */
  set hass(value) {
    const isBack = value.connected && !hass?.connected;
    setHass(value);
    for (const element of this.#root.querySelectorAll("ha-form, ha-selector")) {
      Object.assign(element, { hass });
    }
    if (hass.language !== this.#language || (isBack && this.#hasFailed)) {
      this.#language = hass.language;
      void this.#load();
    }
  }

  /** @param {boolean} value */
  set narrow(value) {
    this.toggleAttribute("narrow", value);
  }

  connectedCallback() {
    this.#closing = new AbortController();
    const { signal } = this.#closing;
    // Home Assistant's `route` property does not change with the URL's query.
    for (const type of ["location-changed", "popstate"]) {
      window.addEventListener(type, () => this.#followUrl(), { signal });
    }
    // Without this, deleting the last timer would close the page.
    const ignore = () => undefined;
    subscribe("keep_open", {}, { onEvent: ignore, onError: ignore, signal });
  }

  disconnectedCallback() {
    this.#closing.abort();
    closeIfLeft();
  }

  async #load() {
    this.#hasFailed = false;
    try {
      const [sheets, first] = await Promise.all([
        Promise.all(STYLES.map(loadStyleSheet)),
        // This fails while Home Assistant is starting, which the view then says.
        call("first_view").catch(() => undefined),
        loadTexts(),
        loadElements(),
      ]);
      this.#root.adoptedStyleSheets = sheets;
      this.#firstView = VIEWS.find((view) => view.path === first) ?? VIEWS[0];
    } catch (error) {
      this.#hasFailed = true;
      // The panel's own texts may be what failed to load.
      const retry = button(hass.localize("ui.common.refresh"), () => location.reload());
      this.#root.replaceChildren(h("p", { role: "alert" }, errorText(error)), retry);
      return;
    }
    this.#tabs.ariaLabel = t("common.views");
    this.#tabs.replaceChildren(
      ...VIEWS.map((view) =>
        h("a", { href: viewUrl(view.path) }, icon(view.icon), t(`${view.path}.title`)),
      ),
    );
    this.#root.replaceChildren(
      h("header", {}, h("ha-menu-button"), h("h1", {}, "Gateway Bridge"), this.#tabs),
      this.#main,
    );
    this.#showView();
  }

  #followUrl() {
    const view = this.#main.firstElementChild;
    const isOurs = `${location.pathname}/`.startsWith(viewUrl(""));
    if (isOurs && view instanceof View && view.url !== currentUrl()) this.#showView();
  }

  #showView() {
    // A shell that was discarded while it loaded must not take the view from the next.
    if (!this.isConnected) return;
    const path = location.pathname.split("/")[2];
    const named = VIEWS.find((view) => view.path === path);
    const shown = showView(this.#main, named ?? this.#firstView);
    for (const [index, tab] of [...this.#tabs.children].entries()) {
      const isShown = shown instanceof VIEWS[index];
      tab.ariaCurrent = isShown ? "page" : null;
      if (isShown) this.#main.ariaLabel = tab.textContent;
    }
  }
}
