// An order's fields: to change them, or to send what is owed out again. Only what differs is sent.

import { read } from "../api.js";
import { board, referenceOf } from "../board.js";
import { clock, number, titleOf } from "../format.js";
import { amount, columns, hint, input, labelled, openDesk, select } from "./desk.js";
import { toast } from "./form.js";
import { PLACE_FIELDS } from "./new-order.js";

const WINDOW = /^(\d{1,2}:\d\d) *[-–] *(\d{1,2}:\d\d)$/;
const hhmm = (time) =>
  time.includes("T")
    ? /Z|[+-]\d\d:\d\d$/.test(time)
      ? clock(Date.parse(time) / 1000)
      : time.slice(11, 16)
    : time;

function typedWindows(text) {
  const found = text
    .split(/[,;]/)
    .filter((part) => part.trim())
    .map((part) => part.trim().match(WINDOW));
  if (found.includes(null)) throw "Write a window as 08:00-10:00, and put a comma between two.";
  const windows = found.map((match) => match.slice(1));
  return windows.length > 1 ? { windows } : { window: windows[0] ?? null };
}

/** The form's fields, and a function that gives those that were edited. */
function fieldsOf(order, kg) {
  const edits = [];
  function field(label, controls, valueOf) {
    const before = [controls].flat().map(({ value }) => value);
    edits.push(() => ([controls].flat().some(({ value }, at) => value !== before[at]) ? valueOf() : {}));
    return label && labelled(label, controls);
  }
  const text = (label, name, control = input("text", order[name], { maxlength: 1000 })) =>
    field(label, control, () => ({ [name]: control.value.trim() || null }));
  const figure = (label, name, value = order[name], control = amount(value, { required: "" })) =>
    field(label, control, () => ({ [name]: control.valueAsNumber }));
  function together(name, labels, values, required) {
    const controls = labels.map(([key]) => input("number", values?.[key], { step: "any", required }));
    const typed = () =>
      labels.map(([key], at) => [key, controls[at].valueAsNumber]).filter(([, n]) => !isNaN(n));
    field(null, controls, () => ({ [name]: Object.fromEntries(typed()) }));
    return labels.map(([, label], at) => labelled(label, controls[at]));
  }
  const spans = (order.window ? [order.window] : (order.windows ?? [])).map((w) => w.map(hhmm).join("-"));
  const windows = input("text", spans.join(", "), { placeholder: "08:00-10:00" });
  const units = kg === order.kg ? board.fleet.units.map((unit) => [unit, `Size, ${unit}`]) : [];
  const body = [
    columns(
      figure("Weight, kg", "kg", kg),
      text(
        "Zone",
        "zone",
        select(
          board.fleet.zones.map(({ id }) => [id]),
          order.zone,
        ),
      ),
      together("size", units, order.size),
      field("Window", windows, () => typedWindows(windows.value)),
      figure("Minutes at the stop", "service_minutes"),
      together("location", Object.entries(PLACE_FIELDS[board.fleet.coordinates]), order.location, ""),
    ),
    text("Name", "name"),
    text("Address", "address"),
    text("Notes for the driver", "notes"),
  ];
  return { body, edited: () => Object.assign({}, ...edits.map((edit) => edit())) };
}

async function orderOf(stop) {
  const { id, date } = referenceOf(stop);
  const answer = await read(
    `api/fleets/${board.fleet.id}/orders/${encodeURIComponent(id)}?date=${date}`,
  ).catch(() => toast("The order could not be read. Try again."));
  return answer?.order;
}

export async function openEdit(stop) {
  const order = await orderOf(stop);
  if (!order) return;
  const { body, edited } = fieldsOf(order, order.kg);
  openDesk({
    title: `Edit order ${titleOf(stop)}`,
    body,
    verb: "Save changes",
    events: () => ({ type: "order.changed", order: { ...referenceOf(stop), ...edited() } }),
    thanks: "Order changed. The next plan will have it.",
  });
}

export async function openReissue(stop, owed) {
  const order = await orderOf(stop);
  if (!order) return;
  const kg = owed.reduce((total, entry) => total + entry.kg, 0);
  const { body, edited } = fieldsOf(order, kg);
  const day = input("date", board.days.current, { min: board.days.current, required: "" });
  const isUnsure = owed.some(({ state }) => ["unconfirmed", "not_served"].includes(state));
  openDesk({
    title: `Send order ${titleOf(stop)} out again`,
    body: [
      hint(
        `${number(kg)} kg are owed.`,
        isUnsure && " No one has said that it was not delivered: ask first.",
      ),
      labelled("On", day),
      body,
    ],
    verb: "Send it out",
    events: () => ({ type: "order.reissued", on: day.value, order: { ...referenceOf(stop), ...edited() } }),
    thanks: "It goes out again.",
  });
}
