// The depots, and tiles or, where there are none, rings that give the scale.

import { allOrders, board } from "../board.js";
import { byId, html, render } from "../dom.js";
import { labelAt, map, metresPerKm, pointOf } from "./canvas.js";

const RINGS = 8;
const layers = L.layerGroup().addTo(map);
const beneathRoutes = L.svg({ pane: "tilePane" });
let drawn = null;

export function drawBackdrop() {
  const { depot, depots, tiles } = board.fleet;
  const centre = pointOf(depot);
  const stepKm = tiles ? null : ringStepKm(centre);
  const wanted = JSON.stringify([depots, tiles, stepKm]);
  if (wanted === drawn) return;
  drawn = wanted;
  layers.clearLayers();
  render(byId("credit"), tiles?.credit);
  if (tiles) L.tileLayer(tiles.url, { maxZoom: 19, className: "tiles" }).addTo(layers);
  else drawRings(centre, stepKm);
  for (const { id, at } of depots) {
    const mark = html("div", {}, html("span", { title: "Depot" }), depots.length > 1 && html("b", {}, id));
    labelAt(pointOf(at), "depot", mark).addTo(layers);
  }
}

/** 1, 2 or 5 times a power of ten, so that three to six rings reach the farthest stop. */
function ringStepKm(centre) {
  const metres = allOrders().map((order) => (order.vehicle ? centre.distanceTo(pointOf(order.at)) : 0));
  const roughKm = (metres.reduce((a, b) => Math.max(a, b), 0) || 5000) / metresPerKm() / 6;
  const power = 10 ** Math.floor(Math.log10(roughKm));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= roughKm);
}

function drawRings(centre, stepKm) {
  for (let ring = 1; ring <= RINGS; ring++) {
    const km = Number((ring * stepKm).toPrecision(3));
    const radius = km * metresPerKm();
    L.circle(centre, { radius, renderer: beneathRoutes, className: "ring", interactive: false }).addTo(
      layers,
    );
    const west = L.latLng(centre.lat, centre.toBounds(2 * radius).getWest());
    if (ring % 2 === 0) labelAt(west, "ring-label", html("span", {}, `${km} km`)).addTo(layers);
  }
}
