// A marker for each truck that is out. It glides from one fix to the next.

import { board, isDone, stopsOf, update } from "../board.js";
import { html, render } from "../dom.js";
import { colourOf } from "../zones.js";
import { map, pointOf } from "./canvas.js";

const CROWD = 30; // Above this many trucks, only the chosen and the troubled keep their labels.
const markers = new Map();

export function drawTrucks() {
  const out = new Map(
    [...board.trucks].filter(([, { at, state }]) => at && state !== "idle" && state !== "loading"),
  );
  for (const [vehicle, marker] of markers) {
    if (out.has(vehicle)) continue;
    marker.remove();
    markers.delete(vehicle);
  }
  const labelOf = labeller();
  for (const [vehicle, truck] of out) {
    if (!markers.has(vehicle)) markers.set(vehicle, newMarker(vehicle, truck));
    const marker = markers.get(vehicle).setLatLng(pointOf(truck.at));
    render(marker.getElement(), badgeOf(vehicle, labelOf(vehicle), truck, out.size > CROWD));
  }
}

function newMarker(vehicle, truck) {
  // The list of trucks is the keyboard's way in; a hundred markers would be a hundred more tab stops.
  const options = {
    icon: L.divIcon({ className: "truck", iconSize: null }),
    title: vehicle,
    keyboard: false,
  };
  return L.marker(pointOf(truck.at), { ...options, zIndexOffset: 1000 })
    .on("click", () => update({ chosen: vehicle }))
    .addTo(map);
}

const numberOf = (vehicle) => vehicle.match(/\d{1,3}$/)?.[0];

/** A truck's number; with its initial where kinds of truck, such as van-1 and lorry-1, share numbers. */
function labeller() {
  const numbers = [...board.trucks.keys()].map(numberOf).filter(Boolean);
  const areShared = new Set(numbers).size < numbers.length;
  return (vehicle) =>
    numberOf(vehicle) ? (areShared ? vehicle[0] : "") + numberOf(vehicle) : vehicle.slice(0, 3);
}

function badgeOf(vehicle, label, truck, isCrowded) {
  const stops = stopsOf(vehicle);
  const zone = (stops.find((stop) => !isDone(stop)) ?? stops.at(-1))?.zone;
  const isTroubled = truck.state === "unavailable" || board.alerts.some((alert) => alert.vehicle === vehicle);
  const isSmall = isCrowded && !isTroubled && board.chosen !== vehicle;
  const classes = [
    isTroubled && "troubled",
    isSmall && "small",
    board.chosen && board.chosen !== vehicle && "dimmed",
  ];
  return html(
    "span",
    { class: classes.filter(Boolean).join(" "), style: `--zone: ${colourOf(zone)}` },
    !isSmall && label,
  );
}

// Zooming moves every marker at once, and they must not glide then.
map.on("zoomstart viewprereset", () => map.getContainer().classList.remove("gliding"));
map.on("moveend", () => setTimeout(() => map.getContainer().classList.add("gliding"), 100));
