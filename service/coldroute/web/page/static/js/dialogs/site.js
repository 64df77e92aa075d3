// A new order's site, which stands in for its place.

import { read } from "../api.js";
import { board } from "../board.js";
import { byId, html, render } from "../dom.js";
import { joined } from "../format.js";

const input = byId("site").querySelector("input");
const described = ({ name, address }) => joined(name, address);

export const typedSite = () => (board.fleet.has_sites ? input.value.trim() : "");

export function showSiteOrPlace() {
  const hasSite = typedSite() !== "";
  byId("site").hidden = !board.fleet.has_sites;
  byId("place").hidden = hasSite;
  byId("pick").hidden = hasSite || board.fleet.coordinates === "matrix";
  for (const coordinate of byId("place").querySelectorAll("input")) coordinate.required = !hasSite;
  if (board.fleet.has_sites) suggest(typedSite());
}

async function suggest(text) {
  const address = `api/page/fleets/${board.fleet.id}/sites?like=${encodeURIComponent(text)}`;
  const sites = await read(address).catch(() => null);
  if (!sites || text !== typedSite()) return;
  const chosen = sites.find(({ id }) => id === text);
  render(
    byId("sites"),
    sites.map((site) => html("option", { value: site.id }, described(site))),
  );
  render(byId("site-found"), chosen ? described(chosen) : sites.length === 0 && "No site matches.");
}

input.addEventListener("input", showSiteOrPlace);
