// Everything that needs a person on the day that is shown, the most urgent first.

import { allOrders, board, keyOf, watch } from "../board.js";
import { nameOf, ordersOf } from "../dialogs/alert.js";
import { actionButton, byId, html, render } from "../dom.js";
import { clock, count, joined, number, titleOf } from "../format.js";
import { isLaterDay, isPastDay } from "../times.js";

const MOST_SHOWN = 200;
const MOST_OF_ONE_CAUSE = 3;
const MISSED = { failed: "Failed", short: "Short", unconfirmed: "Unconfirmed", not_served: "Not served" };

const about = (order, tag, detail) => ({
  tag,
  title: titleOf(order),
  detail,
  action: "order",
  value: keyOf(order),
});

function ofAlert(alert, position) {
  const { kind, vehicle, orders, detail, state, note, date } = alert;
  const [only] = orders.length === 1 ? ordersOf(alert) : [];
  const common = { tag: nameOf(alert), detail: joined(detail, note), position, isSeen: state !== "open" };
  if (kind === "undelivered")
    return { ...common, title: count(orders.length, "order"), action: "day", value: date };
  if (only) return { ...about(only), ...common, title: joined(titleOf(only), vehicle) };
  if (vehicle) return { ...common, title: vehicle, action: "truck", value: vehicle };
  return { ...common, title: count(orders.length, "order"), action: "alert", value: position };
}

/** A van of which nothing was heard is one row, however many stops it had. */
function ofPastDay() {
  const isUnheard = ({ state, vehicle }) => vehicle && ["unconfirmed", "not_served"].includes(state);
  const unheard = Map.groupBy(board.owed.filter(isUnheard), ({ vehicle }) => vehicle);
  const vans = [...unheard].map(([vehicle, stops]) => ({
    tag: "No word",
    title: vehicle,
    detail: `${count(stops.length, "stop")}; enter its day`,
    action: "truck",
    value: vehicle,
  }));
  const others = board.owed.filter((entry) => !isUnheard(entry));
  const detailOf = ({ kg, vehicle, reason }) => joined(`${number(kg)} kg`, vehicle, reason);
  return [...vans, ...others.map((entry) => about(entry, MISSED[entry.state], detailOf(entry)))];
}

function ofLaterDay() {
  const leftOut = allOrders().filter(({ status }) => status === "unassigned");
  return [...Map.groupBy(leftOut, ({ why }) => why.replace(/[\d.]+/g, "")).values()].flatMap((orders) => [
    ...orders.slice(0, MOST_OF_ONE_CAUSE).map((order) => about(order, "Unassigned", order.why)),
    ...(orders.length > MOST_OF_ONE_CAUSE
      ? [{ tag: "Unassigned", title: `${orders.length - MOST_OF_ONE_CAUSE} more like that` }]
      : []),
  ]);
}

const items = () => [
  ...(isPastDay() ? ofPastDay() : isLaterDay() ? ofLaterDay() : board.alerts.map(ofAlert)),
  ...board.warnings.map((detail) => ({ tag: "Plan", detail })),
  ...board.refusals.map(({ time, event, detail }) => ({ tag: "Refused", title: event, detail, time })),
];

const isPressing = ({ action, isSeen }) => action && !isSeen;

function row(item) {
  const { tag, title, detail, time, action, value, position, isSeen } = item;
  const content = [
    html("span", { class: isPressing(item) ? "tag alarm" : "tag" }, tag),
    html("b", {}, title),
    html("time", {}, time && clock(time)),
    html("span", { class: "detail" }, detail),
  ];
  return html(
    "li",
    {},
    action ? actionButton(action, value, "notice", content) : html("div", { class: "notice" }, content),
    position !== undefined && !isSeen && actionButton("alert", position, "plain writes", "Acknowledge"),
  );
}

watch(["alerts", "owed", "days", "waiting", "routes", "warnings", "refusals"], () => {
  const all = items();
  const pressing = all.filter(isPressing).length;
  const mood = pressing ? "alarm" : all.length ? "" : "fine";
  const verdict = html("span", { class: `tag ${mood}` }, pressing || all.length || "All clear");
  const more =
    all.length > MOST_SHOWN && html("li", { class: "empty" }, `and ${all.length - MOST_SHOWN} more`);
  render(
    byId("attention"),
    html(
      "div",
      { class: "heading" },
      html("h2", {}, isPastDay() ? "Not delivered" : "Needs attention"),
      verdict,
    ),
    all.length > 0 && html("ul", { class: "scroll" }, all.slice(0, MOST_SHOWN).map(row), more),
  );
});
