import { board, clear, update } from "./board.js";
import { openAlert } from "./dialogs/alert.js";
import { openFree, openFreeze, openUnfreeze } from "./dialogs/fixing.js";
import { openLink } from "./dialogs/link.js";
import { openNewOrder } from "./dialogs/new-order.js";
import { openOrder } from "./dialogs/order.js";
import { openPaperDay } from "./dialogs/paper-day.js";
import { openHire, openPutBack, openReport, openTakeOut } from "./dialogs/service.js";
import { openUpload } from "./dialogs/upload.js";
import { byId } from "./dom.js";
import "./panels/stage.js";
import "./map/map.js";
import "./panels/attention.js";
import "./panels/changes.js";
import "./panels/curves.js";
import { showDay } from "./panels/days.js";
import { downloadList, openPaperwork } from "./panels/paperwork.js";
import "./panels/parts.js";
import "./panels/timeline.js";
import "./panels/totals.js";
import "./panels/truck.js";
import "./panels/trucks.js";
import { follow } from "./stream.js";

const ACTIONS = {
  "new-order": openNewOrder,
  order: openOrder,
  alert: openAlert,
  day: showDay,
  upload: openUpload,
  paperwork: openPaperwork,
  download: downloadList,
  print: () => print(),
  freeze: openFreeze,
  unfreeze: openUnfreeze,
  free: openFree,
  hire: openHire,
  "take-out": openTakeOut,
  "put-back": openPutBack,
  report: openReport,
  "paper-day": openPaperDay,
  link: openLink,
  truck: (vehicle) => update({ chosen: vehicle ?? null }),
  view: (view) => update({ view }),
  close: (_, button) => button.closest("dialog").close(),
};

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-action]");
  if (button && board.fleet) ACTIONS[button.dataset.action](button.dataset.value, button);
});
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && !document.querySelector("dialog[open]")) update({ chosen: null });
});
byId("search").addEventListener("input", ({ target }) => update({ search: target.value }));

update({ view: "map", search: "" });
clear();
follow();
