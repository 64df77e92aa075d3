import { board, isDone, keyOf, partsOf, pinOf, referenceOf } from "../board.js";
import { byId, html, render } from "../dom.js";
import { titleOf } from "../format.js";
import { isLaterDay, isPastDay } from "../times.js";
import { openEdit, openReissue } from "./edit-order.js";
import { confirmEvent, listTrucks, openForm } from "./form.js";
import { openMove } from "./move.js";
import { factsOf } from "./order-facts.js";
import { openOutcome } from "./outcome.js";
import { showTemperatures } from "./temperatures.js";

const dialog = byId("order");
const pin = dialog.querySelector("select");

function button(text, action) {
  const element = html("button", { type: "button" }, text);
  element.addEventListener("click", action);
  return element;
}

/** The whole order, whichever of its stops was chosen: a pin or a cancellation holds for all that is open. */
export function openOrder(key) {
  const parts = partsOf(key);
  const [order] = parts;
  if (!order) return;
  const open = isPastDay() ? undefined : parts.find((part) => !isDone(part));
  const unknown = parts.find(({ status }) => status === "unconfirmed") ?? parts.find((part) => !isDone(part));
  const owed = board.owed.filter((entry) => keyOf(entry) === key);
  const reference = referenceOf(order);
  const outcome = unknown ? "Delivered or failed…" : "Correct the outcome…";
  const actions = [
    !isLaterDay() && button(outcome, () => openOutcome(unknown ?? parts.at(-1), parts)),
    owed.length > 0 && button("Send out again…", () => openReissue(order, owed)),
    open && [button("Edit…", () => openEdit(order)), button("Move…", () => openMove(open))],
  ];
  document.querySelector("dialog[open]")?.close();
  render(byId("order-title"), `Order ${titleOf(order)}`);
  render(byId("order-facts"), factsOf(parts));
  showTemperatures(reference);
  byId("order-actions").replaceChildren(...actions.flat().filter(Boolean));
  for (const control of dialog.querySelectorAll("label, .danger, .primary")) control.hidden = !open;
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
