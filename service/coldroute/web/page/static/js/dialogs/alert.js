// An alert with all its orders, to be acknowledged.

import { allOrders, board, keyOf } from "../board.js";
import { actionButton, html } from "../dom.js";
import { joined, titleOf } from "../format.js";
import { hint, input, labelled, openDesk } from "./desk.js";

const MOST_LISTED = 100;

export const ALERT_NAMES = {
  excursion: "Temperature",
  unwatched: "No temperature",
  out_of_service: "Out of service",
  undelivered: "Not delivered",
};

export const nameOf = ({ kind }) =>
  ALERT_NAMES[kind] ?? kind[0].toUpperCase() + kind.slice(1).replace("_", " ");

/** The page's own entries for an alert's orders, one for each. */
export function ordersOf({ orders, date }) {
  const shown = new Map(allOrders().map((order) => [order.order, order]));
  return date === board.fleet.date ? orders.map((id) => shown.get(id)).filter(Boolean) : [];
}

export function openAlert(position) {
  const alert = board.alerts[position];
  const orders = ordersOf(alert).slice(0, MOST_LISTED);
  const rows = orders.map((order) =>
    actionButton(
      "order",
      keyOf(order),
      "change",
      html("b", {}, titleOf(order)),
      html("span", { class: "detail" }, order.why),
    ),
  );
  const note = input("text", alert.note, { maxlength: 1000, placeholder: "optional" });
  openDesk({
    title: joined(nameOf(alert), alert.vehicle),
    body: [
      html("p", {}, alert.detail),
      orders.length > 1 && html("div", { class: "listing" }, rows),
      alert.id ? labelled("Note", note) : hint("It can be acknowledged once the next plan is out."),
    ],
    verb: alert.id && "Acknowledge",
    events: () => ({ type: "alert.acknowledged", alert: alert.id, note: note.value.trim() || null }),
    thanks: "Acknowledged.",
  });
}
