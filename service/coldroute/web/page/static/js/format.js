// Numbers in the viewer's language, and times in the fleet's zone.

import { board } from "./board.js";

const wholes = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0, signDisplay: "negative" });
const tenths = new Intl.NumberFormat(undefined, { maximumFractionDigits: 1, signDisplay: "negative" });
const hundredths = new Intl.NumberFormat(undefined, { maximumFractionDigits: 2 });
const clocks = new Map();

export const number = (value) => (Math.abs(value) < 100 ? tenths : wholes).format(value);

export const whole = (value) => wholes.format(value);

export const count = (howMany, noun) => `${whole(howMany)} ${noun}${howMany === 1 ? "" : "s"}`;

export const joined = (...parts) => parts.filter(Boolean).join(" · ");

export const titleOf = (order) => joined(order.order, order.name);

/** Such as `40 kg, 2 pallets`; empty for nothing. */
export const amounts = (kg, size) =>
  [["kg", kg], ...Object.entries(size ?? {})]
    .filter(([, amount]) => amount > 0)
    .map(([unit, amount]) => `${fine(amount)} ${unit}`)
    .join(", ");

/** Units such as cubic metres come in small fractions. */
export const fine = (value) => (value < 10 ? hundredths.format(value) : number(value));

export const pickupOf = (order) => amounts(order.pickup_kg, order.pickup_size);

export const onlyPicksUp = (order) => !amounts(order.kg, order.size) && pickupOf(order) !== "";

export const goodsOf = (order) =>
  !onlyPicksUp(order) && joined(`${number(order.kg)} kg ${order.zone}`, amounts(0, order.size));

export const partOf = (order) => (order.is_rest ? "the rest" : order.part && `part ${order.part}`);

export const span = (starts, ends) => `${clock(starts)}–${clock(ends)}`;

export const lateness = (stop) => `${Math.ceil(stop.late_minutes)} min late`;

/** `HH:MM` of an instant in seconds since the epoch. */
export function clock(instant) {
  const timeZone = board.fleet.timezone;
  if (!clocks.has(timeZone)) {
    clocks.set(timeZone, new Intl.DateTimeFormat("en-GB", { timeZone, hour: "2-digit", minute: "2-digit" }));
  }
  return clocks.get(timeZone).format(instant * 1000);
}

/** The date of an instant in the fleet's zone, as `YYYY-MM-DD`. */
export const dateAt = (instant) =>
  new Date(instant * 1000).toLocaleDateString("sv", { timeZone: board.fleet.timezone });

export const day = (isoDate) =>
  new Date(isoDate).toLocaleDateString(undefined, {
    timeZone: "UTC",
    weekday: "short",
    day: "numeric",
    month: "short",
  });
