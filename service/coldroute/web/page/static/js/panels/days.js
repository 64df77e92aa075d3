// The days that the page can show, and what can be done with the one that it does.

import { board, watch } from "../board.js";
import { isFrozen } from "../dialogs/fixing.js";
import { actionButton, byId, html, render } from "../dom.js";
import { dateAt, day } from "../format.js";
import { dayAfter, isPastDay } from "../times.js";

function nameOf(date) {
  const today = dateAt(board.now);
  return (
    { [dayAfter(today, -1)]: "Yesterday", [today]: "Today", [dayAfter(today)]: "Tomorrow" }[date] ?? day(date)
  );
}

/** The current day has no date in the address, so that a wall screen goes on to the next. */
export const showDay = (date) =>
  (location.hash = date === board.days.current ? board.fleet.id : `${board.fleet.id}/${date}`);

watch(["days", "alerts", "fixed", "routes", "now"], () => {
  const { date } = board.fleet;
  const open = board.alerts.filter(({ state }) => state === "open").length;
  const tabs = [...new Set([...board.days.all, date])].sort().map((each) => {
    const hasNews = each === board.days.current && each !== date && open > 0;
    const tab = actionButton(
      "day",
      each,
      null,
      nameOf(each),
      hasNews && html("span", { class: "tag alarm" }, open),
    );
    tab.setAttribute("aria-pressed", each === date);
    return tab;
  });
  const isToLoad = [...board.routes.values()].flat().some(({ stops }) => stops[0]?.status === "planned");
  render(byId("days"), tabs);
  render(
    byId("day-actions"),
    isFrozen() && html("span", { class: "tag" }, "Plan frozen"),
    !isPastDay() && [
      actionButton("upload", null, "writes", "Upload a sheet"),
      board.routes.size > 0 && actionButton("paperwork", null, null, "Print lists"),
      isFrozen()
        ? actionButton("unfreeze", null, "writes", "Unfreeze")
        : isToLoad && actionButton("freeze", null, "writes", "Freeze"),
    ],
  );
  document.body.dataset.day = isPastDay() ? "past" : date === board.days.current ? "current" : "later";
});
