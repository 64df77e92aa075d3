// Routes and stops. What remains is strong, what is done is faint, and a route is redrawn only when it changes.

import { board, courseOf, isDone, isMissed, keyOf, stopsOf, update } from "../board.js";
import { openOrder } from "../dialogs/order.js";
import { html } from "../dom.js";
import { clock, goodsOf, joined, lateness, partOf, pickupOf, span, titleOf } from "../format.js";
import { colourOfStop } from "../zones.js";
import { map, pointOf, themeColour } from "./canvas.js";
import { roadBetween, wantRoads } from "./roads.js";

const CROWD = 250; // Above this many stops, lines and dots are drawn finer.
const drawn = new Map();
const waiting = L.layerGroup().addTo(map);

export function forgetRoutes(keep = () => false) {
  for (const [vehicle, { layers }] of drawn) {
    if (keep(vehicle)) continue;
    layers.remove();
    drawn.delete(vehicle);
  }
}

export function drawRoutes() {
  forgetRoutes((vehicle) => board.routes.has(vehicle));
  const isCrowded = [...board.routes.keys()].flatMap(stopsOf).length > CROWD;
  const theme = { surface: themeColour("--surface"), alarm: themeColour("--alarm") };
  for (const [vehicle, trips] of board.routes) {
    const isChosen = board.chosen === vehicle;
    const look = {
      ...theme,
      size: isCrowded && !isChosen ? 0.6 : 1,
      strength: board.chosen && !isChosen ? 0.15 : 1,
    };
    const signature = [look.size, look.strength, trips.filter(isBack).length, wantRoads(vehicle)].join();
    const before = drawn.get(vehicle);
    if (before?.trips === trips && before.signature === signature) continue;
    before?.layers.remove();
    const lines = trips.flatMap((trip) => legsOf(trip, look, vehicle));
    const dots = stopsOf(vehicle).map((stop) => dotOf(stop, look, vehicle));
    drawn.set(vehicle, { trips, signature, layers: L.layerGroup([...lines, ...dots]).addTo(map) });
    lines.forEach((line) => line.bringToBack());
  }
}

export function drawWaiting() {
  waiting.clearLayers();
  for (const order of board.waiting) {
    const color = themeColour(order.status === "unassigned" ? "--alarm" : "--muted");
    L.circleMarker(pointOf(order.at), { radius: 6, color, weight: 2, dashArray: "2 3", fillOpacity: 0.1 })
      .bindTooltip(() => tipOf(order, order.why))
      .on("click", () => board.isPicking || openOrder(keyOf(order)))
      .addTo(waiting);
  }
}

const isBack = (trip) => trip.returns <= board.now && trip.stops.every(isDone);

function legsOf(trip, { size, strength }, vehicle) {
  const places = courseOf(trip);
  return places.slice(1).map((place, at) => {
    const stop = trip.stops[at];
    const isDriven = stop ? isDone(stop) || stop.status === "serving" : isBack(trip);
    // In a crowd, the long legs from and to the depot would hide the rest.
    const isSpoke = !stop || (at === 0 && size < 1);
    return L.polyline(roadBetween(vehicle, places[at], place).map(pointOf), {
      color: colourOfStop(stop ?? trip.stops.at(-1)),
      weight: (isDriven || isSpoke ? 1.4 : 2.6) * size,
      opacity: (isDriven ? 0.3 : 0.9) * (isSpoke ? 0.7 * size : 1) * strength,
      dashArray: stop ? null : "3 5",
      interactive: false,
    });
  });
}

function dotOf(stop, { size, strength, surface, alarm }, vehicle) {
  const colour = colourOfStop(stop);
  const isTrouble = stop.late_minutes > 0 || isMissed(stop);
  const when = `${isDone(stop) ? stop.status : vehicle} ${clock(stop.eta)}`;
  return L.circleMarker(pointOf(stop.at), {
    radius: (isDone(stop) ? 3.5 : 5) * size + (isTrouble ? 1 : 0),
    color: isTrouble ? alarm : isDone(stop) ? colour : surface,
    weight: isTrouble ? 2 : 1.4 * size,
    opacity: (isDone(stop) ? 0.6 : 1) * strength,
    fillColor: isDone(stop) ? surface : colour,
    fillOpacity: strength,
  })
    .bindTooltip(() => tipOf(stop, joined(when, stop.late_minutes > 0 && lateness(stop))))
    .on("click", () => {
      if (board.isPicking) return;
      if (board.chosen === vehicle) openOrder(keyOf(stop));
      else update({ chosen: vehicle });
    });
}

// An element, because Leaflet would read a string as markup.
const tipOf = (order, detail) =>
  html(
    "div",
    {},
    html("b", {}, joined(titleOf(order), partOf(order))),
    [
      order.address,
      joined(goodsOf(order), pickupOf(order) && `picks up ${pickupOf(order)}`),
      joined(detail, order.window && `window ${span(...order.window)}`),
    ].map((line) => line && html("p", {}, line)),
  );
