// The one Leaflet map. Leaflet's script defines `L`.

import { board } from "../board.js";

export const map = L.map("map", {
  renderer: L.canvas({ tolerance: 4 }),
  attributionControl: false, // It takes markup; the credit is shown as text instead.
  zoomControl: false,
  zoomSnap: 0,
  maxZoom: 19,
});
L.control.zoom({ position: "topright" }).addTo(map);

// A plane is drawn as a tiny patch at the equator, where Mercator is flat, so one map serves both kinds.
const PLANE_KM_PER_DEGREE = 1000;
const METRES_PER_DEGREE = 111195;

const isPlane = () => board.fleet.coordinates === "plane";

/** Where the daemon's `[x, y]` or `[lon, lat]` lies on the map. */
export function pointOf([x, y]) {
  const [depotX, depotY] = board.fleet.depot;
  if (isPlane()) return L.latLng((y - depotY) / PLANE_KM_PER_DEGREE, (x - depotX) / PLANE_KM_PER_DEGREE);
  return L.latLng(y, x + 360 * Math.round((depotX - x) / 360)); // On the depot's side of the date line.
}

/** A point of the map, as an event's location. */
export function locationOf(point) {
  const [depotX, depotY] = board.fleet.depot;
  if (!isPlane()) return { lat: point.lat.toFixed(5), lon: point.wrap().lng.toFixed(5) };
  return {
    x_km: (depotX + point.lng * PLANE_KM_PER_DEGREE).toFixed(2),
    y_km: (depotY + point.lat * PLANE_KM_PER_DEGREE).toFixed(2),
  };
}

/** How many of the map's metres make one of the fleet's kilometres. */
export const metresPerKm = () => (isPlane() ? METRES_PER_DEGREE / PLANE_KM_PER_DEGREE : 1000);

export const themeColour = (name) => getComputedStyle(document.body).getPropertyValue(name);

export const labelAt = (point, className, content) =>
  L.marker(point, {
    icon: L.divIcon({ className, html: content, iconSize: null }),
    interactive: false,
    keyboard: false,
  });
