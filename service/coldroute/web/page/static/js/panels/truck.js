// The chosen truck: its load, its temperatures and its stops.

import { board, tripsOf, watch } from "../board.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, fine, joined, number } from "../format.js";
import { tripRows } from "./trip-rows.js";
import { activityOf, temperatureOf } from "./truck-facts.js";

const card = byId("truck");
let shown = null;

const fact = (label, ...value) => html("div", {}, html("dt", {}, label), html("dd", {}, value));

function facts(truck) {
  const aboard = Object.values(truck.load_kg).reduce((total, kg) => total + kg, truck.pickup_kg);
  const sizes = Object.entries(truck.capacity).map(
    ([unit, most]) => `${fine(truck.size[unit] ?? 0)} of ${fine(most)} ${unit}`,
  );
  const readings = Object.entries(truck.temperatures_c).map((reading) => temperatureOf(...reading));
  return html(
    "dl",
    { class: "facts" },
    fact("Load", joined(`${number(aboard)} of ${number(truck.capacity_kg)} kg`, ...sizes)),
    fact("Box", readings.length ? readings : "No reading"),
    fact("Last heard", truck.last_seen ? clock(truck.last_seen) : "Never"),
    truck.pickup_kg > 0 &&
      html("div", { class: "wide note" }, `The load includes ${number(truck.pickup_kg)} kg picked up.`),
  );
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
      trips.length
        ? trips.map((trip) => tripRows(trip, truck))
        : html("p", { class: "empty" }, "No stops today."),
    ),
    html("footer", {}, actionButton("service", vehicle, null, service)),
  );
}

/** The list and this card replace each other, so the keyboard's place has to be carried over. */
function moveFocus(from, to) {
  if (to) card.focus();
  else requestAnimationFrame(() => byId("trucks").querySelector(`.truck-row[data-value="${from}"]`)?.focus());
}

watch(["trucks", "routes", "pins", "chosen", "now"], () => {
  const truck = board.trucks.get(board.chosen);
  card.hidden = !truck;
  if (truck) draw(board.chosen, truck);
  if (shown !== board.chosen) moveFocus(shown, board.chosen);
  shown = board.chosen;
});
