// Draws the driver's page: first what he has to do now, then the rest of the day.

import { actionButton, byId, html, render } from "../dom.js";
import { amounts, clock, count, day, goodsOf, joined, number, pickupOf, span, titleOf } from "../format.js";
import { changes, isOpen, trips } from "./day.js";
import { now, phone, remembered, unsent } from "./outbox.js";
import { canLocate } from "./position.js";

const seconds = (iso) => Date.parse(iso) / 1000;
const card = (kicker, ...content) =>
  html("div", { class: "task" }, html("p", { class: "kicker" }, kicker), content);
const big = (action, value, text, kind = "primary") => actionButton(action, value, `big ${kind}`, text);
const loadOf = (trip) =>
  joined(...Object.entries(trip.load_kg).map(([zone, kg]) => `${number(kg)} kg ${zone}`));
const breakLines = (breaks, when) =>
  breaks.map(([starts, ends]) => html("p", { class: "break" }, `Break ${when} ${span(starts, ends)}`));

function navigation({ location, address }) {
  const place = phone.view.is_on_earth ? `${location.lat},${location.lon}` : address;
  const href = `https://www.google.com/maps/dir/?api=1&destination=${encodeURIComponent(place)}`;
  return place && html("a", { class: "big", href, target: "_blank", rel: "noreferrer" }, "Navigate");
}

function stopCard({ key, stop, breaks }, kicker) {
  const window = stop.window && `window ${span(...stop.window.map(seconds))}`;
  return card(
    joined(kicker, clock(seconds(stop.starts)), window),
    html("h2", {}, stop.name ?? `Order ${stop.order}`),
    stop.address && html("p", {}, stop.address),
    html("p", { class: "goods" }, joined(goodsOf(stop), pickupOf(stop) && `pick up ${pickupOf(stop)}`)),
    stop.name && html("p", { class: "note" }, `Order ${stop.order}`),
    stop.warning && html("p", { class: "warning" }, stop.warning),
    stop.notes && html("p", { class: "notes" }, stop.notes),
    stop.hold && html("p", { class: "break" }, `Wait there until ${clock(seconds(stop.leaves))}`),
    breakLines(breaks, "after it,"),
    navigation(stop),
    big("delivered", key, "Delivered"),
    html(
      "div",
      { class: "pair" },
      stop.kg > 0 && big("short", key, "Short", ""),
      big("failed", key, "Failed", "danger"),
    ),
  );
}

function loadingCard(trip) {
  const lastFirst = trip.stops.filter(({ stop }) => goodsOf(stop)).reverse();
  const row = ({ stop }) =>
    html("li", {}, html("b", {}, titleOf(stop)), html("span", { class: "note" }, goodsOf(stop)));
  return card(
    joined(`Trip ${trip.number + 1}`, day(phone.view.date), count(trip.stops.length, "stop")),
    html("h2", {}, `Leave at ${clock(trip.departs)}`),
    html("p", { class: "goods" }, loadOf(trip) || "Nothing to load"),
    breakLines(trip.breaks, "first,"),
    big("departed", trip.number, "Departed"),
    html("details", {}, html("summary", {}, "Load in this order"), html("ul", {}, lastFirst.map(row))),
  );
}

function task(trip, chosen) {
  if (!phone.view.is_in_service)
    return card("Out of service", html("h2", {}, "Ask the dispatcher what to do"));
  if (!trip) return card(day(phone.view.date), html("h2", {}, trips().length ? "All done" : "No route yet"));
  if (trip.state === "planned") return loadingCard(trip);
  const ahead = trip.stops.filter(({ stop }) => stop.status === "planned");
  const next = trip.stops.filter(isOpen).find(({ key }) => key === chosen) ?? ahead[0];
  const rest = trip.stops.findLast((each) => !isOpen(each) && each.breaks.length)?.breaks ?? [];
  const due = breakLines(
    [...rest, ...(remembered("breaks") ?? [])].slice(0, 1).filter(([, ends]) => ends > now()),
    "now,",
  );
  if (next) return [due, stopCard(next, next === ahead[0] ? "Next" : "Out of turn")];
  const where = trip.ends_away ? "That was the last stop" : "Back to the depot";
  return [
    due,
    card(`By ${clock(trip.returns)}`, html("h2", {}, where), big("returned", trip.number, "Returned")),
  ];
}

function tripList(trip) {
  const row = (each) => {
    const { key, stop, breaks } = each;
    const content = [
      html("time", {}, clock(seconds(stop.starts))),
      html("b", {}, stop.name ?? stop.order),
      html("span", { class: "note" }, stop.status === "planned" ? amounts(stop.kg) : stop.status),
    ];
    const mayChoose = trip.state === "out" && isOpen(each);
    return [
      mayChoose
        ? actionButton("choose", key, "row", content)
        : html("p", { class: isOpen(each) ? "row" : "row done" }, content),
      breakLines(breaks, "at"),
    ];
  };
  return [
    html("h3", {}, joined(`Trip ${trip.number + 1}`, span(trip.departs, trip.returns), loadOf(trip))),
    breakLines(trip.breaks, "at"),
    trip.stops.map(row),
  ];
}

function notices() {
  const changed = changes() ?? [];
  const list = (lines) =>
    html(
      "ul",
      {},
      lines.map((line) => html("li", {}, line)),
    );
  return [
    changed.length > 0 &&
      html(
        "div",
        { class: "task changed" },
        html("h2", {}, "Your route has changed"),
        list(changed),
        big("seen", null, "OK", ""),
      ),
    phone.refusals.length > 0 &&
      html(
        "div",
        { class: "task refused" },
        html("h2", {}, "Not taken: ring the dispatcher"),
        list(phone.refusals),
        big("dismiss", null, "OK", ""),
      ),
  ];
}

function drawSignal() {
  const waiting = phone.view ? unsent().length : 0;
  const state = { new: "Connecting", live: "Online", lost: "No signal", ended: "Link ended" }[phone.line];
  document.body.dataset.line = phone.line;
  render(byId("signal"), joined(state, waiting > 0 && `${waiting} to send`));
}

export function draw(chosen) {
  drawSignal();
  if (phone.line === "ended" || !phone.view) {
    const text = phone.line === "ended" ? "Ask the dispatcher for a new link" : "Waiting for a signal";
    render(
      byId("now"),
      card(phone.line === "ended" && "This link has expired, or was revoked", html("h2", {}, text)),
    );
    for (const id of ["notices", "rest", "extras"]) render(byId(id));
    return;
  }
  const all = trips();
  const trip = all.find(({ state }) => state !== "done");
  const isSharing = remembered("shares");
  document.title = `${phone.view.vehicle} · coldroute`;
  render(byId("vehicle"), phone.view.vehicle);
  render(byId("notices"), notices());
  render(byId("now"), task(trip, chosen));
  render(
    byId("rest"),
    [...all.filter((each) => each.state !== "done"), ...all.filter((each) => each.state === "done")].map(
      tripList,
    ),
  );
  render(
    byId("extras"),
    trip && [
      actionButton("break", null, null, "Take a break"),
      actionButton("delayed", null, null, "I am delayed"),
    ],
    trip?.state === "out" &&
      trip.stops.some(isOpen) &&
      actionButton("returned", trip.number, null, "Returned early"),
    phone.view.is_on_earth &&
      canLocate() &&
      actionButton("share", null, null, isSharing ? "Stop sending my position" : "Send my position on trips"),
  );
}
