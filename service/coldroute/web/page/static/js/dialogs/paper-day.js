// A van that was driven from paper: its departures, stops and returns, entered in one go.

import { board, tripsOf } from "../board.js";
import { html } from "../dom.js";
import { clock, goodsOf, titleOf } from "../format.js";
import { timeOn } from "../times.js";
import { amount, hint, input, onlyIf, openDesk, select } from "./desk.js";
import { outcomeEvent } from "./outcome.js";

const OUTCOMES = [
  ["delivered", "Delivered"],
  ["short", "Short"],
  ["failed", "Failed"],
  ["", "Not yet"],
];
const isUnknown = (stop) => !["delivered", "failed"].includes(stop.status);

export const hasPaperWork = (vehicle) =>
  tripsOf(vehicle).some(({ departs, stops }) => departs <= board.now && stops.some(isUnknown));

/** `eventOf` gives null for a row that is left open. */
function row(name, planned, controls, eventOf) {
  const time = input("time", clock(Math.min(planned, board.now)), {
    required: "",
    "aria-label": `${name}, at`,
  });
  const timed = (event) => event && { ...event, time: timeOn(time.value) };
  return {
    node: html("div", { class: "entry" }, time, html("b", {}, name), controls),
    event: () => timed(eventOf()),
  };
}

function milestone(name, planned, event) {
  const isDone = select(
    [
      ["yes", "Done"],
      ["", "Not yet"],
    ],
    planned <= board.now ? "yes" : "",
    { "aria-label": name },
  );
  return row(name, planned, isDone, () => (isDone.value ? event : null));
}

function stopRow(stop, vehicle) {
  const name = titleOf(stop);
  const outcome = select(OUTCOMES, stop.eta <= board.now ? "delivered" : "", { "aria-label": name });
  const kg = amount(null, { max: stop.kg, required: "", placeholder: `of ${goodsOf(stop)}` });
  const reason = input("text", null, { maxlength: 1000, placeholder: "optional" });
  const details = [
    onlyIf(html("label", {}, "Kilos handed over", kg), outcome, (value) => value === "short"),
    onlyIf(html("label", {}, "Reason", reason), outcome, (value) => ["short", "failed"].includes(value)),
  ];
  const handed = () => (outcome.value === "short" ? kg.valueAsNumber : stop.kg);
  return row(name, stop.eta, [outcome, details], () =>
    outcome.value ? outcomeEvent(stop, vehicle, outcome.value, handed(), reason.value) : null,
  );
}

export function openPaperDay(vehicle) {
  const rows = tripsOf(vehicle)
    .filter(({ departs, stops }) => departs <= board.now && stops.some(isUnknown))
    .flatMap(({ departs, returns, stops }) => [
      stops.every(({ status }) => status === "planned") &&
        milestone("Left the depot", departs, { type: "vehicle.departed", vehicle }),
      ...stops.filter(isUnknown).map((stop) => stopRow(stop, vehicle)),
      milestone("Back at the depot", returns, { type: "vehicle.returned", vehicle }),
    ])
    .filter(Boolean);
  openDesk({
    title: `Enter the day of ${vehicle}`,
    body: [
      hint("The times are the plan's. Change what the driver's sheet has otherwise."),
      html(
        "div",
        {},
        rows.map(({ node }) => node),
      ),
    ],
    verb: "Save the day",
    events: () => rows.map(({ event }) => event()).filter(Boolean),
    thanks: `The day of ${vehicle} is saved.`,
    isWide: true,
  });
}
