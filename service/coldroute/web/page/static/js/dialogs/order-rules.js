// A new order's sizes, pickup and needs. A fleet is asked only about what it has.

import { board } from "../board.js";
import { byId, html, render } from "../dom.js";

const form = byId("new-order").querySelector("form");
const fields = form.elements;

const amountFields = (label) =>
  board.fleet.units.map((unit) =>
    html("label", {}, `${label}, ${unit}`, html("input", { type: "number", min: 0, step: "any" })),
  );

function typedAmounts(id) {
  const amounts = [...byId(id).querySelectorAll("input")]
    .map((input, at) => [board.fleet.units[at], input.valueAsNumber])
    .filter(([, amount]) => amount > 0);
  return amounts.length ? Object.fromEntries(amounts) : null;
}

/** An order that only picks up has no weight. */
function requireWeight() {
  fields.kg.required = !(fields.pickup.valueAsNumber > 0 || typedAmounts("pickup-sizes"));
}

export function listRules() {
  const { depots, skills } = board.fleet;
  render(byId("sizes"), amountFields("Size"));
  render(byId("pickup-sizes"), amountFields("Pickup"));
  render(
    byId("needs"),
    skills.map((skill) =>
      html("label", { class: "tick" }, html("input", { type: "checkbox", value: skill }), `Needs ${skill}`),
    ),
  );
  byId("depot").hidden = depots.length < 2;
  render(
    fields.depot,
    html("option", { value: "" }, "Any depot"),
    depots.length > 1 && depots.map(({ id }) => html("option", { value: id }, id)),
  );
  requireWeight();
}

/** What is left empty is null, so that the order takes it from its site. */
export function typedRules() {
  const skills = [...byId("needs").querySelectorAll(":checked")].map(({ value }) => value);
  return {
    size: typedAmounts("sizes"),
    pickup_kg: fields.pickup.valueAsNumber || 0,
    pickup_size: typedAmounts("pickup-sizes"),
    address: fields.address.value.trim() || null,
    notes: fields.notes.value.trim() || null,
    depot: fields.depot.value || null,
    skills: skills.length ? skills : null,
    split: fields.split.checked,
  };
}

form.addEventListener("input", requireWeight);
