// What the last re-plan changed, and why.

import { board, watch } from "../board.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, count, joined } from "../format.js";

const MOST_NAMED = 3; // More trucks than this with the same cause share a row.

function rowsFor(why, routes) {
  const content = (who) => [html("b", {}, who), html("span", { class: "detail" }, why)];
  if (routes.length > MOST_NAMED)
    return html("p", { class: "change" }, content(count(routes.length, "truck")));
  return routes.map(({ vehicle }) => actionButton("truck", vehicle, "change", content(vehicle)));
}

watch(["changes"], () => {
  const { time, routes } = board.changes;
  const causes = [...new Set(routes.map(({ why }) => why))];
  const rows = causes.map((why) =>
    rowsFor(
      why,
      routes.filter((route) => route.why === why),
    ),
  );
  const summary = time ? joined(count(routes.length, "route"), clock(time)) : "None yet";
  render(
    byId("changes"),
    html(
      "div",
      { class: "heading" },
      html("h2", {}, "Last re-plan"),
      html("span", { class: "note" }, summary),
    ),
    routes.length > 0 && html("div", { class: "scroll" }, rows),
  );
});
