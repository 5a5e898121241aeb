// The limits of time. Their waits begin when the collector has started, and go on beside the other tests.
import { once } from "node:events";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { beforeAll, expect, test } from "vitest";
import { range } from "../support/files.js";

/** Makes every read of spans or of points wait, until `release` is called. */
async function lock(url, table) {
  const client = new pg.Client(url);
  await client.on("error", () => {}).connect();
  await client.query(`BEGIN; LOCK TABLE ${table}`);
  const waiting = `SELECT FROM pg_locks WHERE NOT granted AND mode = 'AccessShareLock' AND relation = '${table}'::regclass`;
  return { release: () => client.end(), countWaiting: async () => (await client.query(waiting)).rowCount };
}

/** Sends a body's last byte after some time, or never. Gives the answer, and how long it took. */
async function upload(url, lastByteAfterMs) {
  const { hostname, port } = new URL(url);
  const body = '{"body":"slow"}';
  const head = `POST /api/v1/logs HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: ${body.length}`;
  const startedAt = performance.now();
  const socket = connect(port, hostname);
  await once(socket, "connect");
  socket.write(`${head}\r\n\r\n${body.slice(0, -1)}`);
  if (lastByteAfterMs) setTimeout(() => socket.write(body.slice(-1)), lastByteAfterMs).unref();
  return { answer: await text(socket), seconds: (performance.now() - startedAt) / 1000 };
}

/** Two queries wait for one lock, which is released when the first has run out of time and the second nearly has. */
async function waitingQueries(collector) {
  const { release } = await lock(collector.databaseUrl, "telemetry_metric_points");
  const startedAt = performance.now();
  const first = collector.get("metrics/points", { name: "none" });
  await sleep(5000);
  const second = collector.get("metrics/points", { name: "none" });
  const over = await first;
  const seconds = (performance.now() - startedAt) / 1000;
  await release();
  return { over, seconds, under: await second };
}

/** Starts the waits. Returns the tests of their results. No point can be written or read before `pointsUnlocked`. */
export function startWaits(collector) {
  const waits = {};
  beforeAll(() => {
    waits.uploads = Promise.all([upload(collector.url, 55_000), upload(collector.url)]);
    waits.queries = waitingQueries(collector);
    // A run of only some tests ends with these still under way.
    for (const wait of Object.values(waits)) wait.catch(() => {});
  });

  function queryLimits() {
    test("a query may take 30 seconds", async () => {
      const { over, seconds, under } = await waits.queries;
      expect([under.status, over.status, over.body.code]).toEqual([200, 504, "timeout"]);
      expect(seconds).toBeGreaterThan(29.9);
    });

    test("4 queries may run and 100 wait", async () => {
      const { release, countWaiting } = await lock(collector.databaseUrl, "telemetry_spans");
      const answers = range(105).map(() => collector.get("traces", { name: "none" }));
      try {
        expect(await Promise.race(answers)).toMatchObject({ status: 429 });
        await expect.poll(countWaiting).toBe(4);
      } finally {
        await release();
      }
      expect((await Promise.all(answers)).filter(({ status }) => status === 200)).toHaveLength(104);
    });
  }

  function uploadLimit() {
    test("a request may take 60 seconds to arrive", { timeout: 120_000 }, async () => {
      const [under, over] = await waits.uploads;
      expect(under.answer).toMatch(/^HTTP\/1.1 200 .*"accepted":1/s);
      expect(over.answer).toMatch(/^HTTP\/1.1 408 .*"code":"timeout".*limit of 60 seconds/s);
      expect(over.seconds).toBeGreaterThan(59.9);
      expect(over.seconds).toBeLessThan(80);
    });
  }

  return { queryLimits, uploadLimit, pointsUnlocked: () => waits.queries };
}
