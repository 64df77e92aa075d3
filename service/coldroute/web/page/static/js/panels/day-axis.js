// The hours that the charts and the timeline span.

import { board } from "../board.js";
import { html } from "../dom.js";
import { clock } from "../format.js";

const HOUR = 3600;

/** From the first departure to the last return, in whole steps. `share` places an instant from 0 to 1. */
export function dayAxis(mostSteps) {
  const { opens, closes } = board.fleet;
  const trips = [...board.routes.values()].flat();
  const moments = [
    ...trips.flatMap(({ departs, returns }) => [departs, returns]),
    ...board.curve.map(({ time }) => time),
  ];
  const [first, ends] = moments.length ? [Math.min(...moments), Math.max(...moments)] : [opens, closes];
  const starts = opens + Math.floor((first - opens) / HOUR) * HOUR;
  const step = Math.ceil((ends - starts) / HOUR / mostSteps) * HOUR || HOUR;
  const steps = Math.ceil((ends - starts) / step) || 1;
  const labels = Array.from({ length: steps + 1 }, (_, at) => html("span", {}, clock(starts + at * step)));
  return {
    ends,
    share: (instant) => Math.min(1, Math.max(0, (instant - starts) / (steps * step))),
    hours: html("div", { class: "hours" }, labels),
  };
}
