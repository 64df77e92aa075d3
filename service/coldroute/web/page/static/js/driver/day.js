// The driver's day: the daemon's last word on it, and what he has pressed since.

import { phone, queue, remembered } from "./outbox.js";

export const isOpen = ({ stop }) => !["delivered", "failed"].includes(stop.status);

/** A trip is known by its day and its number, as its stops may change. */
export const tripId = (number) => `${phone.view.date}/${number}`;

export function trips() {
  const pressed = queue().filter(({ about }) => about);
  const said = (type, about) => pressed.some((entry) => entry.event.type === type && entry.about === about);
  return phone.view.trips.map((trip, number) => {
    const stops = trip.stops.map((each) => {
      const word = pressed.findLast(({ about }) => about === each.key)?.event;
      const status = word?.type === "order.failed" ? "failed" : "delivered";
      return word && isOpen(each) ? { ...each, stop: { ...each.stop, status } } : each;
    });
    const hasLeft = trip.state === "out" || said("vehicle.departed", tripId(number));
    const isBack = trip.state === "done" || said("vehicle.returned", tripId(number));
    return { ...trip, number, stops, state: isBack ? "done" : hasLeft ? "out" : "planned" };
  });
}

export const currentTrip = () => trips().find(({ state }) => state !== "done");

/** The stops still to make, with what a driver reads at each, to compare with those that he has seen. */
export const outline = () =>
  trips()
    .filter(({ state }) => state !== "done")
    .flatMap(({ stops }) => stops.filter(isOpen))
    .map(({ key, stop }) => ({
      key,
      name: stop.name ?? stop.order,
      facts: JSON.stringify([
        stop.kg,
        stop.zone,
        stop.location,
        stop.address,
        stop.notes,
        stop.window,
      ]),
    }));

/** What differs from the route that he last acknowledged. Null until he has seen one of this day. */
export function changes() {
  const seen = remembered("seen");
  if (seen?.date !== phone.view.date) return null;
  const done = new Set(
    trips()
      .flatMap(({ state, stops }) => stops.filter((each) => state === "done" || !isOpen(each)))
      .map(({ key }) => key),
  );
  const [before, after] = [seen.stops.filter(({ key }) => !done.has(key)), outline()];
  const within = (stops) => (stop) => stops.find(({ key }) => key === stop.key);
  const kept = after.filter(within(before));
  const isReordered = before.filter(within(after)).some(({ key }, at) => key !== kept[at].key);
  return [
    ...after.filter((stop) => !within(before)(stop)).map(({ name }) => `New: ${name}`),
    ...before.filter((stop) => !within(after)(stop)).map(({ name }) => `Taken off: ${name}`),
    ...kept.filter((stop) => within(before)(stop).facts !== stop.facts).map(({ name }) => `Changed: ${name}`),
    ...(isReordered ? ["The stops come in another order"] : []),
  ];
}
