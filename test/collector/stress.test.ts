import { request as httpRequest } from "node:http";
import { expect, test } from "vitest";
import { query, serve, sharedPostgres } from "../support/collector.js";
import { blockWrites } from "../support/database.js";
import { range } from "../support/files.js";
import { openStream, submitFrame } from "../support/frames.js";
import { jsonLines, metric, request } from "../support/http.js";
import { proxyTo } from "../support/telemetry.js";

const postgres = sharedPostgres();
const MB = 2 ** 20;

test("pauses streams, rejects requests and searches, and bounds its memory while its database is behind", async () => {
  const database = await postgres.createDatabase();
  const { url } = await serve(["--database-url", database]);
  const block = await blockWrites(database);
  const records = range(100).map(() => ({ timestamp: new Date().toISOString(), body: "x".repeat(10_000) }));

  // 800 MB in all, from senders that wait for no response.
  // A mask of zeros spares both ends a pass in JavaScript over every byte.
  const streams = await Promise.all(range(20).map(() => openStream(url, { generateMask: (mask) => mask.fill(0) })));
  const megabyte = submitFrame({ source_name: "flood" }, records);
  for (const { socket } of streams) for (const _ of range(30)) socket.send(megabyte);
  await expect.poll(() => metric(url, "logferry_held_bytes")).toBeGreaterThan(12 * MB);
  const refused = [];
  const body = new Blob([jsonLines(records)], { type: "text/plain" });
  const posts = range(200).map(async () => {
    const response = await request(`${url}/api/v1/logs`, { body });
    if (response.status !== 200) refused.push(`${response.status} ${response.headers["retry-after"]}`);
  });
  await expect.poll(() => refused.length).toBeGreaterThan(150);

  expect(new Set(refused)).toEqual(new Set(["429 1"]));
  expect(streams.every(({ socket }) => socket.bufferedAmount > 10 * MB)).toBe(true);
  expect(await metric(url, "process_resident_memory_bytes")).toBeLessThan(400 * MB);
  const statuses = ["/healthz", "/api/v1/logs", "/api/v1/logs?message_contains=x"].map((path) => request(url + path));
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([200, 200, 429]);

  await block.release();
  await Promise.all(posts);
  await expect.poll(() => streams.every(({ received }) => received.length === 30), { timeout: 50_000 }).toBe(true);
  expect((await request(`${url}/api/v1/logs?message_contains=y`)).status).toBe(200);
  const [{ count }] = await query(database, "SELECT count(*)::int FROM telemetry_logs WHERE source = 'client'");
  expect(count).toBe(100 + (200 - refused.length) * 100);
}, 90_000);

test("leaves a body unread for five seconds while its database is far behind, and then stores it", async () => {
  const database = await postgres.createDatabase();
  const { url } = await serve(["--database-url", database]);
  const heldBytes = () => metric(url, "logferry_held_bytes");
  const post = (count) => {
    const records = range(count).map(() => ({ timestamp: new Date().toISOString(), body: "x".repeat(100_000) }));
    return request(`${url}/api/v1/logs`, { body: jsonLines(records) });
  };
  const block = await blockWrites(database);
  const first = post(140);
  await expect.poll(heldBytes).toBeGreaterThan(14_000_000);
  await expect.poll(block.waiting).not.toEqual([]);
  const heldBefore = await heldBytes();

  const startedAt = performance.now();
  const second = post(1);
  await expect.poll(heldBytes).toBeGreaterThan(heldBefore);
  expect(performance.now() - startedAt).toBeGreaterThan(4900);
  await block.release();
  expect([(await first).body.accepted, (await second).body.accepted]).toEqual([140, 1]);
});

test("keeps streams and searches going during a slow upload", async () => {
  const { url } = await serve(["--database-url", await postgres.createDatabase()]);
  const upload = httpRequest(`${url}/api/v1/logs`, { method: "POST", headers: { "content-type": "application/json" } });
  upload.on("error", () => {}).write(" ".repeat(14 * MB));
  await expect.poll(() => metric(url, "logferry_held_bytes")).toBe(14 * MB);
  const stream = await openStream(url);
  expect((await stream.ask(submitFrame({}, [{ body: "m" }]))).body).toMatchObject({ accepted: 1 });
  expect((await request(`${url}/api/v1/logs?message_contains=m`)).status).toBe(200);
  upload.destroy();
});

test("says to retry while its database is unreachable, stays alive, and recovers by itself", async () => {
  const database = new URL(await postgres.createDatabase());
  const proxy = await proxyTo(database.href);
  const { url, output } = await serve([
    "--database-url",
    database.href.replace(`:${database.port}/`, `:${proxy.port}/`),
  ]);
  const submit = () => request(`${url}/api/v1/logs`, { json: { body: "m" } });
  proxy.target = undefined;
  proxy.cut();
  for (const response of [
    await submit(),
    await submit(),
    await request(`${url}/api/v1/stats`),
    await request(`${url}/readyz`),
  ]) {
    expect(response).toMatchObject({ status: 503, headers: { "retry-after": "1" }, body: { code: "unavailable" } });
  }
  expect((await request(`${url}/healthz`)).status).toBe(200);
  proxy.target = database.href;
  expect(await submit()).toMatchObject({ status: 200, body: { accepted: 1 } });
  expect((await request(`${url}/readyz`)).status).toBe(200);
  expect(output.stderr.match(/Senders are told to retry/g)).toHaveLength(1);
});
