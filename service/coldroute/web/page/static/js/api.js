// Requests to the daemon. Addresses are relative, so that the page works under a proxy's prefix.

import { board } from "./board.js";
import { askForToken } from "./dialogs/sign-in.js";

const TOKEN_KEY = "coldroute.token";
const PATIENCE_MS = 20000;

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

/** Sends a dispatcher's event. Returns null, or `detail` on the failure and whether it `isRefused` for good. */
export async function send(event) {
  // The daemon settles conflicts by time, so this must follow all that the viewer has seen or done.
  const time = new Date(board.now * 1000 + performance.now() - board.receivedAt).toISOString();
  const stamped = { ...event, fleet: board.fleet.id, time };
  let response;
  try {
    response = await request(`api/fleets/${board.fleet.id}/events`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(stamped),
    });
  } catch {
    return { detail: "The daemon did not answer. It is safe to try again.", isRefused: false };
  }
  if (response.ok) return null;
  const refusal = await response.json().catch(() => ({}));
  return {
    detail: refusal.detail ?? `The daemon answered ${response.status}.`,
    isRefused: response.status < 500,
  };
}
