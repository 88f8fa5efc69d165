// A result's rows, a page at a time. Arrow keys move among them, and Enter chooses one.
import { counted, html, note } from "./dom.js";

const PAGE = 100;

// rounderOf gives a column's long fractions the same few places, so that their points line up.
function rounderOf(texts) {
  if (!texts.some((text) => /\.\d{6}/.test(text))) {
    return (text) => text;
  }
  const places = texts.some((text) => Math.abs(text) >= 100) ? 5 : 4;
  return (text) => {
    const size = Math.abs(text);
    return size === 0 || (size >= 1e-3 && size < 1e9) ? Number(text).toFixed(places) : Number(text).toExponential(3);
  };
}

// A cell's title has all its digits.
function cell(text, column, round) {
  if (text === null) {
    return html("td", { class: column.numeric ? "null numeric" : "null" }, "NULL");
  }
  return html("td", { class: column.numeric ? "numeric" : "", title: text }, column.numeric ? round(text) : text);
}

// rowTable returns the element, and a function that chooses a row by its number.
export function rowTable({ columns, rows }, { cut, hint, onChoose }) {
  let first = 0;
  let chosen = -1;
  const rounders = columns.map((_, j) => rounderOf(rows.map((row) => row[j])));
  const body = html("tbody");
  const place = note("");
  const back = html("button", { "aria-label": "Previous rows", click: () => showPage(first - PAGE) }, "‹");
  const forward = html("button", { "aria-label": "Next rows", click: () => showPage(first + PAGE) }, "›");

  function showPage(start) {
    first = start;
    const page = rows.slice(first, first + PAGE);
    body.replaceChildren(...page.map((row, i) =>
      html("tr", { tabindex: i === 0 ? 0 : -1, "aria-selected": first + i === chosen, click: () => choose(first + i) },
        ...row.map((text, j) => cell(text, columns[j], rounders[j])))));
    const all = `${cut ? "the first " : ""}${counted(rows.length, "row")}`;
    place.textContent = `${rows.length > PAGE ? `${first + 1}–${first + page.length} of ` : ""}${all}${hint}`;
    back.disabled = first === 0;
    forward.disabled = first + PAGE >= rows.length;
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
    html("div", { class: "pager" }, place, ...(rows.length > PAGE ? [back, forward] : [])));
  return { element, choose };
}
