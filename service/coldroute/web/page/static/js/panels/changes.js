// What the last re-plan changed, and why.

import { board, watch } from "../board.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, count, joined } from "../format.js";

const row = ({ vehicle, why }) =>
  html("li", {}, actionButton("truck", vehicle, "change", html("b", {}, vehicle), html("span", { class: "detail" }, why)));

watch(["changes"], () => {
  const { time, routes } = board.changes;
  const summary = time ? joined(count(routes.length, "route"), clock(time)) : "None yet";
  render(
    byId("changes"),
    html("div", { class: "heading" }, html("h2", {}, "Last re-plan"), html("span", { class: "note" }, summary)),
    routes.length > 0 && html("ul", { class: "scroll" }, routes.map(row)),
  );
});
