// The one dialog that most of the dispatcher's actions fill, and the fields that they fill it with.

import { byId, html, render } from "../dom.js";
import { openForm } from "./form.js";

const dialog = byId("desk");

/** `events` gives one event or several. It may throw a sentence, which the dialog shows. */
export function openDesk({ title, body, verb, events, thanks, isWide }) {
  document.querySelector("dialog[open]")?.close();
  render(byId("desk-title"), title);
  render(byId("desk-yes"), verb);
  byId("desk-yes").hidden = !verb;
  byId("desk-yes").disabled = false;
  byId("desk-body").replaceChildren(...html("div", {}, body).childNodes);
  dialog.classList.toggle("wide", Boolean(isWide));
  openForm(dialog, events, thanks);
}

export const maySend = (isAllowed) => (byId("desk-yes").disabled = !isAllowed);

export const labelled = (text, control) => html("label", {}, text, control);

export const columns = (...fields) => html("div", { class: "fields" }, fields);

export const hint = (...text) => html("p", { class: "note" }, text);

export const input = (type, value, attributes = {}) =>
  html("input", { type, value, autocomplete: "off", ...attributes });

export const amount = (value, attributes = {}) =>
  input("number", value, { min: 0, step: "any", ...attributes });

/** `options` are pairs of a value and its text. */
export function select(options, chosen, attributes = {}) {
  const items = options.map(([value, text]) =>
    html("option", { value, selected: value === chosen && "" }, text ?? value),
  );
  return html("select", attributes, items);
}

/** Shows a field only while `isWanted` says so. A hidden field is not checked. */
export function onlyIf(label, trigger, isWanted) {
  const follow = () => (label.hidden = label.querySelector("input").disabled = !isWanted(trigger.value));
  trigger.addEventListener("change", follow);
  follow();
  return label;
}
