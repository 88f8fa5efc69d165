// A result's rows, a page at a time. Arrow keys move among them, and Enter chooses one.
import { counted, html, note } from "./dom.js";

const PAGE = 100;

function cell(text, column) {
  if (text === null) {
    return html("td", { class: column.numeric ? "null numeric" : "null" }, "NULL");
  }
  const rounded = column.numeric && /\.\d{7}/.test(text) ? String(Number(Number(text).toPrecision(7))) : text;
  const shown = /^-?\d{7}/.test(text) ? text : rounded;
  return html("td", { class: column.numeric ? "numeric" : "", title: text }, shown);
}

// rowTable returns the element, and a function that chooses a row by its number.
export function rowTable({ columns, rows }, { cut, hint, onChoose }) {
  let first = 0;
  let chosen = -1;
  const body = html("tbody");
  const place = note("");
  const back = html("button", { "aria-label": "Previous rows", click: () => showPage(first - PAGE) }, "‹");
  const forward = html("button", { "aria-label": "Next rows", click: () => showPage(first + PAGE) }, "›");

  function showPage(start) {
    first = start;
    const page = rows.slice(first, first + PAGE);
    body.replaceChildren(...page.map((row, i) =>
      html("tr", { tabindex: i === 0 ? 0 : -1, "aria-selected": first + i === chosen, click: () => choose(first + i) },
        ...row.map((text, j) => cell(text, columns[j])))));
    const all = `${cut ? "the first " : ""}${counted(rows.length, "row")}`;
    place.textContent = `${rows.length > PAGE ? `${first + 1}–${first + page.length} of ` : ""}${all}${hint}`;
    back.disabled = first === 0;
    forward.disabled = first + PAGE >= rows.length;
    back.hidden = forward.hidden = rows.length <= PAGE;
  }

  function focusRow(number) {
    if (number < first || number >= first + PAGE) {
      showPage(number - (number % PAGE));
    }
    body.querySelector("[tabindex='0']").tabIndex = -1;
    body.rows[number - first].tabIndex = 0;
    body.rows[number - first].focus();
  }

  function choose(number) {
    chosen = number;
    focusRow(number);
    [...body.rows].forEach((row, i) => row.setAttribute("aria-selected", first + i === chosen));
    onChoose(number);
  }

  body.addEventListener("keydown", (event) => {
    const number = first + event.target.sectionRowIndex;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: PAGE, PageUp: -PAGE }[event.key];
    if (step) {
      focusRow(Math.min(Math.max(number + step, 0), rows.length - 1));
    } else if ((event.key === "Enter" && !event.ctrlKey && !event.metaKey) || event.key === " ") {
      choose(number);
    } else {
      return;
    }
    event.preventDefault();
  });

  showPage(0);
  const heading = html("tr", {}, ...columns.map(({ name, numeric }) => html("th", { scope: "col", class: numeric ? "numeric" : "" }, name)));
  const element = html("div", { class: "card rows" },
    html("div", { class: "scroller" }, html("table", { role: "grid", "aria-label": "Result" }, html("thead", {}, heading), body)),
    html("div", { class: "pager" }, place, back, forward));
  return { element, choose };
}
