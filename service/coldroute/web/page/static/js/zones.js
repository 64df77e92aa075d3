// A colour for each temperature zone.

import { board } from "./board.js";
import { html } from "./dom.js";

// Okabe and Ito's palette, which colour-blind viewers can tell apart. The coldest zone comes first.
const COLOURS = ["#1a80c4", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#d55e00", "#8a94a0"];

export function colourOf(zone) {
  const rank = board.fleet.zones.findIndex(({ id }) => id === zone);
  return COLOURS.at(rank % COLOURS.length);
}

export const swatch = (zone) =>
  html("i", { class: "swatch", title: zone, style: `color: ${colourOf(zone)}` });
