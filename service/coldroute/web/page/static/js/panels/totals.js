// The clock, and the day's headline figures.

import { board, watch } from "../board.js";
import { byId, html, render } from "../dom.js";
import { clock, count, dateAt, day, joined, number } from "../format.js";
import { isLaterDay, isPastDay } from "../times.js";

const sum = (values) => values.reduce((total, value) => total + (value ?? 0), 0);

const figure = (label, value, unit, note) =>
  html(
    "div",
    { class: "card" },
    html("dt", {}, label),
    html("dd", { class: "figure" }, value, html("small", {}, unit)),
    html("dd", { class: "note" }, note),
  );

watch(["now"], () => {
  document.title = `${board.fleet.id} · coldroute`;
  render(byId("clock"), html("span", {}, day(dateAt(board.now))), html("b", {}, clock(board.now)));
});

watch(["totals", "routes", "days"], () => {
  const { orders, late, vehicles, planned, incurred } = board.totals;
  const wanted = sum(Object.values(orders)) - (orders.cancelled ?? 0);
  const trouble = joined(
    late > 0 && `${late} late`,
    orders.unassigned > 0 && `${orders.unassigned} unassigned`,
    orders.failed > 0 && `${orders.failed} failed`,
    orders.not_served > 0 && `${orders.not_served} not served`,
    orders.unconfirmed > 0 && `${orders.unconfirmed} unconfirmed`,
  );
  const out = sum([vehicles.driving, vehicles.serving, vehicles.returning]);
  const distance = `${number(incurred.km)} of ${number(planned.km)} km`;
  const used = board.routes.size;
  if (isLaterDay()) {
    render(
      byId("totals"),
      figure(
        "Planned",
        number(orders.planned),
        `of ${count(wanted, "order")}`,
        trouble || day(board.fleet.date),
      ),
      figure(
        "Trucks needed",
        number(used),
        `of ${count(board.trucks.size, "truck")}`,
        `${number(planned.km)} km`,
      ),
      figure("Planned cost", number(planned.total), board.fleet.currency),
      figure("Planned CO₂", number(planned.co2_kg), "kg"),
    );
    return;
  }
  render(
    byId("totals"),
    figure(
      "Delivered",
      number(orders.delivered ?? 0),
      `of ${count(wanted, "order")}`,
      trouble || "None late",
    ),
    figure(
      isPastDay() ? "Trucks used" : "On the road",
      number(isPastDay() ? used : out),
      `of ${count(board.trucks.size, "truck")}`,
      distance,
    ),
    figure("Planned cost", number(planned.total), board.fleet.currency, `${number(incurred.total)} so far`),
    figure("Planned CO₂", number(planned.co2_kg), "kg", `${number(incurred.co2_kg)} kg so far`),
  );
});
