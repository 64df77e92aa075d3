// A colour for each temperature zone.

import { board } from "./board.js";
import { html } from "./dom.js";
import { onlyPicksUp } from "./format.js";

// Okabe and Ito's palette, which colour-blind viewers can tell apart. The coldest zone comes first.
const COLOURS = ["#1a80c4", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#d55e00", "#8a94a0"];

export function colourOf(zone) {
  const rank = board.fleet.zones.findIndex(({ id }) => id === zone);
  return COLOURS.at(rank % COLOURS.length);
}

/** A pickup is filed under a zone, but belongs to none. */
export const colourOfStop = (stop) => (stop && onlyPicksUp(stop) ? COLOURS.at(-1) : colourOf(stop?.zone));

export const swatchOfStop = (stop) =>
  onlyPicksUp(stop)
    ? html("i", { class: "swatch", title: "Pickup", style: `color: ${colourOfStop(stop)}` })
    : swatch(stop.zone);

export const swatch = (zone) =>
  html("i", { class: "swatch", title: zone, style: `color: ${colourOf(zone)}` });
