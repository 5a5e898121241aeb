// The time limits of docs/reference/limits.md. Each is tried with a short limit, and its default is checked separately.
import { once } from "node:events";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { OPERATOR } from "../../collector/dist/access/caller.js";
import { Capacity } from "../../collector/dist/load/capacity.js";
import { Metrics } from "../../collector/dist/metrics/metrics.js";
import { createHttpServer } from "../../collector/dist/server/http.js";
import { submitRoutes } from "../../collector/dist/server/routes/submit.js";
import { query, serve, sharedPostgres } from "../support/collector.js";
import { request } from "../support/http.js";
import { nanosAgo, otlpRequest } from "../support/otlp.js";
import { blockReads } from "./locks.js";

const secondsSince = (startedAt) => (performance.now() - startedAt) / 1000;

describe("a query", () => {
  const postgres = sharedPostgres();
  const points = (url) => request(`${url}/api/v1/metrics/points?name=probe`);

  test("may take as long as --query-timeout, and no longer", async () => {
    const database = await postgres.createDatabase();
    const { url } = await serve(["--database-url", database, "--query-timeout", "5s"]);
    // Two queries wait for one lock, which is released when the first has timed out and the second nearly has.
    const { release } = await blockReads(database, "telemetry_metric_points");
    const startedAt = performance.now();
    const first = points(url);
    await sleep(1500);
    const second = points(url);
    const over = await first;
    const seconds = secondsSince(startedAt);
    await release();
    expect([(await second).status, over.status, over.body.code]).toEqual([200, 504, "timeout"]);
    expect(seconds).toBeGreaterThan(4.9);
    expect(seconds).toBeLessThan(15);
  });

  test("may take 30 seconds by default", async () => {
    const database = await postgres.createDatabase();
    const { url } = await serve(["--database-url", database]);
    const metric = { name: "probe", gauge: { dataPoints: [{ timeUnixNano: nanosAgo(1000), asDouble: 1 }] } };
    await request(`${url}/v1/metrics`, { json: otlpRequest("Metrics", "shop", [metric]) });
    await query(database, "ALTER TABLE telemetry_metric_points RENAME TO stored_points");
    /** Counts the points through a view that shows them only to a query with a certain timeout. */
    const countWith = async (timeout) => {
      await query(
        database,
        `CREATE OR REPLACE VIEW telemetry_metric_points AS
         SELECT * FROM stored_points WHERE current_setting('statement_timeout') = '${timeout}'`,
      );
      return (await points(url)).body.points.length;
    };
    expect([await countWith("30s"), await countWith("29s")]).toEqual([1, 0]);
  });
});

describe("a request", () => {
  /** The collector's HTTP server and submit routes, in front of a store that accepts everything. */
  function httpServer(requestTimeoutMs) {
    const submit = async ({ records }) => ({ accepted: records.length, rejected: [] });
    const ingest = { accept: (_caller, adapter) => new Capacity(1000).reserve((memory) => adapter(memory, submit)) };
    const authenticator = { identify: async () => OPERATOR, allowedOrigin: () => undefined };
    const app = createHttpServer(submitRoutes(ingest), new Metrics(), authenticator, undefined, requestTimeoutMs);
    onTestFinished(() => app.close());
    return app;
  }

  /** Sends a body's last byte after a delay, or never. Resolves to the response, and how long it took. */
  async function upload(port, lastByteAfterMs) {
    const body = '{"body":"slow"}';
    const head = `POST /api/v1/logs HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: ${body.length}`;
    const startedAt = performance.now();
    const socket = connect(port, "127.0.0.1");
    await once(socket, "connect");
    socket.write(`${head}\r\n\r\n${body.slice(0, -1)}`);
    if (lastByteAfterMs) setTimeout(() => socket.write(body.slice(-1)), lastByteAfterMs).unref();
    return { response: await text(socket), seconds: secondsSince(startedAt) };
  }

  test("may take as long as its limit to arrive, and no longer", async () => {
    const app = httpServer(3000);
    await app.listen({ host: "127.0.0.1", port: 0 });
    const { port } = app.server.address();
    const [under, over] = await Promise.all([upload(port, 2500), upload(port)]);
    expect(under.response).toMatch(/^HTTP\/1.1 200 .*"accepted":1/s);
    expect(over.response).toMatch(/^HTTP\/1.1 408 .*"code":"timeout".*limit of 3 seconds/s);
    expect(over.seconds).toBeGreaterThan(2.9);
    expect(over.seconds).toBeLessThan(10);
  });

  test("may take 60 seconds to arrive by default", () => {
    expect(httpServer().server).toMatchObject({ requestTimeout: 60_000, headersTimeout: 60_000 });
  });
});
