// The driver's one dialog.

import { byId, html, render } from "../dom.js";

const dialog = byId("ask");
byId("ask-no").addEventListener("click", () => dialog.close());

/** Resolves with the form's fields by name, or with null. */
export function ask(title, verb, ...body) {
  render(byId("ask-title"), title);
  render(byId("ask-yes"), verb);
  byId("ask-body").replaceChildren(...html("div", {}, body).childNodes);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    const answer = () =>
      dialog.returnValue ? Object.fromEntries(new FormData(dialog.firstElementChild)) : null;
    dialog.addEventListener("close", () => resolve(answer()), { once: true });
  });
}

export const choices = (name, texts, chosen) =>
  texts.map((text) =>
    html(
      "label",
      { class: "choice" },
      html("input", { type: "radio", name, value: text, checked: text === chosen && "" }),
      text,
    ),
  );

export const field = (label, attributes) =>
  html("label", {}, label, html("input", { autocomplete: "off", ...attributes }));
