// The embedded engine is not a cluster and has only one version, so these tests check the requests sent to a fake
// server.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { startServer } from "../../collector/dist/database/server.js";
import { Server } from "../../collector/dist/store/clickhouse/server.js";
import { openStore } from "../../collector/dist/store/open.js";
import { unusedUrl } from "../support/collector.js";

/** A `Server` whose requests are recorded. `respond` returns the row for a statement, or throws to reject it. */
async function fakeServer(cluster, respond) {
  const requests = [];
  const http = createServer(async (request, response) => {
    const settings = Object.fromEntries(new URL(request.url, "http://host").searchParams);
    const body = await text(request);
    requests.push(settings);
    try {
      response.end(`${JSON.stringify(respond(settings.query ?? body) ?? {})}\n`);
    } catch ({ message }) {
      response.writeHead(500).end(message);
    }
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${http.address().port}`;
  const server = new Server(url, cluster, 30_000);
  onTestFinished(() => server.close().then(() => http.close()));
  return { server, url, requests };
}

test("has an insert wait for every replica that keeps up, and never for less than a majority", async () => {
  let replicas = { live: 3, total: 3 };
  let fails = false;
  const { server, requests } = await fakeServer("main", (sql) => {
    if (sql.startsWith("INSERT") ? fails : !replicas) throw new Error("refused");
    return replicas;
  });
  const insert = () => server.insert("telemetry_logs", "JSONEachRow", "{}").then(() => requests.at(-1).insert_quorum);
  expect(await insert()).toBe("3");

  const cases = [
    [{ live: 2, total: 3 }, "2"],
    [{ live: 1, total: 2 }, "auto"],
    [undefined, "auto"],
  ];
  for (const [now, quorum] of cases) {
    replicas = now;
    fails = true;
    await expect(insert()).rejects.toMatchObject({ code: "unavailable" });
    fails = false;
    expect(await insert()).toBe(quorum);
  }
});

test.each([
  ["main", { max_replica_delay_for_distributed_queries: "1" }],
  [undefined, { select_sequential_consistency: "1" }],
])("keeps reads from a replica that is behind, with the cluster %s", async (cluster, settings) => {
  const { server, requests } = await fakeServer(cluster, () => {});
  await server.read(() => "SELECT 1");
  expect(requests).toMatchObject([settings]);
});

test.each([
  ["24.8.14.39", /it is ClickHouse 24\.8\.14\.39\. Use version 24\.11 or later/],
  ["24.11.1.2557", /ECONNREFUSED/],
  ["25.3.2.39", /ECONNREFUSED/],
])("checks the version %s before it changes anything", async (version, outcome) => {
  const { url } = await fakeServer(undefined, () => ({ version }));
  // Nothing listens there, so a version that passes the check fails at its first contact with PostgreSQL.
  const postgres = await startServer({ databaseUrl: (await unusedUrl()).replace("http", "postgres") });
  await expect(openStore(postgres, { clickhouseUrl: url })).rejects.toThrow(outcome);
});
