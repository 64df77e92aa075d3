// Keeps the board in step with the daemon, through lost connections and restarts.

import { read, request } from "./api.js";
import { clear, receive } from "./board.js";
import { byId, html, render } from "./dom.js";

const RETRY_MS = 1500;
const SILENCE_MS = 15000; // The daemon pushes twice a second, so silence is a dead line.

let connection = new AbortController();

export async function follow() {
  byId("fleet").addEventListener("change", ({ target }) => (location.hash = target.value));
  addEventListener("hashchange", () => {
    connection.abort("moved");
    clear();
  });
  for (;;) {
    connection = new AbortController();
    await listen().catch((error) => console.info("The stream ended:", error));
    if (connection.signal.reason === "moved") continue;
    showLink(false);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** Returns the end of its stream's address. */
async function chooseFleet() {
  const { fleets, owned } = await read("api/fleets");
  const [asked, date] = location.hash.slice(1).split("/");
  document.body.toggleAttribute("data-reads-only", !(await read("api/page/viewer")).may_post);
  const chosen = asked || owned[0] || fleets[0];
  history.replaceState(null, "", date ? `#${chosen}/${date}` : `#${chosen}`);
  render(
    byId("fleet"),
    [...new Set([...fleets, chosen])].map((id) => html("option", {}, id)),
  );
  byId("fleet").value = chosen;
  return `${encodeURIComponent(chosen)}/stream${date ? `?date=${encodeURIComponent(date)}` : ""}`;
}

async function listen() {
  const line = connection;
  const address = await chooseFleet();
  let watchdog = setTimeout(() => line.abort(), SILENCE_MS);
  const response = await request(`api/page/fleets/${address}`, { signal: line.signal });
  if (!response.ok) throw new Error(`the stream answered ${response.status}`);
  let isFirst = true;
  for await (const parts of pushes(response)) {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => line.abort(), SILENCE_MS);
    receive(parts, isFirst);
    if (isFirst) showLink(true);
    isFirst = false;
  }
}

/** Server-sent events, read by hand because EventSource cannot send a token. */
async function* pushes(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const messages = (unfinished + chunk.value).split("\n\n");
    unfinished = messages.pop();
    for (const message of messages) yield JSON.parse(message.slice("data:".length));
  }
}

function showLink(isLive) {
  document.body.dataset.link = isLive ? "live" : "lost";
  render(byId("link"), isLive ? "Live" : "Reconnecting");
}
