// Cost and CO2 over the day: what has been incurred, and where the plan ends.

import { board, watch } from "../board.js";
import { byId, html, render, svg } from "../dom.js";
import { number } from "../format.js";
import { dayAxis } from "./day-axis.js";

function draw(card, title, field, unit) {
  const axis = dayAxis(4);
  const planned = board.totals.planned[field];
  const top = Math.max(planned, ...board.curve.map((point) => point[field])) || 1;
  const xy = (time, value) =>
    `${(100 * axis.share(time)).toFixed(1)},${(100 - (100 * value) / top).toFixed(1)}`;
  const last = board.curve.at(-1) ?? { time: board.fleet.opens, [field]: 0 };
  const line = [
    xy(board.curve[0]?.time ?? last.time, 0),
    ...board.curve.map((point) => xy(point.time, point[field])),
  ];
  const summary = `${number(last[field])} of ${number(planned)} ${unit ?? ""}`;
  render(
    card,
    html("div", { class: "heading" }, html("h2", {}, title), html("span", { class: "note" }, summary)),
    svg(
      "svg",
      {
        class: "curve",
        viewBox: "0 0 100 100",
        preserveAspectRatio: "none",
        role: "img",
        "aria-label": summary,
      },
      svg("polygon", { points: [...line, xy(last.time, 0)].join(" ") }),
      svg("polyline", { class: "ahead", points: `${line.at(-1)} ${xy(axis.ends, planned)}` }),
      svg("polyline", { points: line.join(" ") }),
    ),
    axis.hours,
  );
}

watch(["curve", "totals", "routes"], () => {
  draw(byId("cost-curve"), "Cost today", "total", board.fleet.currency);
  draw(byId("co2-curve"), "CO₂ today", "co2_kg", "kg");
});
