// What the dispatcher's dialogs have in common.

import { newEventId, send } from "../api.js";
import { board } from "../board.js";
import { byId, html, render } from "../dom.js";

const TOAST_MS = 5000;
let toastTimer;

export function toast(text) {
  render(byId("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => render(byId("toast")), TOAST_MS);
}

/** Opens a dialog whose form sends the event or events that `eventOf` makes. It stays open on a refusal. */
export function openForm(dialog, eventOf, thanks) {
  const form = dialog.querySelector("form");
  const fault = form.querySelector(".fault");
  // One id until the event is refused or edited, so that a second press or a retry cannot double it.
  let id = newEventId();
  form.oninput = () => (id = newEventId());
  form.onsubmit = async (submission) => {
    submission.preventDefault();
    const failure = await sendUnder(id, eventOf);
    render(fault, failure?.fault);
    if (failure?.isRefused) id = newEventId();
    if (failure) return fault.scrollIntoView({ block: "nearest" });
    dialog.close();
    form.reset();
    toast(thanks);
  };
  render(fault);
  dialog.showModal();
}

async function sendUnder(id, eventOf) {
  try {
    return await send([eventOf()].flat().map((event, at) => ({ id: `${id}-${at}`, ...event })));
  } catch (error) {
    if (typeof error === "string") return { fault: error, isRefused: true };
    throw error;
  }
}

/** Asks before sending an event that is hard to take back. */
export function confirmEvent({ title, effect, verb, event, thanks }) {
  render(byId("confirm-title"), title);
  render(byId("confirm-effect"), effect);
  render(byId("confirm-yes"), verb);
  openForm(byId("confirm"), () => event, thanks);
}

export function listTrucks(select, pinned) {
  const options = [...board.trucks.keys()].map((id) => html("option", {}, id));
  render(select, html("option", { value: "" }, "Any truck"), options);
  select.value = pinned ?? "";
}
