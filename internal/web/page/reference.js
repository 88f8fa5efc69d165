// The examples, the tables and the functions.
import { getJSON, query } from "./api.js";
import { byId, html, note } from "./dom.js";
import * as editor from "./editor.js";

const PAPER_TABLE = "DR12.Galaxy";

const rowsOf = async (cmd) => (await query("page/run", { cmd, readonly: "" })).tables[0].rows;
const quoteText = (text) => `N'${text.replaceAll("'", "''")}'`;
const quoteName = (name) => (/^[a-z_]\w*$/i.test(name) && name !== "Compute" ? name : `[${name.replaceAll("]", "]]")}]`);
const inserter = (label, text) => html("button", { class: "link", title: "Put it in the query", click: () => editor.insert(text) }, label);

// An entry can be found by its name.
const entry = (name, label, ...content) => html("details", { "data-name": name.toLowerCase() }, html("summary", { title: name }, label), ...content);

function tableEntry([schema, table]) {
  const name = `${quoteName(schema)}.${quoteName(table)}`;
  const details = entry(name, `${schema}.${table}`, inserter(`FROM ${name}`, `FROM ${name}`));
  const listColumns = async () => {
    const columns = await rowsOf(`SELECT COLUMN_NAME, DATA_TYPE FROM INFORMATION_SCHEMA.COLUMNS
      WHERE TABLE_SCHEMA = ${quoteText(schema)} AND TABLE_NAME = ${quoteText(table)} ORDER BY ORDINAL_POSITION`);
    details.append(...columns.map(([column, type]) => html("div", { class: "column" }, inserter(column, quoteName(column)), note(type))));
  };
  details.addEventListener("toggle", () => listColumns().catch((error) => details.append(note(error.message))), { once: true });
  return details;
}

function viewEntry([view, definition]) {
  const name = `PhotoZSQL.dbo.${quoteName(view)}`;
  return entry(name, name, inserter(`FROM ${name}`, `FROM ${name}`), note(definition));
}

async function loadTables() {
  const tables = await rowsOf("SELECT TABLE_SCHEMA, TABLE_NAME FROM INFORMATION_SCHEMA.TABLES ORDER BY TABLE_SCHEMA, TABLE_NAME");
  const views = await rowsOf("SELECT Name, Definition FROM PhotoZSQL.Util.ListViews()").catch(() => []); // the functions may be off
  const entries = [...tables.map(tableEntry), ...views.map(viewEntry)];
  byId("tables").replaceChildren(...(entries.length ? entries : [note("This login sees no tables.")]));
  if (tables.length === 1) {
    entries[0].open = true;
  }
}

function functionEntry({ name, parameters, returns, columns, doc }) {
  const parts = name.split(".");
  const typed = (fields) => fields.map((field) => `${field.name} ${field.type}`).join(", ");
  const call = `${parts.map(quoteName).join(".")}(${parameters.map((parameter) => parameter.name).join(", ")})`;
  const result = columns ? `a table of ${typed(columns)}` : returns;
  return entry(name, parts.at(-1), inserter(`${parts.at(-1)}(${typed(parameters)})`, call), html("p", {}, doc), note(`Returns ${result}.`));
}

async function loadFunctions() {
  const schemas = new Map();
  for (const described of await getJSON("page/functions.json")) {
    const schema = described.name.replace(/\.\w+$/, "");
    if (!schemas.has(schema)) {
      schemas.set(schema, html("details", { class: "group" }, html("summary", {}, schema)));
    }
    schemas.get(schema).append(functionEntry(described));
  }
  byId("functions").replaceChildren(...schemas.values());
  byId("functions").firstChild.open = true;
}

// galaxyTable finds a table with SkyServer's columns, for the examples to use.
async function galaxyTable() {
  const rows = await rowsOf("SELECT TABLE_SCHEMA, TABLE_NAME FROM INFORMATION_SCHEMA.COLUMNS WHERE COLUMN_NAME = 'modelMagErr_u'").catch(() => []);
  const names = rows.map((parts) => parts.map(quoteName).join("."));
  return names.find((name) => name === PAPER_TABLE) ?? names.find((name) => /\.Galaxy$/i.test(name)) ?? names[0] ?? PAPER_TABLE;
}

async function loadExamples() {
  const examples = await getJSON("page/examples.json");
  const table = await galaxyTable();
  const choice = byId("examples");
  const show = () => choice.value && editor.setText(examples[choice.value].sql.replaceAll(PAPER_TABLE, () => table));
  choice.append(...examples.map(({ title }, i) => html("option", { value: i }, title)));
  choice.addEventListener("change", show);
  byId("sql").addEventListener("input", () => (choice.value = ""));
  if (!editor.text()) {
    choice.value = 0;
    show();
  }
}

function filterEntries() {
  const wanted = byId("filter").value.trim().toLowerCase();
  for (const details of document.querySelectorAll("aside [data-name]")) {
    details.hidden = !details.dataset.name.includes(wanted);
  }
  for (const group of document.querySelectorAll("aside .group")) {
    group.hidden = !group.querySelector("[data-name]:not([hidden])");
    group.open = wanted !== "";
  }
}

export async function loadReference() {
  byId("filter").addEventListener("input", filterEntries);
  await loadFunctions();
  await loadTables().finally(loadExamples); // one at a time, so that a wrong login is asked for again only once
}
