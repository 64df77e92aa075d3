import { board } from "../board.js";
import { html } from "../dom.js";
import { ask, choices, field } from "./ask.js";
import { changes, currentTrip, isOpen, outline, tripId, trips } from "./day.js";
import { now, phone, remember, remembered, report, sync } from "./outbox.js";
import { canLocate, follow } from "./position.js";
import { draw } from "./screen.js";

const SYNC_MS = 5000;
const DOUBLE_TAP_MS = 700; // The next stop's button comes up under the same thumb.
const WHY_FAILED = ["Closed", "Nobody there", "Refused", "No access"];
const WHY_SHORT = ["Damaged", "Not on the van", "Refused in part"];
let [chosen, lastPress] = [null, 0];

const stopOf = (key) =>
  trips()
    .flatMap(({ stops }) => stops)
    .find((each) => each.key === key);
const reasonFields = (usual) => [
  choices("usual", usual),
  field("Or in your words", { name: "own", maxlength: 900 }),
];
const reasonIn = ({ usual, own }) => [usual, own.trim()].filter(Boolean).join(": ") || null;

function confirm(type, { key, stop, breaks }, fields) {
  report(type, { order: { id: stop.order, date: stop.date ?? phone.view.date }, ...fields }, key);
  remember(
    "breaks",
    breaks.map(([starts, ends]) => [Math.max(starts, now()), Math.max(starts, now()) + ends - starts]),
  );
  chosen = null;
}

async function minutesOf(title, type, usual) {
  const answer = await ask(
    title,
    "Report",
    choices(
      "minutes",
      usual.map((n) => `${n} min`),
      `${usual[1]} min`,
    ),
  );
  if (answer) report(type, { minutes: parseInt(answer.minutes) });
}

function noteSeen() {
  remember("seen", { date: phone.view.date, stops: outline() });
  if (phone.view.revision) report("route.accepted", { revision: phone.view.revision });
}

const ACTIONS = {
  departed: (number) => report("vehicle.departed", {}, tripId(number)),
  delivered: (key) => confirm("order.delivered", stopOf(key), { kg: stopOf(key).stop.kg }),
  async short(key) {
    const each = stopOf(key);
    const kg = {
      name: "kg",
      type: "number",
      inputmode: "decimal",
      min: 0,
      max: each.stop.kg,
      step: "any",
      required: "",
    };
    const answer = await ask(
      "Delivered short",
      "Report",
      field(`Kilos handed over, of ${each.stop.kg}`, kg),
      reasonFields(WHY_SHORT),
    );
    if (answer) confirm("order.delivered", each, { kg: Number(answer.kg), reason: reasonIn(answer) });
  },
  async failed(key) {
    const each = stopOf(key);
    const answer = await ask("Why could it not be delivered?", "Report", reasonFields(WHY_FAILED));
    if (answer) confirm("order.failed", each, { reason: reasonIn(answer) });
  },
  async returned(number) {
    const left = trips()[number].stops.filter(isOpen).length;
    const warning = html("p", {}, `The dispatcher will be asked about the ${left} you have not reported.`);
    if (!left || (await ask("Back with stops left?", "Returned", warning)))
      report("vehicle.returned", {}, tripId(number));
  },
  break: () => minutesOf("A break, from now", "break.taken", [15, 30, 45]),
  delayed: () => minutesOf("Delayed by about", "vehicle.delayed", [10, 20, 30, 60]),
  choose: (key) => ((chosen = key), scrollTo(0, 0)),
  seen: noteSeen,
  dismiss: () => (phone.refusals = []),
  share: () => remember("shares", !remembered("shares")),
};

function refresh() {
  if (phone.view) {
    board.fleet = { timezone: phone.view.timezone };
    if (changes() === null && phone.view.trips.length) noteSeen();
    const isOut = phone.line !== "ended" && currentTrip()?.state === "out";
    if (canLocate()) follow(isOut && remembered("shares") === true, () => remember("shares", false));
  }
  draw(chosen);
}

async function keepInStep() {
  await sync();
  refresh();
  setTimeout(keepInStep, SYNC_MS);
}

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-action]");
  if (!button || (button.classList.contains("primary") && performance.now() - lastPress < DOUBLE_TAP_MS))
    return;
  if (button.classList.contains("primary")) lastPress = performance.now();
  await ACTIONS[button.dataset.action](button.dataset.value);
  refresh();
  sync().then(refresh);
});
addEventListener("online", () => sync().then(refresh));
addEventListener("hashchange", () => location.reload());
navigator.serviceWorker?.register("driver-worker.js", { scope: "driver" }).catch(() => {});
refresh();
keepInStep();
