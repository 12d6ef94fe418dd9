/** Loads the elements of Home Assistant's frontend that the panel uses. */

/**
 * The frontend has no API for this, and loads an element only with a page that uses it.
 * So load the dashboard's code, and then a card's editor, which brings `ha-form` and
 * `ha-selector`. Each selector then loads itself when it is first shown.
 */
export async function loadElements() {
  const page = /** @type {any} */ (window);
  if (!page.loadCardHelpers) {
    const router = /** @type {any} */ (
      document.createElement("partial-panel-resolver")
    );
    const { routes } = router._getRoutes([
      { component_name: "lovelace", url_path: "a" },
    ]);
    await routes.a.load();
  }
  const helpers = await page.loadCardHelpers();
  helpers.createCardElement({ type: "button" });
  const card = /** @type {any} */ (await customElements.whenDefined("hui-button-card"));
  await card.getConfigElement();
}
