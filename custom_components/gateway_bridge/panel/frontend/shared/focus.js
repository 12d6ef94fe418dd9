/** Keeps the keyboard's place in a list whose rows are replaced, moved or removed. */

const CONTROLS = "a, button, input, ha-button, ha-icon-button";

/**
 * Note which control has the focus.
 *
 * @param {Element} element Any element of the panel.
 * @returns {() => Promise<void>} If the focus has been lost, gives it back. In a
 *   `LongList` it goes to the same control in the new row or, if the row is gone, to the
 *   row that took its place. This waits for no frame or timer, so no key comes first.
 */
export function rememberFocus(element) {
  const control = focusedNear(element);
  if (!control) return async () => undefined;
  const find = finderOf(control);
  return async () => {
    let target;
    // The row can be replaced again during the wait.
    while (!focusedNear(element) && target !== find()) {
      target = find();
      if (target instanceof HTMLElement) await focusWhenDrawn(target);
    }
  };
}

/**
 * Home Assistant's controls can take the focus only after they have drawn themselves.
 * @param {HTMLElement} control
 */
async function focusWhenDrawn(control) {
  await drawn(control);
  if (!focusedNear(control)) control.focus();
}

/**
 * Wait for a Lit element and for those inside it. They draw in microtasks.
 * @param {Element & {updateComplete?: Promise<unknown>}} element
 */
async function drawn(element) {
  await element.updateComplete;
  const inside = element.shadowRoot?.querySelectorAll("*") ?? [];
  await Promise.all([...inside].map(drawn));
}

/** @param {Element} element */
function focusedNear(element) {
  return /** @type {ShadowRoot} */ (element.getRootNode()).activeElement;
}

/**
 * @param {Element} control
 * @returns {() => Element | undefined} Returns what now stands for the control.
 */
function finderOf(control) {
  const row = control.closest("[data-key]");
  const list = row?.parentElement;
  if (!row || !list) return () => control;
  const key = row.getAttribute("data-key");
  const position = [...list.children].indexOf(row);
  // Count from the end, because a link in front of the buttons can come and go.
  const place = controlsOf(row).reverse().indexOf(control);
  return () => {
    const rows = [...list.children];
    const same = rows.find((other) => other.getAttribute("data-key") === key);
    if (!same) return rows[position] ?? rows.at(-1);
    const controls = controlsOf(same).reverse();
    const named = controls.find((other) => labelOf(other) === labelOf(control));
    return named ?? controls[place] ?? same;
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
