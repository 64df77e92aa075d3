import { isDone, partsOf, pinOf, referenceOf } from "../board.js";
import { byId, render } from "../dom.js";
import { titleOf } from "../format.js";
import { confirmEvent, listTrucks, openForm } from "./form.js";
import { factsOf } from "./order-facts.js";
import { openUnconfirmed } from "./unconfirmed.js";

const dialog = byId("order");
const pin = dialog.querySelector("select");

/** The whole order, whichever of its stops was chosen: a pin or a cancellation holds for all that is open. */
export function openOrder(key) {
  const parts = partsOf(key);
  const [order] = parts;
  if (!order) return;
  const doubted = parts.find(({ status }) => status === "unconfirmed");
  if (doubted) {
    openUnconfirmed(doubted, parts);
    return;
  }
  const reference = referenceOf(order);
  render(byId("order-title"), `Order ${titleOf(order)}`);
  render(byId("order-facts"), factsOf(parts));
  for (const control of dialog.querySelectorAll("label, .danger, .primary"))
    control.hidden = parts.every(isDone);
  listTrucks(pin, pinOf(order));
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
