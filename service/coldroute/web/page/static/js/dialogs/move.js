// Moves a stop to another truck or position, and shows beforehand what that costs and breaks.

import { ask, stamped } from "../api.js";
import { board, isDone, tripsOf } from "../board.js";
import { html, render } from "../dom.js";
import { joined, number, titleOf } from "../format.js";
import { columns, hint, labelled, maySend, openDesk, select } from "./desk.js";

/** The truck's open stops, trip by trip, less the one that moves; with an empty trip at the end. */
function tripsWithout(vehicle, stop) {
  const isIt = (other) => vehicle === stop.vehicle && other.order === stop.order && other.eta === stop.eta;
  const trips = tripsOf(vehicle).map(({ stops }) => stops.filter((other) => !isDone(other) && !isIt(other)));
  return [...trips.filter((stops) => stops.length), []];
}

const placesIn = (trips) =>
  trips.flatMap((stops, trip) => {
    const name = trips.length > 2 ? `Trip ${trip + 1}, ` : "";
    const first = stops.length ? `${name}first` : trip ? "On a new trip" : "As its only stop";
    return [
      [`${trip}/0`, first],
      ...stops.map((stop, at) => [`${trip}/${at + 1}`, `${name}after ${titleOf(stop)}`]),
    ];
  });

function eventFor(stop, vehicle, place) {
  const trips = tripsWithout(vehicle, stop);
  const [trip, position] = place.split("/").map(Number);
  trips[trip].splice(position, 0, stop);
  const used = trips.filter((stops) => stops.length);
  return {
    type: "route.pinned",
    vehicle,
    date: board.fleet.date,
    orders: used.flat().map(({ order }) => order),
    reloads_before: used.slice(1).map(([first]) => first.order),
  };
}

const signed = (value, unit) => `${value < 0 ? "−" : "+"}${number(Math.abs(value))} ${unit ?? ""}`;

const described = ({ cost, km, co2_kg, broken }) => [
  html("b", {}, joined(signed(cost, board.fleet.currency), signed(km, "km"), signed(co2_kg, "kg CO₂"))),
  broken.length
    ? html(
        "ul",
        { class: "fault" },
        broken.map((rule) => html("li", {}, rule)),
      )
    : html("p", { class: "note" }, "It breaks no rule."),
];

export function openMove(stop) {
  const able = [...board.trucks].filter(([, truck]) => truck.state !== "unavailable");
  const vehicle = select(
    able.map(([id]) => [id]),
    stop.vehicle,
  );
  const place = select([]);
  const effect = html("div", { class: "effect", role: "status" });
  let asked = 0;
  async function tryIt() {
    const mine = ++asked;
    maySend(false);
    render(effect, html("p", { class: "note" }, "Working it out…"));
    const event = stamped(eventFor(stop, vehicle.value, place.value));
    const answer = await ask(`preview?date=${board.fleet.date}`, JSON.stringify(event));
    if (mine !== asked) return;
    render(effect, answer.fault ? html("p", { class: "fault" }, answer.fault) : described(answer));
    maySend(!answer.fault);
  }
  function listPlaces() {
    const places = placesIn(tripsWithout(vehicle.value, stop));
    place.replaceChildren(...select(places).children);
    place.selectedIndex = Math.max(0, places.length - 2);
    tryIt();
  }
  vehicle.addEventListener("change", listPlaces);
  place.addEventListener("change", tryIt);
  openDesk({
    title: `Move order ${titleOf(stop)}`,
    body: [
      columns(labelled("To", vehicle), labelled("Position", place)),
      effect,
      hint("That truck's sequence is then yours, and stays as it is until you free the route."),
    ],
    verb: "Move it",
    events: () => eventFor(stop, vehicle.value, place.value),
    thanks: "Moved.",
  });
  listPlaces();
}
