// Running, cancelling and downloading.
import { WOULD_CHANGE, fetchFile, newAnswer, query } from "./api.js";
import { byId, counted, html } from "./dom.js";
import * as editor from "./editor.js";
import { loadReference } from "./reference.js";
import { showResults } from "./results.js";

const MOST_MESSAGES = 200;

let running = null; // the AbortController of the request in progress

function setRunning(controller) {
  running = controller;
  byId("run").disabled = Boolean(running);
  byId("download").disabled = Boolean(running);
  byId("cancel").disabled = !running;
  byId("progress").hidden = !running;
  byId("status").setAttribute("aria-busy", Boolean(running));
}

function showError(error) {
  if (error.line) {
    editor.markLine(error.line);
    byId("error").append(html("button", { class: "link", click: () => editor.goToLine(error.line) }, `Line ${error.line}`));
  }
  byId("error").append(error.message);
}

// supervise runs one request at a time. Both work and progress return words for the status.
async function supervise(work, progress) {
  if (running) {
    return;
  }
  const began = performance.now();
  const say = (words) => (byId("status").textContent = `${words} · ${((performance.now() - began) / 1000).toFixed(1)} s`);
  const focused = document.activeElement;
  const ticker = setInterval(() => say(progress()), 100);
  byId("error").replaceChildren();
  editor.markLine();
  setRunning(new AbortController());
  say(progress());
  try {
    say(await work(running.signal));
  } catch (error) {
    say(running.signal.aborted ? "Cancelled" : "Failed");
    if (!running.signal.aborted) {
      showError(error);
    }
  }
  clearInterval(ticker);
  setRunning(null);
  if ([document.body, byId("cancel")].includes(document.activeElement)) {
    focused.focus(); // a button loses the focus while it is disabled
  }
}

function showMessages(messages) {
  const shown = messages.slice(0, MOST_MESSAGES);
  if (messages.length > shown.length) {
    shown.push(`${counted(messages.length - shown.length, "more message")} left out.`);
  }
  byId("messages").replaceChildren(...shown.map((text) => html("li", { class: "note" }, text)));
}

function run() {
  const sql = editor.text();
  const answer = newAnswer();
  const work = async (signal) => {
    showResults(answer, sql);
    showMessages([]);
    await query("page/run", { cmd: sql }, signal, answer).finally(() => showMessages(answer.messages));
    showResults(answer, sql);
    const rows = counted(answer.rows, "row");
    return answer.cut ? `Stopped after the first ${rows}: download to get all` : rows;
  };
  return supervise(work, () => `Running, ${counted(answer.rows, "row")} so far`);
}

function download() {
  const parameters = { cmd: editor.text(), format: byId("format").value };
  let received = 0;
  const size = () => (received < 1e6 ? `${Math.ceil(received / 1e3)} kB` : `${(received / 1e6).toFixed(1)} MB`);
  const work = async (signal) => {
    const get = (more) => fetchFile({ ...parameters, ...more }, signal, (bytes) => (received = bytes));
    const file = await get({ readonly: "" }).catch((error) => {
      if (error.number === WOULD_CHANGE && confirm("A download runs the query again, and this one makes changes. Run it?")) {
        return get({});
      }
      throw error.number === WOULD_CHANGE ? new Error("Nothing was downloaded.") : error;
    });
    const link = html("a", { href: URL.createObjectURL(file), download: file.name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    return `Downloaded ${file.name}, ${size()}`;
  };
  return supervise(work, () => `Downloading, ${size()} so far`);
}

byId("run").addEventListener("click", run);
byId("download").addEventListener("click", download);
byId("cancel").addEventListener("click", () => running?.abort());
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run();
  } else if (event.key === "Escape") {
    running?.abort();
  }
});
editor.markLine();
loadReference().catch(showError);
