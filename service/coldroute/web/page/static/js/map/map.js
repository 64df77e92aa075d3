// Keeps the map's layers and its view in step with the board.

import { board, courseOf, tripsOf, watch } from "../board.js";
import { byId } from "../dom.js";
import { drawBackdrop } from "./backdrop.js";
import { map, pointOf } from "./canvas.js";
import { drawRoutes, drawWaiting, forgetRoutes } from "./routes.js";
import { drawTrucks } from "./trucks.js";

const container = byId("map");
let framed = null;
let isViewersOwn = false;
let drawnFor = null;

const onMap = (draw) => () => container.hidden || draw();

/** Shows the chosen truck's stops, or all of them, until the viewer moves the map. */
function frame() {
  const subject = `${board.fleet.id}/${board.chosen}`;
  if (subject !== framed?.subject) isViewersOwn = false;
  if (isViewersOwn) return;
  const own = tripsOf(board.chosen);
  // An order that cannot be served may be on the other side of the world.
  const places = own.length
    ? own.flatMap(courseOf)
    : [...board.fleet.depots.map(({ at }) => at), ...[...board.routes.values()].flat().flatMap(courseOf)];
  const bounds = places.length > 1 ? L.latLngBounds(places.map(pointOf)) : pointOf(places[0]).toBounds(10000);
  if (subject === framed?.subject && bounds.equals(framed.bounds)) return;
  framed = { subject, bounds };
  map.invalidateSize();
  map.fitBounds(bounds, { padding: [36, 44], maxZoom: 17, animate: false });
}

function draw() {
  if (drawnFor !== board.fleet) forgetRoutes();
  drawnFor = board.fleet;
  frame();
  drawBackdrop();
  drawRoutes();
  drawWaiting();
}

function redraw() {
  framed &&= { ...framed, bounds: L.latLngBounds([0, 0], [0, 0]) };
  map.invalidateSize();
  if (board.fleet) onMap(draw)();
}

watch(["routes", "waiting", "chosen", "view"], onMap(draw));
watch(["now", "roads"], onMap(drawRoutes));
watch(["trucks", "routes", "alerts", "chosen", "view"], onMap(drawTrucks));

for (const gesture of ["pointerdown", "wheel", "keydown"]) {
  container.addEventListener(gesture, () => (isViewersOwn = true), { capture: true, passive: true });
}
new ResizeObserver(redraw).observe(container);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  drawnFor = null;
  redraw();
});
