import { allOrders, board, isDone, pinOf } from "../board.js";
import { byId, render } from "../dom.js";
import { clock, joined, number, titleOf } from "../format.js";
import { confirmEvent, listTrucks, openForm, toast } from "./form.js";

const dialog = byId("order");
const pin = dialog.querySelector("select");

export function openOrder(id) {
  const order = allOrders().find((candidate) => candidate.order === id);
  if (!order) return;
  if (isDone(order)) {
    toast(`${titleOf(order)}: ${order.status} at ${clock(order.eta)}, by ${order.vehicle}.`);
    return;
  }
  const reference = { id, date: board.fleet.date };
  const whereabouts = order.vehicle ? `${order.vehicle} at ${clock(order.eta)}` : order.why;
  render(byId("order-title"), `Order ${titleOf(order)}`);
  render(byId("order-facts"), joined(`${number(order.kg)} kg ${order.zone}`, whereabouts));
  listTrucks(pin, pinOf(id));
  byId("cancel-order").onclick = () => askToCancel(order, reference);
  openForm(
    dialog,
    () => ({ type: "order.changed", order: { ...reference, vehicle: pin.value || null } }),
    "Pin saved.",
  );
}

function askToCancel(order, reference) {
  dialog.close();
  confirmEvent({
    title: `Cancel order ${titleOf(order)}?`,
    effect: "It leaves the plan. Goods that are already aboard stay on their truck.",
    verb: "Cancel the order",
    event: { type: "order.cancelled", order: reference },
    thanks: "Order cancelled.",
  });
}
