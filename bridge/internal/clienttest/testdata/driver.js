// Wraps tedious. The package comment describes the commands.
const readline = require("readline");
const { Connection, Request, TYPES } = require("tedious");

const [server, port, userName, password, database, variant] = process.argv.slice(2);
const options = { port: Number(port), database, trustServerCertificate: true, requestTimeout: 0 };
if (variant === "strict") {
  options.encrypt = "strict"; // the certificate comes from NODE_EXTRA_CA_CERTS
} else if (variant !== "default") {
  options.tdsVersion = variant;
}
const connection = new Connection({
  server: variant === "strict" ? "localhost" : server,
  authentication: { type: "default", options: { userName, password } },
  options,
});

const text = (encoded) => Buffer.from(encoded, "hex").toString();
const show = (row) => console.log("row " + row.map((cell) => cell.value ?? "NULL").join("|"));

const commands = {
  run(done, sql) {
    connection.execSql(new Request(text(sql), done).on("row", show));
  },
  bind(done, sql, number, word) {
    const request = new Request(text(sql).replace("?", "@first").replace("?", "@second"), done);
    request.addParameter("first", TYPES.Int, Number(number));
    request.addParameter("second", TYPES.NVarChar, text(word));
    connection.execSql(request.on("row", show));
  },
  cancel(done, sql) {
    const request = new Request(text(sql), (error) => done(error?.code === "ECANCEL" ? null : error ?? "not cancelled"));
    connection.execSql(request.once("row", (row) => {
      show(row);
      connection.cancel();
    }));
  },
  begin: (done) => connection.beginTransaction(done),
  commit: (done) => connection.commitTransaction(done),
  rollback: (done) => connection.rollbackTransaction(done),
};

connection.connect(async (failure) => {
  if (failure) throw failure;
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [command, ...words] = line.split(" ");
    const error = await new Promise((resolve) => commands[command](resolve, ...words));
    if (error) console.log("error " + (error.errors ?? [error]).join(" "));
    console.log("end");
  }
  connection.close();
});
