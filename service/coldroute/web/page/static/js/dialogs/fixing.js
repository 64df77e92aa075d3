// Freezes a plan for picking, and gives frozen or pinned routes back to the planner.

import { board } from "../board.js";
import { day } from "../format.js";
import { confirmEvent } from "./form.js";

export const isFrozen = () => Object.values(board.fixed).some(({ frozen }) => frozen);

export const openFreeze = () =>
  confirmEvent({
    title: `Freeze the plan for ${day(board.fleet.date)}?`,
    effect:
      "Do so when picking begins. Its orders then stay on their trucks and trips; new ones may still join.",
    verb: "Freeze it",
    event: { type: "plan.frozen", date: board.fleet.date },
    thanks: "The plan is frozen.",
  });

export const openUnfreeze = () =>
  confirmEvent({
    title: `Unfreeze the plan for ${day(board.fleet.date)}?`,
    effect: "Orders may move again, so print the lists anew.",
    verb: "Unfreeze it",
    event: { type: "plan.unfrozen", date: board.fleet.date },
    thanks: "The plan is no longer frozen.",
  });

export const openFree = (vehicle) =>
  confirmEvent({
    title: `Free the route of ${vehicle}?`,
    effect: "The planner may change its stops and their sequence again.",
    verb: "Free it",
    event: { type: "route.pinned", vehicle, date: board.fleet.date, orders: [] },
    thanks: "The route is free.",
  });
