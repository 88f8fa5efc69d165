// Requests to the server.

// The SQL error of a request that was to read only, and would have changed something.
export const WOULD_CHANGE = 3906;

export class QueryError extends Error {
  constructor({ error_message, line, number }) {
    super(error_message);
    this.line = line;
    this.number = number;
  }
}

// An address may hold a login, which fetch refuses.
const address = (route) => new URL(route, location.origin + location.pathname);

export const getJSON = async (route) => (await fetch(address(route))).json();

async function post(route, parameters, signal) {
  const response = await fetch(address(route), { method: "POST", body: new URLSearchParams(parameters), signal });
  if (response.ok) {
    return response;
  }
  const text = await response.text();
  if (response.headers.get("Content-Type") === "application/json") {
    throw new QueryError(JSON.parse(text));
  }
  const cell = text.replace(/^#Table1\nerror_message\n/, "").trim();
  throw new QueryError({
    error_message: cell.replace(/^"(.*)"$/s, "$1").replaceAll('""', '"') || response.statusText,
    number: Number(response.headers.get("X-Error-Number")),
  });
}

async function* chunksOf(stream) {
  const reader = stream.getReader();
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    yield chunk.value;
  }
}

async function* linesOf(response) {
  let rest = "";
  for await (const text of chunksOf(response.body.pipeThrough(new TextDecoderStream()))) {
    const lines = (rest + text).split("\n");
    rest = lines.pop();
    yield* lines;
  }
}

export const newAnswer = () => ({ tables: [], messages: [], rows: 0, cut: false });

// query fills in the answer as it arrives. It throws unless the server says that it has ended.
export async function query(route, parameters, signal, answer = newAnswer()) {
  for await (const line of linesOf(await post(route, parameters, signal))) {
    const event = JSON.parse(line);
    if (Array.isArray(event)) {
      answer.tables.at(-1).rows.push(event);
      answer.rows++;
    } else if (event.columns) {
      answer.tables.push({ columns: event.columns, rows: [] });
    } else if (event.error) {
      throw new QueryError(event.error);
    } else if (event.end) {
      answer.cut = event.end === "cut";
      return answer;
    } else {
      answer.messages.push(event.message ?? "");
    }
  }
  throw new Error("The connection ended before the result did.");
}

// fetchFile returns only a whole file, so that a part is never saved.
export async function fetchFile(parameters, signal, onProgress) {
  const response = await post("SkyServerWS/SearchTools/SqlSearch", parameters, signal);
  const parts = [];
  let bytes = 0;
  try {
    for await (const chunk of chunksOf(response.body)) {
      parts.push(new Blob([chunk])); // the browser may keep these on disk
      bytes += chunk.length;
      onProgress(bytes);
    }
  } catch {
    const limit = Number(response.headers.get("X-Row-Limit")).toLocaleString("en");
    throw new Error(`The download broke off, and nothing was saved. The query failed, ran out of time, or passed the limit of ${limit} rows.`);
  }
  const name = response.headers.get("Content-Disposition")?.match(/"(.*)"/)[1];
  if (!name) {
    throw new Error("The query has no result to download.");
  }
  return new File(parts, name, { type: "application/octet-stream" });
}
