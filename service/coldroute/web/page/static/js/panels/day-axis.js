// The hours that the charts and the timeline span.

import { board } from "../board.js";
import { html } from "../dom.js";
import { clock } from "../format.js";

const HOUR = 3600;

/** From the depot's opening to the last return, in whole steps. `share` places an instant from 0 to 1. */
export function dayAxis(mostSteps) {
  const { opens, closes } = board.fleet;
  const returns = [...board.routes.values()].map((trips) => trips.at(-1).returns);
  const ends = Math.max(returns.length ? opens + HOUR : closes, board.curve.at(-1)?.time ?? 0, ...returns);
  const step = Math.ceil((ends - opens) / HOUR / mostSteps) * HOUR || HOUR;
  const steps = Math.ceil((ends - opens) / step) || 1;
  const labels = Array.from({ length: steps + 1 }, (_, at) => html("span", {}, clock(opens + at * step)));
  return {
    ends,
    share: (instant) => Math.min(1, Math.max(0, (instant - opens) / (steps * step))),
    hours: html("div", { class: "hours" }, labels),
  };
}
