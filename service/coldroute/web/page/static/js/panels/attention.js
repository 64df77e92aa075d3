// Everything that needs a person, the most urgent first.

import { allOrders, board, isDone, keyOf, watch } from "../board.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, joined, lateness, number, titleOf } from "../format.js";

const MOST_SHOWN = 200;
const ALERT_NAMES = { excursion: "Temperature", silent: "Silent", unconfirmed: "Unconfirmed", at_risk: "At risk" };

function items() {
  const orders = allOrders();
  const about = (order, tag, detail) => ({
    tag,
    title: titleOf(order),
    detail,
    action: "order",
    value: keyOf(order),
  });
  const stopOf = ({ kind, vehicle, order }) =>
    orders.find(
      (found) =>
        found.order === order &&
        found.vehicle === vehicle &&
        (kind === "at_risk" ? !isDone(found) : found.status === kind),
    );
  const isListedAsLate = (alert) => alert.kind === "at_risk" && stopOf(alert)?.late_minutes > 0;
  return [
    ...board.alerts.filter((alert) => !isListedAsLate(alert)).map(({ kind, vehicle, order, detail }) => {
      const tag = ALERT_NAMES[kind] ?? kind;
      const stop = stopOf({ kind, vehicle, order });
      if (stop) return { ...about(stop, tag, detail), title: joined(titleOf(stop), vehicle) };
      return { tag, title: vehicle, detail, action: "truck", value: vehicle };
    }),
    ...orders
      .filter((order) => order.status === "unassigned")
      .map((order) =>
        about(order, "Unassigned", joined(order.is_rest && `The last ${number(order.kg)} kg`, order.why)),
      ),
    ...orders
      .filter((order) => order.late_minutes > 0 && !isDone(order))
      .map((stop) => about(stop, "Late", `${stop.vehicle} comes at ${clock(stop.eta)}, ${lateness(stop)}`)),
    ...board.warnings.map((detail) => ({ tag: "Plan", detail })),
    ...board.refusals.map(({ time, event, detail }) => ({ tag: "Refused", title: event, detail, time })),
  ];
}

function row({ tag, title, detail, time, action, value }) {
  const content = [
    html("span", { class: action ? "tag alarm" : "tag" }, tag),
    html("b", {}, title),
    html("time", {}, time && clock(time)),
    html("span", { class: "detail" }, detail),
  ];
  return html(
    "li",
    {},
    action ? actionButton(action, value, "notice", content) : html("div", { class: "notice" }, content),
  );
}

watch(["alerts", "waiting", "routes", "warnings", "refusals"], () => {
  const all = items();
  const mood = all.some((item) => item.action) ? "alarm" : all.length ? "" : "fine";
  const verdict = html("span", { class: `tag ${mood}` }, all.length || "All clear");
  const more =
    all.length > MOST_SHOWN && html("li", { class: "empty" }, `and ${all.length - MOST_SHOWN} more`);
  render(
    byId("attention"),
    html("div", { class: "heading" }, html("h2", {}, "Needs attention"), verdict),
    all.length > 0 && html("ul", { class: "scroll" }, all.slice(0, MOST_SHOWN).map(row), more),
  );
});
