import { byId, render } from "../dom.js";

const dialog = byId("sign-in");
const form = dialog.querySelector("form");

/** Resolves with the token that the viewer types. */
export function askForToken(wasRefused) {
  render(form.querySelector(".fault"), wasRefused && "The daemon did not accept that token.");
  form.reset();
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(form.elements.token.value.trim()), { once: true });
  });
}
