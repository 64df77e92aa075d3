// What became of a stop: delivered, short or failed, now or after the fact.

import { board, isDone, referenceOf } from "../board.js";
import { html } from "../dom.js";
import { clock, titleOf } from "../format.js";
import { isPastDay, stated } from "../times.js";
import { amount, columns, input, labelled, onlyIf, openDesk, select } from "./desk.js";
import { factsOf } from "./order-facts.js";

export const OUTCOMES = [
  ["delivered", "It was delivered"],
  ["short", "It was delivered short"],
  ["failed", "It was not delivered"],
];

export const outcomeEvent = (stop, vehicle, outcome, kg, reason) => ({
  type: outcome === "failed" ? "order.failed" : "order.delivered",
  vehicle,
  order: referenceOf(stop),
  ...(outcome !== "failed" && { kg }),
  reason: outcome === "delivered" ? null : reason.trim() || null,
});

export function openOutcome(stop, parts) {
  const owed = board.owed.find(({ order }) => order === stop.order);
  const isSettled = isDone(stop) && stop.status !== "unconfirmed";
  const whole = stop.kg + (stop.status === "delivered" && owed?.state === "short" ? owed.kg : 0);
  // A van that is heard from is reported on as it goes. One that is not was probably about on time.
  const isAsPlanned =
    isPastDay() || stop.status === "unconfirmed" || board.trucks.get(stop.vehicle)?.is_silent;
  const outcome = select([["", "Choose"], ...OUTCOMES], "", { required: "" });
  const vehicle = select(
    [...board.trucks.keys()].map((id) => [id]),
    stop.vehicle ?? owed?.vehicle,
  );
  const time = input("time", clock(isAsPlanned ? Math.min(stop.eta ?? board.now, board.now) : board.now), {
    required: "",
  });
  const kg = amount(null, { max: whole, required: "" });
  const reason = input("text", null, { maxlength: 1000, placeholder: "optional" });
  openDesk({
    title: `What became of order ${titleOf(stop)}?`,
    body: [
      html("dl", {}, factsOf(parts)),
      labelled("The driver says", outcome),
      columns(
        !isSettled && labelled("At", time),
        !isDone(stop) && labelled("By", vehicle),
        onlyIf(labelled("Kilos handed over", kg), outcome, (value) => value === "short"),
      ),
      onlyIf(labelled("Reason", reason), outcome, (value) => ["short", "failed"].includes(value)),
    ],
    verb: "Save answer",
    events: () => {
      const handed = outcome.value === "short" ? kg.valueAsNumber : whole;
      const event = outcomeEvent(stop, vehicle.value, outcome.value, handed, reason.value);
      return isSettled ? event : { ...event, ...stated(time.value) }; // A correction has to be the later word.
    },
    thanks: "Answer saved.",
  });
}
