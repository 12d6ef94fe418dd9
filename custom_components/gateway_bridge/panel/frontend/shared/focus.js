/** Keeps the keyboard's place in a list whose rows are replaced, moved or removed. */

const CONTROLS = "a, button, input, ha-button, ha-icon-button";

/**
 * Note which control of a `LongList` has the focus.
 *
 * @param {Element} element Any element of the panel.
 * @returns {() => void} If the focus has been lost, gives it to the same control in the
 *   new row. If the row is gone, gives it to the row that took its place.
 */
export function rememberFocus(element) {
  const root = /** @type {ShadowRoot} */ (element.getRootNode());
  const control = root.activeElement;
  const row = control?.closest("[data-key]");
  const list = row?.parentElement;
  if (!control || !row || !list) return () => undefined;
  const key = row.getAttribute("data-key");
  const position = [...list.children].indexOf(row);
  // Count from the end, because a link in front of the buttons can come and go.
  const place = controlsOf(row).reverse().indexOf(control);

  function find() {
    const rows = [...(list?.children ?? [])];
    const same = rows.find((other) => other.getAttribute("data-key") === key);
    if (!same) return rows[position] ?? rows.at(-1);
    const controls = controlsOf(same).reverse();
    const named = controls.find((other) => labelOf(other) === labelOf(control));
    return named ?? controls[place] ?? same;
  }

  // Home Assistant's buttons can take the focus only after they have drawn themselves.
  return () => {
    if (root.activeElement) return;
    requestAnimationFrame(() => {
      const target = find();
      if (!root.activeElement && target instanceof HTMLElement) target.focus();
    });
  };
}

/** @param {Element} row */
function controlsOf(row) {
  return [...row.querySelectorAll(CONTROLS)];
}

/** @param {any} control */
function labelOf(control) {
  return control.label || control.ariaLabel || control.textContent;
}
