// The choice between the map and the timeline, and their legend.

import { board, watch } from "../board.js";
import { byId, html, render } from "../dom.js";
import { number } from "../format.js";
import { swatch } from "../zones.js";

const hasBreaks = () => [...board.routes.values()].flat().some(({ breaks }) => breaks.length);

watch(["view", "routes"], () => {
  const hasMap = board.fleet.coordinates !== "matrix";
  const view = hasMap ? board.view : "timeline";
  byId("views").hidden = !hasMap;
  for (const button of byId("views").children) {
    button.setAttribute("aria-pressed", button.dataset.value === view);
    byId(button.dataset.value).hidden = button.dataset.value !== view;
  }
  render(
    byId("legend"),
    board.fleet.zones.map(({ id, setpoint_c }) =>
      html("span", {}, swatch(id), id, html("small", {}, `${number(setpoint_c)} °C`)),
    ),
    html("span", {}, html("i", { class: "swatch hollow" }), "done"),
    view === "timeline" && hasBreaks() && html("span", {}, html("i", { class: "swatch break" }), "break"),
  );
});
