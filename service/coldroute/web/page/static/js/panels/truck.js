// The chosen truck: its load, its temperatures and its stops.

import { board, tripsOf, watch } from "../board.js";
import { hasPaperWork } from "../dialogs/paper-day.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, day, fine, joined, number } from "../format.js";
import { isLaterDay, isPastDay } from "../times.js";
import { tripRows } from "./trip-rows.js";
import { activityOf, moment, temperatureOf } from "./truck-facts.js";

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

function actions(vehicle, truck) {
  const isOut = truck.state === "unavailable";
  const offered = [
    !isLaterDay() && hasPaperWork(vehicle) && ["paper-day", "Enter its day"],
    !isLaterDay() && !isOut && ["report", "Left, back or delayed"],
    ...(isPastDay()
      ? []
      : [
          ["link", "Driver's link"],
          board.fixed[vehicle]?.pinned && ["free", "Free the route"],
          (isOut || truck.absences.length > 0) && [
            "put-back",
            isOut ? "Put back in service" : "Call off its absence",
          ],
          !isOut && ["take-out", "Take out of service"],
        ]),
  ];
  return offered.filter(Boolean).map(([action, text]) => actionButton(action, vehicle, null, text));
}

function remarks(vehicle, { absences, hired_until }) {
  const { pinned, frozen } = board.fixed[vehicle] ?? {};
  const text = joined(
    pinned && "Its sequence is pinned",
    frozen && "Its plan is frozen",
    hired_until && `Hired until ${day(hired_until)}`,
    ...absences
      .filter(([since]) => since > board.now)
      .map(([since, until]) => `Out from ${moment(since)}${until ? ` to ${moment(until)}` : ""}`),
  );
  return text && html("p", { class: "facts note" }, text);
}

function draw(vehicle, truck) {
  const trips = tripsOf(vehicle);
  render(
    card,
    html(
      "div",
      { class: "heading" },
      html("h2", {}, vehicle, html("small", {}, activityOf(vehicle))),
      actionButton("truck", null, "plain", "All trucks"),
    ),
    !isLaterDay() && !isPastDay() && facts(truck),
    remarks(vehicle, truck),
    html(
      "div",
      { class: "scroll" },
      trips.length
        ? trips.map((trip) => tripRows(trip, truck))
        : html(
            "p",
            { class: "empty" },
            board.fleet.date === board.days.current ? "No stops today." : "No stops on this day.",
          ),
    ),
    html("footer", { class: "writes" }, actions(vehicle, truck)),
  );
}

/** The list and this card replace each other, so the keyboard's place has to be carried over. */
function moveFocus(from, to) {
  if (to) card.focus();
  else requestAnimationFrame(() => byId("trucks").querySelector(`.truck-row[data-value="${from}"]`)?.focus());
}

watch(["trucks", "routes", "pins", "fixed", "owed", "chosen", "now"], () => {
  const truck = board.trucks.get(board.chosen);
  card.hidden = !truck;
  if (truck) draw(board.chosen, truck);
  if (shown !== board.chosen) moveFocus(shown, board.chosen);
  shown = board.chosen;
});
