// What the dialogs say about an order, which may have several stops.

import { board, isDone, keyOf } from "../board.js";
import { html } from "../dom.js";
import { clock, goodsOf, joined, number, partOf, pickupOf, span } from "../format.js";

const whereabouts = (part) =>
  part.vehicle ? joined(`${part.vehicle} at ${clock(part.eta)}`, isDone(part) && part.status) : part.why;

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

export function factsOf(parts) {
  const [first] = parts;
  const owed = board.owed.filter((entry) => keyOf(entry) === keyOf(first));
  const windows = new Set(parts.filter((part) => part.window).map((part) => span(...part.window)));
  const stops = parts.map((part) => [
    capitalised(partOf(part) || "Stop"),
    [goodsOf(part), html("p", { class: "note" }, whereabouts(part))],
  ]);
  const facts = [
    ...(parts.length > 1
      ? stops
      : [
          ["Goods", goodsOf(first)],
          ["Plan", whereabouts(first)],
        ]),
    ["Owed", owed.map(({ kg, reason }) => joined(`${number(kg)} kg`, reason)).join("; ")],
    ["Picks up", parts.map(pickupOf).find(Boolean)],
    ["Window", [...windows].join(", ")],
    ["Address", first.address],
    ["Notes", first.notes],
  ];
  return facts
    .filter(([, text]) => text)
    .map(([label, text]) => [html("dt", {}, label), html("dd", {}, text)]);
}
