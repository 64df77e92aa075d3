// What the page knows: the parts that the daemon has pushed, and what the viewer has chosen.

const watchers = [];
let changed = new Set();

export const board = {};

/** Calls `draw` after a change to any of the named parts of the board, at most once a frame. */
export function watch(names, draw) {
  watchers.push({ names: ["fleet", ...names], draw });
}

export function update(values) {
  if (changed.size === 0) requestAnimationFrame(drawChanges);
  Object.assign(board, values);
  Object.keys(values).forEach((name) => changed.add(name));
}

export function clear() {
  update({ fleet: null, routes: new Map(), trucks: new Map(), chosen: null });
}

/** Takes in a push. The first of a connection is whole; later ones hold only what has changed. */
export function receive(parts, isWhole) {
  board.receivedAt = performance.now();
  if (isWhole) update({ routes: new Map(), trucks: new Map() });
  for (const [key, value] of Object.entries(parts)) {
    const [name, vehicle] = key.split("/");
    if (vehicle && value === null) board[name].delete(vehicle);
    else if (vehicle) board[name].set(vehicle, value);
    update({ [name]: vehicle ? board[name] : value });
  }
}

export const isDone = (stop) => ["delivered", "failed", "unconfirmed"].includes(stop.status);
export const isMissed = (stop) => isDone(stop) && stop.status !== "delivered";

export const tripsOf = (vehicle) => board.routes.get(vehicle) ?? [];

export const stopsOf = (vehicle) => tripsOf(vehicle).flatMap((trip) => trip.stops);

/** An order carried over from an earlier day may share its id with one of today's. */
export const referenceOf = ({ order, date }) => ({ id: order, date: date ?? board.fleet.date });

/** The same for every part of an order. */
export const keyOf = (order) => Object.values(referenceOf(order)).join("@");

export const pinOf = (order) =>
  board.pins.find(({ id, date }) => keyOf({ order: id, date }) === keyOf(order))?.vehicle;

/** Where a trip runs. It has no `to` where it ends at its last stop. */
export const courseOf = ({ from, stops, to }) => [from, ...stops.map(({ at }) => at), to].filter(Boolean);

/** Today's orders: first those on no route, then the stops, each with its `vehicle`. */
export function allOrders() {
  const stops = [...board.routes.keys()].flatMap((vehicle) =>
    stopsOf(vehicle).map((stop) => ({ ...stop, vehicle })),
  );
  return [...board.waiting, ...stops];
}

/** An order's stops by their time, and then any rest that is on no route. */
export const partsOf = (key) =>
  allOrders()
    .filter((order) => keyOf(order) === key)
    .sort((a, b) => (a.eta ?? Infinity) - (b.eta ?? Infinity));

function drawChanges() {
  const names = changed;
  changed = new Set();
  document.querySelector("main").hidden = !board.fleet;
  if (!board.fleet) return;
  for (const watcher of watchers) {
    if (watcher.names.some((name) => names.has(name))) watcher.draw();
  }
}
