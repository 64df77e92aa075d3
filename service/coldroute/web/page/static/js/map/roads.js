// The shapes of roads, for fleets with a routing server. Until one has come, its leg is a straight line.

import { read } from "../api.js";
import { board, courseOf, tripsOf, update } from "../board.js";

const RETRY_MS = 60000;
const known = new Map();
let isAsking = false;

const keyOf = (from, to) => `${from} ${to}`;
const entryOf = (vehicle) => known.get(`${board.fleet.id}/${vehicle}`);

export const roadBetween = (vehicle, from, to) => entryOf(vehicle)?.legs.get(keyOf(from, to)) ?? [from, to];

/** Asks for a route's roads if its stops have changed. Returns a value that changes when they come. */
export function wantRoads(vehicle) {
  if (!board.fleet.has_roads) return 0;
  const course = tripsOf(vehicle).map(courseOf).join(";");
  const entry = entryOf(vehicle);
  if (!isAsking && (entry?.course !== course || entry.expires < Date.now()))
    ask(board.fleet.id, vehicle, course);
  return entry?.came ?? 0;
}

/** One route at a time, which spares the routing server. */
async function ask(fleet, vehicle, course) {
  isAsking = true;
  const legs = await read(`api/page/fleets/${fleet}/roads/${vehicle}?date=${board.fleet.date}`).catch(
    () => null,
  );
  known.set(`${fleet}/${vehicle}`, {
    course,
    legs: new Map(legs?.map(({ from, to, shape }) => [keyOf(from, to), shape])),
    came: Date.now(),
    expires: legs?.every(({ shape }) => shape) ? Infinity : Date.now() + RETRY_MS,
  });
  isAsking = false;
  update({ roads: known });
}
