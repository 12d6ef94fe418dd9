/**
 * Holds the open view, which outlives its shell.
 *
 * Home Assistant's frontend discards a panel while a restart has yet to register it, and
 * in a tab that has been hidden for five minutes. The next shell takes the view over,
 * with its dialogs and all that was typed or shown in them.
 */

import { showDialogsAgain } from "./shared/dialog.js";
import { hass } from "./shared/hass.js";
import { currentUrl } from "./shared/view.js";

/** @import { View, ViewClass } from "./shared/view.js" */

/** @type {View | undefined} */
let view;
let language = "";

/**
 * Show the view that is open at the page's URL, or else a new one.
 * @param {HTMLElement} parent
 * @param {ViewClass} New
 * @returns {View}
 */
export function showView(parent, New) {
  if (view?.url === currentUrl() && language === hass.language) {
    parent.replaceChildren(view);
    showDialogsAgain(view);
    return view;
  }
  view?.close();
  view = new New();
  language = hass.language;
  parent.replaceChildren(view);
  // Without a shell, nothing else would notice that the user leaves.
  for (const type of ["location-changed", "popstate"]) {
    window.addEventListener(type, closeIfLeft, { signal: view.signal });
  }
  view.open();
  return view;
}

/** Close the view if it is off the page, and the user has gone to another URL. */
export function closeIfLeft() {
  if (!view || view.isConnected || view.url === currentUrl()) return;
  view.close();
  view = undefined;
}
