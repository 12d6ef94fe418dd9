/** The panel's views, in the order of their tabs. */

import { CallersView } from "./callers/view.js";

/** @type {import("./shared/view.js").ViewClass[]} */
export const VIEWS = [CallersView];
