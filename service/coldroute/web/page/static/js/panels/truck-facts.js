// What both the list and the detail say about a truck.

import { board, isDone, tripsOf } from "../board.js";
import { html } from "../dom.js";
import { clock, dateAt, day, number } from "../format.js";
import { isPastDay } from "../times.js";

const placeOf = (stop) => stop.name ?? `order ${stop.order}`;

export const moment = (instant) => `${day(dateAt(instant))}, ${clock(instant)}`;

export function activityOf(vehicle) {
  const { state, is_silent, absences } = board.trucks.get(vehicle);
  const trips = tripsOf(vehicle);
  const trip = trips.find(({ stops }) => !stops.every(isDone));
  const next = trip?.stops.find((stop) => !isDone(stop));
  const returns = trips.find(({ returns }) => returns >= board.now)?.returns;
  if (state === "unavailable")
    return absences[0]?.[1] ? `Out until ${moment(absences[0][1])}` : "Out of service";
  const isInDoubt = trips.some(({ stops }) => stops.some(({ status }) => status === "unconfirmed"));
  if (is_silent || (isPastDay() && (trip || isInDoubt))) return "No word";
  const rest = trips
    .flatMap(({ breaks }) => breaks)
    .find(({ starts, ends }) => starts <= board.now && board.now < ends);
  if (rest) return `Break to ${clock(rest.ends)}`;
  if (state === "returning") return returns ? `Home at ${clock(returns)}` : "Driving home";
  if (state === "serving") return next?.status === "serving" ? `At ${placeOf(next)}` : "At a stop";
  if (state === "driving") return next ? `${clock(next.eta)} at ${placeOf(next)}` : "Driving";
  if (trip?.waits && state === "idle") return `Waits for orders until ${clock(trip.departs)}`;
  if (trip) return `${state === "loading" ? "Loading, leaves" : "Leaves"} at ${clock(trip.departs)}`;
  return trips.length ? "Finished" : "At the depot";
}

/** A box temperature, marked where it is outside its zone's range. */
export function temperatureOf(zoneId, celsius) {
  const zone = board.fleet.zones.find(({ id }) => id === zoneId);
  const isOutside = zone && (celsius < zone.min_c || celsius > zone.max_c);
  return html("span", { class: isOutside ? "tag alarm" : null, title: zoneId }, `${number(celsius)} °C`);
}
