// Pick lists, loading lists and drivers' sheets, on the screen as they will print.

import { read, request } from "../api.js";
import { board } from "../board.js";
import { toast } from "../dialogs/form.js";
import { byId, html, render } from "../dom.js";
import { clock, day, fine, joined } from "../format.js";

const dialog = byId("paperwork");
const HEADINGS = { kg: "kg", leaves: "Leaves", stop: "Stop" };
const LAST_COLUMN = { pick: "Picked", loading: "Loaded", drivers: "Time, and signature" };
let shown = "pick";

const addressOf = (form) => `api/fleets/${board.fleet.id}/lists/${shown}.${form}?date=${board.fleet.date}`;
const headingOf = (name) => HEADINGS[name] ?? name[0].toUpperCase() + name.slice(1);
const cellOf = (value) => (typeof value === "number" ? fine(value) : value);

function sheet({ title, summary, rows }, allColumns, stamp) {
  const columns = allColumns.filter((name) => rows.some((row) => row[name] || row[name] === 0));
  const line = (row) =>
    html(
      "tr",
      { class: row.order === undefined ? "aside" : null },
      columns.map((name) => html("td", { class: name }, cellOf(row[name]))),
      html("td", { class: "by-hand" }),
    );
  // In the table's head, so that every page of a long list says whose it is.
  const head = html(
    "th",
    { colspan: columns.length + 1 },
    html("div", {}, html("h2", {}, title), html("small", {}, stamp)),
    html("p", {}, summary),
  );
  const headings = columns.map((name) => html("th", { class: name }, headingOf(name)));
  return html(
    "table",
    { class: shown },
    html(
      "thead",
      {},
      html("tr", { class: "title" }, head),
      html("tr", {}, headings, html("th", {}, LAST_COLUMN[shown])),
    ),
    html("tbody", {}, rows.map(line)),
  );
}

export async function openPaperwork(kind) {
  const mine = (shown = kind ?? shown);
  for (const tab of byId("paper-kinds").children)
    tab.setAttribute("aria-pressed", tab.dataset.value === shown);
  byId("sheets").replaceChildren();
  if (!dialog.open) dialog.showModal();
  const list = await read(addressOf("json")).catch(() => null);
  if (mine !== shown) return;
  const stamp =
    list &&
    joined(board.fleet.id, day(list.date), `revision ${list.revision}`, `printed ${clock(board.now)}`);
  const nothing = list ? "Nothing is left to pick or load on this day." : "This day has no plan yet.";
  const sheets = list?.tables.map((table) => sheet(table, list.columns, stamp)) ?? [];
  render(byId("sheets"), sheets.length ? sheets : html("p", { class: "empty" }, nothing));
}

export async function downloadList() {
  const response = await request(addressOf("csv")).catch(() => null);
  if (!response?.ok) return toast("The list could not be downloaded.");
  const href = URL.createObjectURL(await response.blob());
  html("a", { href, download: `${board.fleet.id}-${board.fleet.date}-${shown}.csv` }).click();
  URL.revokeObjectURL(href);
}
