// The SQL box, with its line numbers.
import { byId, html } from "./dom.js";

const box = byId("sql");
const gutter = byId("gutter");

function numberLines(wrongLine) {
  const numbers = document.createDocumentFragment();
  const count = box.value.split("\n").length;
  for (let line = 1; line <= count; line++) {
    numbers.append(html("div", line === wrongLine ? { class: "wrong" } : {}, line));
  }
  gutter.replaceChildren(numbers);
  box.rows = Math.min(Math.max(count + 1, 6), 18);
  gutter.scrollTop = box.scrollTop;
}

box.addEventListener("input", () => numberLines());
box.addEventListener("scroll", () => (gutter.scrollTop = box.scrollTop));

export const text = () => box.value;

export function setText(sql) {
  box.value = sql.trimEnd();
  box.setSelectionRange(0, 0);
  box.scrollTo(0, 0);
  numberLines();
}

export function insert(name) {
  box.setRangeText(name, box.selectionStart, box.selectionEnd, "end");
  box.focus();
  numberLines();
}

// markLine takes no line to remove the mark.
export const markLine = numberLines;

export function goToLine(line) {
  const lines = box.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, before) => sum + before.length + 1, 0);
  box.focus();
  box.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
  box.scrollTo(0, (line - 3) * gutter.firstChild.offsetHeight);
}
