// The chosen truck: its load, its temperatures and its stops.

import { board, isDone, isMissed, pinOf, tripsOf, watch } from "../board.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, joined, lateness, number, titleOf } from "../format.js";
import { swatch } from "../zones.js";
import { activityOf, temperatureOf } from "./truck-facts.js";

const card = byId("truck");
let shown = null;

const fact = (label, ...value) => html("div", {}, html("dt", {}, label), html("dd", {}, value));

function facts(truck) {
  const aboard = Object.values(truck.load_kg).reduce((total, kg) => total + kg, 0);
  const readings = Object.entries(truck.temperatures_c).map((reading) => temperatureOf(...reading));
  return html(
    "dl",
    { class: "facts" },
    fact("Load", `${number(aboard)} of ${number(truck.capacity_kg)} kg`),
    fact("Box", readings.length ? readings : "No reading"),
    fact("Last heard", truck.last_seen ? clock(truck.last_seen) : "Never"),
  );
}

function stopRow(stop) {
  const flags = [isMissed(stop) && stop.status, stop.late_minutes > 0 && lateness(stop)];
  return actionButton(
    "order",
    stop.order,
    `stop ${isDone(stop) ? "done" : stop.status}`,
    html("time", {}, clock(stop.eta)),
    swatch(stop.zone),
    html("b", {}, titleOf(stop)),
    flags.filter(Boolean).map((flag) => html("span", { class: "tag alarm" }, flag)),
    pinOf(stop.order) && html("span", { class: "tag" }, "pinned"),
    html("span", { class: "note" }, `${number(stop.kg)} kg`),
  );
}

function tripRows({ departs, returns, load_kg, stops }) {
  const load = joined(...Object.entries(load_kg).map(([zone, kg]) => `${number(kg)} kg ${zone}`));
  const depotRow = (time, text) => html("p", { class: "stop note" }, html("time", {}, clock(time)), text);
  return [
    depotRow(departs, `Leaves with ${load || "nothing"}`),
    stops.map(stopRow),
    depotRow(returns, "Back at the depot"),
  ];
}

function draw(vehicle, truck) {
  const trips = tripsOf(vehicle);
  const service = truck.state === "unavailable" ? "Put back in service" : "Take out of service";
  render(
    card,
    html(
      "div",
      { class: "heading" },
      html("h2", {}, vehicle, html("small", {}, activityOf(vehicle))),
      actionButton("truck", null, "plain", "All trucks"),
    ),
    facts(truck),
    html(
      "div",
      { class: "scroll" },
      trips.length ? trips.map(tripRows) : html("p", { class: "empty" }, "No stops today."),
    ),
    html("footer", {}, actionButton("service", vehicle, null, service)),
  );
}

/** The list and this card replace each other, so the keyboard's place has to be carried over. */
function moveFocus(from, to) {
  if (to) card.focus();
  else requestAnimationFrame(() => byId("trucks").querySelector(`.truck-row[data-value="${from}"]`)?.focus());
}

watch(["trucks", "routes", "pins", "chosen"], () => {
  const truck = board.trucks.get(board.chosen);
  card.hidden = !truck;
  if (truck) draw(board.chosen, truck);
  if (shown !== board.chosen) moveFocus(shown, board.chosen);
  shown = board.chosen;
});
