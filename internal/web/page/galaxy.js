// One galaxy of a result, fitted again by the server with the query's own arguments.
import { WOULD_CHANGE, query } from "./api.js";
import { html, note } from "./dom.js";
import { posteriorPlot, spectrumPlot } from "./plots.js";

function recordsOf({ columns, rows }) {
  const value = (text, column) => (column.numeric ? Number(text ?? NaN) : text);
  return rows.map((row) => Object.fromEntries(columns.map((column, i) => [column.name, value(row[i], column)])));
}

function plotsOf(answer, known) {
  const [summaries, posterior, spectrum] = answer.tables.slice(-3).map(recordsOf);
  if (summaries.length !== 1) {
    throw new Error(`This row's ID matches ${summaries.length ? "more than one" : "no"} row of the query's tables, so its galaxy cannot be drawn.`);
  }
  const [fit] = summaries;
  if (fit.Status !== 0) {
    throw new Error(`This galaxy has no fit (code ${fit.Status}): ${fit.Reason}.`);
  }
  if (answer.cut) {
    throw new Error("The server's row limit is too low to draw a galaxy.");
  }
  const title = `z = ${fit.Redshift.toFixed(3)}, 68% within ${fit.Low68.toFixed(3)} to ${fit.High68.toFixed(3)}`;
  const curve = posterior.map((point) => [point.Redshift, point.Probability]);
  return [spectrumPlot(spectrum, fit.PoorFit === "true"), posteriorPlot([curve], { title, interval: [fit.Low68, fit.High68], known })];
}

export function galaxyPanel(sql, columns) {
  const element = html("div", { class: "galaxy", "aria-live": "polite" });
  let latest = null;

  async function show(row, known) {
    latest?.abort();
    latest = new AbortController();
    const { signal } = latest;
    const cells = columns.map(({ name }, i) => ({ name, value: row[i] })).filter(({ value }) => value !== null);
    element.setAttribute("aria-busy", true);
    try {
      element.replaceChildren(...plotsOf(await query("page/galaxy", { cmd: sql, row: JSON.stringify(cells) }, signal), known));
    } catch (error) {
      if (signal.aborted) {
        return;
      }
      const changes = error.number === WOULD_CHANGE;
      element.replaceChildren(note(changes ? "This query makes changes before its fit, so it is not run again to draw a galaxy." : error.message));
    }
    element.setAttribute("aria-busy", false);
  }
  return { element, show };
}
