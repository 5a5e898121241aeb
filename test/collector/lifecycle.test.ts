import { expect, test } from "vitest";
import { allEntries, logferry, query, serve, sharedPostgres } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { blockWrites, postmasterOf } from "../support/database.js";
import { openStream, submitFrame } from "../support/frames.js";
import { request } from "../support/http.js";

const postgres = sharedPostgres();
const timestamp = new Date().toISOString();
const BATCH = submitFrame({}, [
  { timestamp, body: "a" },
  { timestamp, body: "b" },
]);
const clientMessages = async (url) => (await allEntries(url, { source: "client" })).map(({ message }) => message);

/** A collector whose own start-up record is stored, so that no write of its own is under way. */
async function idleCollector() {
  const database = await postgres.createDatabase();
  const collector = await serve(["--database-url", database]);
  await expect.poll(() => allEntries(collector.url)).toHaveLength(1);
  return { database, collector };
}

/** A collector that is in the middle of committing `BATCH`. */
async function committing() {
  const { database, collector } = await idleCollector();
  const block = await blockWrites(database);
  const stream = await openStream(collector.url);
  stream.socket.send(BATCH);
  await expect.poll(block.waiting).toHaveLength(1);
  return { database, collector, block, stream };
}

test("prints its address, names its engine, and stores its own logs with no feedback loop", async () => {
  const { database, collector } = await idleCollector();
  await request(`${collector.url}/api/v1/logs`, { json: { body: "m" } });
  const { code, stdout, stderr } = await collector.stop();
  expect([code, stdout]).toEqual([0, `${collector.url}\n`]);
  expect(stderr).not.toContain(new URL(database).password);
  expect(await query(database, "SELECT source, message FROM telemetry_logs ORDER BY timestamp")).toEqual([
    { source: "server", message: expect.stringMatching(/Storing in PostgreSQL 18.*daily partitions.*for 30 days/) },
    { source: "client", message: "m" },
    { source: "server", message: "Stopping." },
  ]);
});

test("on SIGTERM refuses new writes, and acknowledges the one under way before it closes the connection", async () => {
  const { collector, block, stream } = await committing();
  const stopped = collector.stop();
  await expect.poll(async () => (await request(`${collector.url}/readyz`)).status).toBe(503);
  expect(await request(`${collector.url}/api/v1/logs`, { json: { body: "late" } })).toMatchObject({ status: 503 });
  await block.release();
  expect([await stream.closed, (await stopped).code]).toEqual([1001, 0]);
  expect(stream.received).toMatchObject([{ flags: 0, body: { accepted: 2 } }]);
});

test("acknowledges nothing when it dies in the middle of a COPY, and stores the resend once", async () => {
  const { database, collector, block, stream } = await committing();
  await collector.stop("SIGKILL");
  await Promise.all([stream.closed, block.release()]);
  expect(stream.received).toEqual([]);
  const next = await serve(["--database-url", database]);
  expect(await (await openStream(next.url)).ask(BATCH)).toMatchObject({ body: { accepted: 2 } });
  expect(await clientMessages(next.url)).toEqual(["a", "b"]);
});

test("says to retry when the database ends a connection that is in use", async () => {
  const { database, collector, block, stream } = await committing();
  await query(database, "SELECT pg_terminate_backend($1)", await block.waiting());
  await expect
    .poll(() => stream.received)
    .toMatchObject([{ flags: 1, body: { code: "unavailable", retry_after_ms: 1000 } }]);
  await block.release();
  expect(await stream.ask(BATCH)).toMatchObject({ body: { accepted: 2, rejected: [] } });
  expect(await clientMessages(collector.url)).toEqual(["a", "b"]);
});

test("rejects a record that only the database finds invalid, and stores its neighbours", async () => {
  const { database, collector } = await idleCollector();
  await query(database, "ALTER TABLE telemetry_rows ADD CHECK (1 / (length(message) - 3) < 9)");
  expect(
    (await request(`${collector.url}/api/v1/logs`, { json: ["a", "bad", "b"].map((body) => ({ body })) })).body,
  ).toEqual({
    accepted: 2,
    rejected: [{ line: 2, reason: "The database refused the record: division by zero." }],
  });
});

test("ends a query at its time limit", async () => {
  const database = await postgres.createDatabase();
  const collector = await serve([], { env: { LOGFERRY_DATABASE_URL: database, LOGFERRY_QUERY_TIMEOUT: "0.2s" } });
  await expect.poll(() => allEntries(collector.url)).toHaveLength(1);
  await blockWrites(database, "ACCESS EXCLUSIVE");
  expect(await request(`${collector.url}/api/v1/logs`)).toMatchObject({
    status: 504,
    body: { message: expect.stringContaining("--query-timeout") },
  });
});

test("exits, and stops its database, when it fails between opening the store and listening", async () => {
  const dataDir = await dataFolder();
  const fault = 'import http from "node:http"; http.createServer = () => { throw new Error("A part is missing."); };';
  const env = { NODE_OPTIONS: `--import data:text/javascript,${encodeURIComponent(fault)}` };
  const { code, stderr } = await logferry(["serve", "--port", "0", "--data-dir", dataDir], { env });
  expect([code, stderr]).toEqual([1, expect.stringContaining("A part is missing.")]);
  expect(() => postmasterOf(dataDir)).toThrow("ENOENT");
});

test("says why it cannot start", async () => {
  const { database, collector } = await idleCollector();
  const cases = [
    [["--port", new URL(collector.url).port], /^Cannot listen on 127.0.0.1:\d+: the port is in use\. Stop the other/],
    [["--retention", "soon"], /^Invalid --retention: 'soon'. Expected a whole number of days/],
    [
      ["--port", "0", "--database-url", database.replace(/:\w+@/, ":wrong@")],
      /^Cannot open the database at 127[^@]*password/,
    ],
  ];
  for (const [args, message] of cases) {
    expect(await logferry(["serve", ...args])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  }
});
