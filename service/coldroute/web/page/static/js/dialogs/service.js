// A truck's own events: out of service and back, hired, or reported on by phone.

import { board } from "../board.js";
import { clock, day } from "../format.js";
import { isLaterDay, stated } from "../times.js";
import { amount, columns, hint, input, labelled, onlyIf, openDesk, select } from "./desk.js";
import { confirmEvent } from "./form.js";

const dateField = (value, attributes) => input("date", value, { min: board.days.current, ...attributes });

export function openTakeOut(vehicle) {
  const first = dateField(board.fleet.date, { required: "" });
  const last = dateField(isLaterDay() ? board.fleet.date : null);
  openDesk({
    title: `Take ${vehicle} out of service?`,
    body: [
      hint(
        "Its orders go to other trucks. With no last day it stays out, and you are reminded each morning.",
      ),
      columns(labelled("From", first), labelled("Last day out", last)),
    ],
    verb: "Take out",
    events: () => ({
      type: "vehicle.unavailable",
      vehicle,
      from: first.value > board.days.current ? first.value : null,
      until: last.value || null,
    }),
    thanks: `${vehicle} is taken out.`,
  });
}

export const openPutBack = (vehicle) =>
  confirmEvent({
    title: `Put ${vehicle} back in service?`,
    effect: "The next plan may give it orders.",
    verb: "Put back",
    event: { type: "vehicle.available", vehicle },
    thanks: `${vehicle} is back in service.`,
  });

export function openHire() {
  const name = input("text", null, {
    required: "",
    pattern: "[A-Za-z0-9][A-Za-z0-9_.\\-]{0,63}",
    placeholder: "hired-1",
  });
  const like = select(board.fleet.kinds.map((id) => [id]));
  const [first, last] = [0, 1].map(() => dateField(board.fleet.date, { required: "" }));
  const differing = { capacity_kg: amount(null), dispatch_cost: amount(null) };
  for (const control of Object.values(differing)) control.placeholder = "the same";
  const changes = () => Object.entries(differing).filter(([, { value }]) => value);
  openDesk({
    title: "Add a hired van",
    body: columns(
      labelled("Name, with no spaces", name),
      labelled("Like our", like),
      labelled("First day", first),
      labelled("Last day", last),
      labelled("Capacity, kg", differing.capacity_kg),
      labelled("Cost for a day", differing.dispatch_cost),
    ),
    verb: "Add the van",
    events: () => ({
      type: "vehicle.added",
      vehicle: name.value,
      like: like.value,
      from: first.value,
      until: last.value,
      ...Object.fromEntries(changes().map(([field, control]) => [field, control.valueAsNumber])),
    }),
    thanks: "Van added.",
  });
}

export function openReport(vehicle) {
  const isOut = ["driving", "serving", "returning"].includes(board.trucks.get(vehicle).state);
  const kinds = [
    ["vehicle.departed", "It has left the depot"],
    ["vehicle.returned", "It is back at the depot"],
    ["vehicle.delayed", "It is delayed"],
  ];
  const kind = select(kinds, isOut ? "vehicle.returned" : "vehicle.departed");
  const time = input("time", clock(board.now), { required: "" });
  const minutes = amount(null, { required: "" });
  const isDelay = (value) => value === "vehicle.delayed";
  openDesk({
    title: `Report for ${vehicle}`,
    body: columns(
      labelled("The driver says", kind),
      onlyIf(labelled(`At, on ${day(board.fleet.date)}`, time), kind, (value) => !isDelay(value)),
      onlyIf(labelled("By how many minutes", minutes), kind, isDelay),
    ),
    verb: "Save report",
    events: () => ({
      type: kind.value,
      vehicle,
      ...(isDelay(kind.value) ? { minutes: minutes.valueAsNumber } : stated(time.value)),
    }),
    thanks: "Report saved.",
  });
}
