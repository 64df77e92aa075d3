// An order sheet: the daemon says what it would change, and nothing does until the dispatcher agrees.

import { ask } from "../api.js";
import { board } from "../board.js";
import { html, render } from "../dom.js";
import { count } from "../format.js";
import { isPastDay } from "../times.js";
import { columns, input, labelled, maySend, openDesk } from "./desk.js";

const MOST_LINES = 300;
const WORDS = { "sent before": "unchanged", refused: "not taken" };

function described({ counts, lines, remarks }) {
  const figures = Object.entries(counts).map(([outcome, number]) => `${number} ${WORDS[outcome] ?? outcome}`);
  const more = lines.length > MOST_LINES && html("li", {}, `and ${lines.length - MOST_LINES} more`);
  return [
    html("b", {}, figures.join(", ") || "The sheet has no orders."),
    remarks.map((remark) => html("p", { class: "note" }, remark)),
    html(
      "ul",
      { class: "listing" },
      lines.slice(0, MOST_LINES).map((line) => html("li", {}, line)),
      more,
    ),
  ];
}

export function openUpload() {
  const file = html("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods" });
  const date = input("date", isPastDay() ? board.days.current : board.fleet.date, { required: "" });
  const options = {
    column: input("text", null, { placeholder: "kg=Weight; id=Ref" }),
    where: input("text", null, { placeholder: "Depot=North" }),
  };
  const tab = input("text", null, { placeholder: "the one left open" });
  const encoding = input("text", null, { placeholder: "such as cp1252 or gbk" });
  const effect = html("div", { class: "effect", role: "status", hidden: "" });
  const cancels = html("input", { type: "checkbox" });
  const cancelling = html("label", { class: "tick", hidden: "" }, cancels, html("span", {}));
  let [changes, asked] = [null, 0];
  const events = () =>
    changes ? [...changes.events, ...(cancels.checked ? changes.cancellations : [])] : [];

  async function tryIt() {
    const [mine, sheet] = [++asked, file.files[0]];
    [changes, effect.hidden, cancelling.hidden] = [null, !sheet, true];
    maySend(false);
    if (!sheet) return;
    render(effect, html("p", { class: "note" }, "Reading…"));
    const query = new URLSearchParams({ name: sheet.name, date: date.value, tab: tab.value });
    query.set("encoding", encoding.value.trim());
    for (const [name, { value }] of Object.entries(options))
      value
        .split(";")
        .filter((part) => part.trim())
        .forEach((part) => query.append(name, part));
    const answer = await ask(`sheet?${query}`, sheet);
    if (mine !== asked) return;
    render(effect, answer.fault ? html("p", { class: "fault" }, answer.fault) : described(answer));
    if (answer.fault) return;
    changes = answer;
    cancelling.hidden = answer.cancellations.length === 0;
    render(
      cancelling.lastChild,
      `Cancel the ${count(answer.cancellations.length, "order")} no longer on the sheet`,
    );
    maySend(events().length > 0);
  }
  for (const control of [file, date, tab, encoding, ...Object.values(options)])
    control.addEventListener("change", tryIt);
  cancels.addEventListener("change", () => maySend(events().length > 0));
  openDesk({
    title: "Upload an order sheet",
    body: [
      columns(labelled("CSV file or workbook", file), labelled("Rows with no date are for", date)),
      html(
        "details",
        {},
        html("summary", {}, "Name columns, or pick rows"),
        columns(
          labelled("Columns (--column)", options.column),
          labelled("Only rows with (--where)", options.where),
          labelled("The workbook's sheet", tab),
          labelled("A CSV file's encoding", encoding),
        ),
      ),
      effect,
      cancelling,
    ],
    verb: "Apply the changes",
    events,
    thanks: "The sheet is in. The next plan will have it.",
    isWide: true,
  });
  maySend(false);
}
