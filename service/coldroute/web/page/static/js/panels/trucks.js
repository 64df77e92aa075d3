// The list of trucks, and the orders that match a search.

import { allOrders, board, isDone, keyOf, stopsOf, watch } from "../board.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, joined, partOf, titleOf } from "../format.js";
import { colourOf, swatchOfStop } from "../zones.js";
import { activityOf, temperatureOf } from "./truck-facts.js";

const MOST_FOUND = 30;

function truckRow(vehicle) {
  const stops = stopsOf(vehicle);
  const done = stops.filter((stop) => isDone(stop) && stop.status !== "unconfirmed").length;
  const colour = colourOf((stops.find((stop) => !isDone(stop)) ?? stops.at(-1))?.zone);
  const temperatures = Object.entries(board.trucks.get(vehicle).temperatures_c);
  return actionButton(
    "truck",
    vehicle,
    stops.length ? "truck-row" : "truck-row unused",
    html("b", {}, vehicle),
    html("span", { class: "detail" }, activityOf(vehicle)),
    html(
      "span",
      { class: "readings" },
      temperatures.map((reading) => temperatureOf(...reading)),
    ),
    stops.length > 0 && [
      html("span", { class: "meter", style: `color: ${colour}; --share: ${done / stops.length}` }),
      html("span", { class: "note" }, `${done}/${stops.length}`),
    ],
  );
}

function orderRow(order) {
  const where = order.vehicle ? `${order.vehicle}, ${clock(order.eta)}` : order.status;
  const content = [
    html("b", {}, swatchOfStop(order), titleOf(order)),
    html("span", { class: "detail" }, joined(partOf(order), where)),
  ];
  return actionButton("order", keyOf(order), "change", content);
}

watch(["trucks", "routes", "waiting", "search", "chosen", "now"], () => {
  byId("fleet-card").hidden = board.trucks.has(board.chosen);
  const sought = board.search.trim().toLowerCase();
  const matches = (text) => text.toLowerCase().includes(sought);
  const vehicles = [...board.trucks.keys()].filter(matches);
  vehicles.sort((a, b) => board.routes.has(b) - board.routes.has(a));
  const orders = sought ? allOrders().filter((order) => matches(joined(titleOf(order), order.address))) : [];
  orders.sort((a, b) => a.order.length - b.order.length); // So that "12" comes before "120".
  const rows = [...orders.slice(0, MOST_FOUND).map(orderRow), ...vehicles.map(truckRow)];
  const longest = Math.max(0, ...vehicles.map(({ length }) => length));
  byId("trucks").style.setProperty("--name-width", `clamp(5rem, ${longest * 0.62}rem, 8rem)`);
  render(byId("trucks"), rows.length ? rows : html("p", { class: "empty" }, "Nothing matches."));
});
