/** The panel's views, in the order of their tabs. */

import { ActivityView } from "./activity/view.js";
import { CallersView } from "./callers/view.js";
import { EntitiesView } from "./entities/view.js";
import { TimersView } from "./timers/view.js";

/** @type {import("./shared/view.js").ViewClass[]} */
export const VIEWS = [CallersView, ActivityView, EntitiesView, TimersView];
