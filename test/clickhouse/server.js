// The real ClickHouse engine, from chdb, behind as much of its HTTP interface as the official client uses here.
// It prints its address. Its arguments are a data folder, and any arguments for the engine.
import { randomUUID } from "node:crypto";
import { open, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";

import { Session } from "chdb";

const [folder, ...connectionArgs] = process.argv.slice(2);
const NOT_SETTINGS =
  /^(query|query_id|database|default_format|param_.*|enable_http_compression|send_progress_in_http_headers|http_headers_progress_interval_ms)$/;
const UNESCAPED = { t: "\t", n: "\n", r: "\r" };
// Held open, so that the engine runs for as long as this process does.
const idle = new Map([["", [new Session(folder, { connectionArgs })]]]);

/** Runs some work on a session that has run some statements, since chdb accepts settings only that way. */
async function inSession(statements, work) {
  const key = statements.join(";");
  let session = idle.get(key)?.pop();
  if (!session) {
    session = new Session(folder, { connectionArgs });
    for (const statement of statements) await session.queryAsync(statement);
  }
  return work(session).finally(() => idle.set(key, [...(idle.get(key) ?? []), session]));
}

/** chdb takes binary data only from a file. */
async function insert(session, table, format, chunks) {
  const path = join(folder, `${randomUUID()}.insert`);
  const file = await open(path, "w");
  await file.writev(chunks).finally(() => file.close());
  return session.queryAsync(`INSERT INTO ${table} FROM INFILE '${path}' FORMAT ${format}`).finally(() => rm(path));
}

const server = createServer(async (request, response) => {
  const search = [...new URL(request.url, "http://host").searchParams];
  const { query, database = "default" } = Object.fromEntries(search);
  const settings = search
    .filter(([name]) => !NOT_SETTINGS.test(name))
    .map(([name, value]) => `SET ${name} = '${value}'`);
  const unescaped = (value) => value.replace(/\\(.)/gs, (_all, letter) => UNESCAPED[letter] ?? letter);
  const parameters = Object.fromEntries(
    search.filter(([name]) => name.startsWith("param_")).map(([name, value]) => [name.slice(6), unescaped(value)]),
  );
  try {
    const chunks = await request.toArray();
    const [, table, format] = /^INSERT INTO (\w+) FORMAT (\w+)/.exec(query) ?? [];
    const run = (session) =>
      table
        ? insert(session, table, format, chunks)
        : session.queryBindAsync(String(Buffer.concat(chunks)), parameters, { format: "JSONEachRow" });
    response.end((await inSession([`USE ${database}`, ...settings], run)).bytes?.());
  } catch (error) {
    response.writeHead(500).end(error.message.replace(/^.*?(?=Code: )/s, ""));
  }
});
server.keepAliveTimeout = 30_000;
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
