import { board } from "../board.js";
import { byId, html, render } from "../dom.js";
import { clock } from "../format.js";
import { pickPlace } from "../map/pick.js";
import { isLaterDay } from "../times.js";
import { listTrucks, openForm, toast } from "./form.js";
import { listRules, typedRules } from "./order-rules.js";
import { showSiteOrPlace, typedSite } from "./site.js";

export const PLACE_FIELDS = {
  geo: { lat: "Latitude", lon: "Longitude" },
  plane: { x_km: "East, km", y_km: "North, km" },
  matrix: { index: "Row of the travel matrix" },
};

const dialog = byId("new-order");
const fields = dialog.querySelector("form").elements;
const placeFields = () => Object.entries(PLACE_FIELDS[board.fleet.coordinates]);

export function openNewOrder() {
  render(
    fields.zone,
    board.fleet.zones.map(({ id }) => html("option", { value: id }, id)),
  );
  render(
    byId("place"),
    placeFields().map(([name, label]) =>
      html("label", {}, label, html("input", { name, type: "number", step: "any", required: "" })),
    ),
  );
  showSiteOrPlace();
  listRules();
  listTrucks(fields.vehicle, fields.vehicle.value);
  openForm(
    dialog,
    () => ({ type: "order.created", order: typedOrder() }),
    "Order added. The next plan will have it.",
  );
}

function typedOrder() {
  const { order, customer, zone, kg, opens, closes, minutes, vehicle } = fields;
  const window = [opens.value || clock(board.fleet.opens), closes.value || clock(board.fleet.closes)];
  const place = placeFields().map(([name]) => [name, fields[name].valueAsNumber]);
  return {
    id: order.value.trim(),
    date: isLaterDay() ? board.fleet.date : null,
    name: customer.value.trim() || null,
    zone: zone.value,
    kg: kg.valueAsNumber || 0,
    ...(typedSite() ? { site: typedSite() } : { location: Object.fromEntries(place) }),
    window: opens.value || closes.value ? window : null,
    service_minutes: minutes.valueAsNumber || 0,
    vehicle: vehicle.value || null,
    ...typedRules(),
  };
}

byId("pick").addEventListener("click", async () => {
  dialog.close();
  toast("Click the order's place on the map, or press Escape.");
  const location = await pickPlace();
  for (const [name, value] of Object.entries(location ?? {})) fields[name].value = value;
  toast(null);
  openNewOrder();
});
