// Numbers in the viewer's language, and times in the fleet's zone.

import { board } from "./board.js";

const wholes = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0, signDisplay: "negative" });
const tenths = new Intl.NumberFormat(undefined, { maximumFractionDigits: 1, signDisplay: "negative" });
const clocks = new Map();

export const number = (value) => (Math.abs(value) < 100 ? tenths : wholes).format(value);

export const whole = (value) => wholes.format(value);

export const count = (howMany, noun) => `${whole(howMany)} ${noun}${howMany === 1 ? "" : "s"}`;

export const joined = (...parts) => parts.filter(Boolean).join(" · ");

export const titleOf = (order) => joined(order.order, order.name);

export const lateness = (stop) => `${Math.ceil(stop.late_minutes)} min late`;

/** `HH:MM` of an instant in seconds since the epoch. */
export function clock(instant) {
  const timeZone = board.fleet.timezone;
  if (!clocks.has(timeZone)) {
    clocks.set(timeZone, new Intl.DateTimeFormat("en-GB", { timeZone, hour: "2-digit", minute: "2-digit" }));
  }
  return clocks.get(timeZone).format(instant * 1000);
}

export const day = (isoDate) =>
  new Date(isoDate).toLocaleDateString(undefined, {
    timeZone: "UTC",
    weekday: "short",
    day: "numeric",
    month: "short",
  });
