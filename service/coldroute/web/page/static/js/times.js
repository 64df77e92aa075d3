// Times as a dispatcher types them, on the day that the page shows.

import { board } from "./board.js";
import { clock, dateAt } from "./format.js";

export const dayAfter = (isoDate, days = 1) =>
  new Date(Date.parse(isoDate) + days * 86400000).toISOString().slice(0, 10);

export const isPastDay = () => board.fleet.date < board.days.current;
export const isLaterDay = () => board.fleet.date > board.days.current;

/** `HH:MM` as an event's time, in the fleet's zone. A night shift's small hours are on the next date. */
export function timeOn(typed) {
  const { date, opens, closes } = board.fleet;
  const isNextDate = dateAt(closes - 1) > date && typed < clock(opens);
  return `${isNextDate ? dayAfter(date) : date}T${typed}:00`;
}

/** Nothing where it is the present minute, so that the event gets the exact time. */
export const stated = (typed) => (!isPastDay() && typed === clock(board.now) ? {} : { time: timeOn(typed) });
