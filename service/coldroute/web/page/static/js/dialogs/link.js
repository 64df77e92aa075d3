// The link, and its QR code, that opens one truck's page on a phone.

import { ask, stamped } from "../api.js";
import { board } from "../board.js";
import { html, render, svg } from "../dom.js";
import { clock, dateAt, day } from "../format.js";
import { hint, input, labelled, openDesk, select } from "./desk.js";

const LIVES = [
  ["1", "One day"],
  ["7", "A week"],
  ["30", "30 days"],
  ["365", "A year"],
];
const QUIET_ZONE = 4;

function picture(rows) {
  const squares = rows.flatMap((row, y) =>
    [...row].map((cell, x) => (cell === "1" ? `M${x} ${y}h1v1h-1z` : "")),
  );
  const box = [-QUIET_ZONE, -QUIET_ZONE, rows.length + 2 * QUIET_ZONE, rows.length + 2 * QUIET_ZONE];
  const attributes = {
    class: "qr",
    viewBox: box.join(" "),
    role: "img",
    "aria-label": "QR code of the link",
  };
  return svg("svg", attributes, svg("path", { d: squares.join("") }));
}

export function openLink(vehicle) {
  const expires = board.trucks.get(vehicle).link_expires;
  const life = select(LIVES, "7");
  const make = html("button", { type: "button" }, "Make a link");
  const made = html("div", { class: "effect", role: "status", hidden: "" });
  make.addEventListener("click", async () => {
    const asked = { vehicle, expires: new Date((board.now + life.value * 86400) * 1000).toISOString() };
    const page = new URL("driver", location.href).href;
    const answer = await ask("links", JSON.stringify(stamped({ ...asked, page })));
    const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
    made.hidden = false;
    render(
      made,
      answer.fault
        ? html("p", { class: "fault" }, answer.fault)
        : [
            picture(answer.code),
            labelled("Link, shown only now", input("text", answer.url, { readonly: "" })),
            isLocal &&
              hint("A phone cannot reach this address. Open the page by the daemon's public one first."),
          ],
    );
  });
  openDesk({
    title: `The driver's link for ${vehicle}`,
    body: [
      hint(
        `It shows the route of ${vehicle}, and reports for it, and nothing else.`,
        expires && ` A link works until ${day(dateAt(expires))}, ${clock(expires)}.`,
      ),
      html("div", { class: "fields ends" }, labelled("Works for", life), make),
      made,
    ],
    verb: expires && "Revoke its links",
    events: () => ({ type: "links.revoked", vehicle }),
    thanks: `No link of ${vehicle} works any more.`,
  });
}
