// One trip in a truck's list: its departure, stops, breaks and end.

import { board, isDone, isMissed, keyOf, pinOf } from "../board.js";
import { actionButton, html } from "../dom.js";
import {
  amounts,
  clock,
  joined,
  lateness,
  number,
  onlyPicksUp,
  partOf,
  pickupOf,
  span,
  titleOf,
} from "../format.js";
import { swatchOfStop } from "../zones.js";

const RISK_SHOWN_FROM = 0.2;

function stopRow(stop, truck) {
  const isShort =
    stop.status === "delivered" && board.owed.some((o) => o.state === "short" && o.order === stop.order);
  const isLate = stop.late_minutes > 0 && (isDone(stop) || !truck.is_silent);
  const flags = [isMissed(stop) && stop.status, isShort && "short", isLate && lateness(stop)];
  const risk = !stop.late_minutes && stop.late_risk >= RISK_SHOWN_FROM && Math.round(100 * stop.late_risk);
  const marks = [risk && `${risk}% risk of lateness`, partOf(stop), pinOf(stop) && "pinned"];
  const details = [
    joined(stop.window && span(...stop.window), pickupOf(stop) && `picks up ${pickupOf(stop)}`, stop.address),
    stop.notes,
  ];
  return actionButton(
    "order",
    keyOf(stop),
    `stop ${isDone(stop) ? "done" : stop.status}`,
    html("time", {}, clock(stop.eta)),
    swatchOfStop(stop),
    html("b", {}, titleOf(stop)),
    flags.filter(Boolean).map((flag) => html("span", { class: "tag alarm" }, flag)),
    marks.filter(Boolean).map((mark) => html("span", { class: "tag" }, mark)),
    html("span", { class: "note" }, onlyPicksUp(stop) ? "pickup" : amounts(stop.kg, stop.size) || "0 kg"),
    !isDone(stop) && details.filter(Boolean).map((text) => html("span", { class: "detail" }, text)),
  );
}

const plainRow = (time, text, kind = "") =>
  html("p", { class: `stop note ${kind}` }, html("time", {}, clock(time)), text);

export function tripRows({ departs, returns, load_kg, depot, ends_away, waits, stops, breaks }, truck) {
  const load = joined(...Object.entries(load_kg).map(([zone, kg]) => `${number(kg)} kg ${zone}`));
  const name = board.fleet.depots.length > 1 && depot;
  const away = truck.state === "unavailable" ? "Stops on the road" : "Ends the day";
  const breaksAfter = (count) =>
    breaks
      .filter(({ follows }) => follows === count)
      .map(({ starts, ends }) => plainRow(starts, `Break until ${clock(ends)}`, "break"));
  return [
    breaksAfter(null),
    plainRow(departs, `Leaves ${name ? `${name} ` : ""}with ${load || "nothing"}`),
    waits && html("p", { class: "stop note" }, html("time", {}), waits),
    breaksAfter(0),
    stops.map((stop, at) => [stopRow(stop, truck), breaksAfter(at + 1)]),
    plainRow(returns, ends_away ? away : `Back at ${name || "the depot"}`),
  ];
}
