// An order's temperature records, each as a chart and its figures.

import { read } from "../api.js";
import { board } from "../board.js";
import { byId, html, render, svg } from "../dom.js";
import { clock, fine, joined, number, span, whole } from "../format.js";

const [WIDTH, HEIGHT, LEFT, BOTTOM] = [420, 130, 34, 18];
const VERDICTS = {
  in_range: "No excursion",
  excursion: "Excursion",
  incomplete: "Not measured throughout",
  not_measured: "No temperature was measured",
};
let asked = 0;

const seconds = (iso) => Date.parse(iso) / 1000;
const degrees = (celsius) => `${number(celsius)} °C`;

/** The range is shaded only where something was measured. */
function chartOf(record) {
  const [first, last] = [seconds(record.loaded), seconds(record.until)];
  const [low, high] = [
    Math.min(record.min_c, record.lowest_c) - 1,
    Math.max(record.max_c, record.highest_c) + 1,
  ];
  const x = (time) => LEFT + ((WIDTH - LEFT) * (time - first)) / Math.max(1, last - first);
  const y = (celsius) => ((HEIGHT - BOTTOM) * (high - celsius)) / (high - low);
  const box = (kind, since, until, top, bottom) =>
    svg("rect", {
      class: kind,
      x: x(since),
      width: x(until) - x(since),
      y: y(top),
      height: y(bottom) - y(top),
    });
  const readings = record.readings.map(([time, celsius]) => [Math.max(first, seconds(time)), celsius]);
  const gaps = record.gaps.map(({ starts, ends }) => [seconds(starts), seconds(ends)]);
  const bounds = [first, ...gaps.flat(), last];
  const measured = [null, ...gaps].map((_, at) => {
    const [since, until] = bounds.slice(2 * at);
    const within = readings.filter(([time]) => since <= time && time <= until);
    const steps = within.map(([time, c], n) => (n ? `H${x(time)}V${y(c)}` : `M${x(time)} ${y(c)}`)).join("");
    return [
      box("range", since, until, record.max_c, record.min_c),
      within.length > 0 && svg("path", { d: `${steps}H${x(until)}` }),
    ];
  });
  const label = (text, left, top, anchor) => svg("text", { x: left, y: top, "text-anchor": anchor }, text);
  const levels = [record.min_c, record.max_c, record.highest_c, record.lowest_c].filter((celsius, at, all) =>
    all.slice(0, at).every((other) => Math.abs(y(other) - y(celsius)) > 11),
  );
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "The readings over time" },
    gaps.map((gap) => box("gap", ...gap, high, low)),
    measured,
    levels.map((celsius) => label(number(celsius), LEFT - 5, y(celsius) + 4, "end")),
    label(clock(first), LEFT, HEIGHT - 3, "start"),
    label(clock(last), WIDTH, HEIGHT - 3, "end"),
  );
}

function recordOf(record) {
  const { verdict, vehicle, readings, excursions, mean_kinetic_c, minutes_unmeasured, loss } = record;
  if (readings.length === 0) return html("p", { class: "note" }, `${VERDICTS[verdict]} on ${vehicle}.`);
  const excursion = ({ starts, ends, peak_c }) =>
    `${ends ? span(seconds(starts), seconds(ends)) : `since ${clock(seconds(starts))}`}, peak ${degrees(peak_c)}`;
  const figures = [
    `${number(record.lowest_c)} to ${degrees(record.highest_c)}`,
    mean_kinetic_c !== null && `mean kinetic ${degrees(mean_kinetic_c)}`,
    `${whole(Math.ceil(record.minutes_out_of_range))} min out of range`,
    minutes_unmeasured > 0 && `${whole(Math.ceil(minutes_unmeasured))} min not measured (grey)`,
    loss > 0 && `modelled loss ${fine(loss)} ${board.fleet.currency ?? ""}`,
  ];
  const tag = html("span", { class: verdict === "in_range" ? "tag" : "tag alarm" }, VERDICTS[verdict]);
  return html(
    "figure",
    { class: "record" },
    html("figcaption", {}, tag, " ", joined(vehicle, ...excursions.map(excursion))),
    chartOf(record),
    html("p", { class: "note" }, joined(...figures)),
  );
}

export async function showTemperatures({ id, date }) {
  const [place, mine] = [byId("order-temperatures"), ++asked];
  render(place);
  const path = `api/fleets/${board.fleet.id}/orders/${encodeURIComponent(id)}?date=${date ?? board.fleet.date}`;
  const shown = await read(path).then(
    ({ temperatures }) => temperatures.map(recordOf),
    () => html("p", { class: "note" }, "The temperatures could not be read."),
  );
  if (mine === asked) render(place, shown);
}
