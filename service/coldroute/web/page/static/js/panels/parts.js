// Cost by part: the pale bar is planned, the strong one incurred.

import { board, watch } from "../board.js";
import { byId, html, render } from "../dom.js";
import { whole } from "../format.js";

const PARTS = ["dispatch", "transport", "refrigeration", "spoilage", "carbon", "lateness"];

watch(["totals"], () => {
  const { planned, incurred } = board.totals;
  const largest = Math.max(...PARTS.map((part) => planned[part])) || 1;
  const rows = PARTS.map((part) => {
    const style = `width: ${(100 * planned[part]) / largest}%; --share: ${incurred[part] / planned[part] || 0}`;
    return [
      html("dt", {}, part),
      html("dd", {}, html("span", { class: "meter", style })),
      html("dd", { class: "note" }, whole(incurred[part])),
      html("dd", {}, whole(planned[part])),
    ];
  });
  render(
    byId("parts"),
    html(
      "div",
      { class: "heading" },
      html("h2", {}, "Cost by part"),
      html("span", { class: "note" }, "so far · planned"),
    ),
    html("dl", {}, rows),
  );
});
