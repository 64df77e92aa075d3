// Requests to the daemon. Addresses are relative, so that the page works under a proxy's prefix.

import { board } from "./board.js";
import { askForToken } from "./dialogs/sign-in.js";

const TOKEN_KEY = "coldroute.token";
const PATIENCE_MS = 20000;
const AT_ONCE = 50;
const MOST_NAMED = 5;

/** `fetch`, with the access token, which it asks for when the daemon wants one. */
export async function request(path, options = {}) {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN_KEY);
    const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
    const response = await fetch(path, { signal: AbortSignal.timeout(PATIENCE_MS), ...options, headers });
    if (response.status !== 401) return response;
    sessionStorage.setItem(TOKEN_KEY, await askForToken(token !== null));
  }
}

export async function read(path) {
  const response = await request(path);
  if (!response.ok) throw new Error(`${path} answered ${response.status}`);
  return response.json();
}

export const newEventId = () => `page-${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;

/** The daemon settles conflicts by time, so an event must follow all that the viewer has seen or done. */
export function stamped(event) {
  const time = new Date(board.now * 1000 + performance.now() - board.receivedAt).toISOString();
  return { id: newEventId(), time, ...event, fleet: board.fleet.id };
}

/** Posts to the page's own addresses. A failure has a `fault`, and says whether it `isRefused` for good. */
export async function ask(path, body) {
  const options = { method: "POST", body, signal: AbortSignal.timeout(3 * PATIENCE_MS) };
  const response = await request(`api/page/fleets/${board.fleet.id}/${path}`, options).catch(() => null);
  if (!response) return { fault: "The daemon did not answer. It is safe to try again.", isRefused: false };
  const answer = await response.json().catch(() => ({}));
  if (response.ok) return answer;
  return {
    fault: answer.detail ?? `The daemon answered ${response.status}.`,
    isRefused: response.status < 500,
  };
}

/** Sends events in their order. Returns null, or a failure as `ask` does. */
export async function send(events) {
  const refusals = [];
  for (let first = 0; first < events.length; first += AT_ONCE) {
    const batch = events.slice(first, first + AT_ONCE).map(stamped);
    const { answers, ...failure } = await ask("events", JSON.stringify({ events: batch }));
    if (!answers) return failure;
    refusals.push(...answers.flatMap(({ detail }) => detail ?? []));
  }
  if (refusals.length === 0) return null;
  const tally =
    events.length > 1 ? `${refusals.length} of ${events.length} were refused, and the rest are in: ` : "";
  return { fault: tally + refusals.slice(0, MOST_NAMED).join("; "), isRefused: true };
}
