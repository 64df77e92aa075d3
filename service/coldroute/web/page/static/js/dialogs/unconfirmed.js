// Asks what became of a stop that its truck is past.

import { board, referenceOf } from "../board.js";
import { byId, render } from "../dom.js";
import { titleOf } from "../format.js";
import { openForm } from "./form.js";
import { factsOf } from "./order-facts.js";

const dialog = byId("unconfirmed");
const outcome = dialog.querySelector("select");

export function openUnconfirmed(stop, parts) {
  const { vehicle } = stop;
  const alert = board.alerts.find((found) => found.vehicle === vehicle && found.order === stop.order);
  render(byId("unconfirmed-title"), `Was order ${titleOf(stop)} delivered?`);
  render(byId("unconfirmed-cause"), alert?.detail);
  render(byId("unconfirmed-facts"), factsOf(parts));
  outcome.value = "";
  openForm(dialog, () => ({ type: outcome.value, vehicle, order: referenceOf(stop) }), "Answer saved.");
}
