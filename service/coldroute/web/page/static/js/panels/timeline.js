// Each truck's day along the clock. It stands in for the map where a fleet has no coordinates.

import { board, isDone, isMissed, tripsOf, watch } from "../board.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, joined, partOf, span, titleOf } from "../format.js";
import { colourOfStop } from "../zones.js";
import { dayAxis } from "./day-axis.js";

const timeline = byId("timeline");
const percent = (share) => `${(100 * share).toFixed(2)}%`;

function tripMarks({ departs, returns, stops, breaks }, share) {
  const extent = (starts, ends) =>
    `left: ${percent(share(starts))}; width: ${percent(share(ends) - share(starts))}`;
  const rests = breaks.map(({ starts, ends }) =>
    html("span", { class: "break", style: extent(starts, ends), title: `Break ${span(starts, ends)}` }),
  );
  const dots = stops.map((stop) =>
    html("i", {
      class: `swatch ${isDone(stop) ? "hollow" : ""} ${stop.late_minutes > 0 || isMissed(stop) ? "late" : ""}`,
      style: `left: ${percent(share(stop.eta))}; color: ${colourOfStop(stop)}`,
      title: joined(titleOf(stop), partOf(stop), clock(stop.eta)),
    }),
  );
  const style = `${extent(departs, returns)}; color: ${colourOfStop(stops[0])}`;
  return [html("span", { class: "trip", style }), rests, dots];
}

watch(["routes", "view", "chosen"], () => {
  if (timeline.hidden) return;
  const { share, hours } = dayAxis(6);
  const rows = [...board.trucks.keys()]
    .filter((vehicle) => board.routes.has(vehicle))
    .map((vehicle) => {
      const track = html(
        "span",
        { class: "track" },
        tripsOf(vehicle).map((trip) => tripMarks(trip, share)),
      );
      return actionButton(
        "truck",
        vehicle,
        board.chosen === vehicle ? "lane chosen" : "lane",
        html("b", {}, vehicle),
        track,
      );
    });
  render(timeline, hours, rows.length ? rows : html("p", { class: "empty" }, "No routes yet."));
});

watch(["now", "routes", "view"], () => {
  if (!timeline.hidden) timeline.style.setProperty("--now", percent(dayAxis(6).share(board.now)));
});
