// Results, with the plots that their columns' names call for.
import { byId, counted, html, note } from "./dom.js";
import { galaxyPanel } from "./galaxy.js";
import { posteriorPlot, redshiftPlot } from "./plots.js";
import { rowTable } from "./table.js";

const MOST_TABLES = 50;
const MOST_CURVES = 6; // each has a colour

const KNOWN = /^(z_?(spec|true)|(spec|true)_?z|(spec|true)_?redshift|redshift_?(spec|true))$/i;
const ESTIMATED = /^(z_?(phot|peak|best)|photo?_?z)$/i;
const REDSHIFT = /^redshift$/i;

const number = (text) => (text === null || text === undefined ? NaN : Number(text));

// roles returns the place of each column that a plot can use, or -1.
function roles(columns) {
  const find = (pattern) => columns.findIndex(({ name, numeric }) => numeric && pattern.test(name));
  const either = (...places) => places.find((place) => place >= 0) ?? -1;
  const estimated = either(find(ESTIMATED), find(REDSHIFT), find(/^redshiftml$/i));
  const known = either(find(KNOWN), find(ESTIMATED) >= 0 ? find(REDSHIFT) : -1);
  return { estimated, known, probability: find(/^probability$/i) };
}

// curvesOf groups a posterior's rows by the first of their other columns, which is usually an ID.
function curvesOf({ columns, rows }, { estimated, probability }) {
  const label = columns.findIndex((_, i) => i !== estimated && i !== probability);
  const labelled = new Map();
  for (const row of rows) {
    if (!labelled.has(row[label])) {
      labelled.set(row[label], []);
    }
    labelled.get(row[label]).push([number(row[estimated]), number(row[probability])]);
  }
  return labelled;
}

function overviewOf(table, role, onChoose) {
  if (role.estimated < 0 || table.rows.length === 0) {
    return null;
  }
  if (role.probability >= 0) {
    const labelled = curvesOf(table, role);
    const curves = [...labelled.values()];
    const title = curves.length > MOST_CURVES ? `The first ${MOST_CURVES} of ${curves.length} posteriors` : counted(curves.length, "posterior");
    const element = posteriorPlot(curves.slice(0, MOST_CURVES), { title });
    const labels = [...labelled.keys()].slice(0, MOST_CURVES).filter((label) => label !== undefined);
    element.append(html("ul", { class: "legend note" }, ...labels.map((label, i) => html("li", { class: `n${i}` }, label ?? "NULL"))));
    return { element };
  }
  if (role.known >= 0) {
    const pairs = table.rows.map((row) => [number(row[role.known]), number(row[role.estimated])]);
    return redshiftPlot(pairs, table.columns[role.known].name, table.columns[role.estimated].name, onChoose);
  }
  return null;
}

function resultOf(table, sql, cut) {
  const role = roles(table.columns);
  const hasFit = /Compute/i.test(sql);
  const galaxy = galaxyPanel(sql, table.columns);
  const overview = overviewOf(table, role, (chosen) => rows.choose(chosen));
  const onChoose = (chosen) => {
    overview?.mark?.(chosen);
    if (hasFit) {
      galaxy.show(table.rows[chosen], number(table.rows[chosen][role.known]));
    }
  };
  const rows = rowTable(table, { cut, hint: hasFit && table.rows.length ? ". Choose one to see its fit." : "", onChoose });
  overview?.element.classList.add("overview");
  return html("section", { class: "result" }, rows.element, overview?.element ?? "", galaxy.element);
}

export function showResults({ tables, cut }, sql) {
  const shown = tables.slice(-MOST_TABLES).map((table) => resultOf(table, sql, cut && table === tables.at(-1)));
  if (tables.length > shown.length) {
    shown.unshift(note(`These are the last ${shown.length} of ${tables.length} results.`));
  }
  byId("results").replaceChildren(...shown);
}
