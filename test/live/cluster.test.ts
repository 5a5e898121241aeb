import { makeLogger } from "@logferry/logging";
import { expect, test } from "vitest";
import { apiOf, createToken, secure } from "../support/access.js";
import { allEntries, logferry, query, serve, sharedPostgres, unusedUrl } from "../support/collector.js";
import { range } from "../support/files.js";
import { openStream } from "../support/frames.js";
import { handleRequest, startService } from "../support/services.js";
import { openTail } from "../support/tail.js";
import { proxyTo, streamingTo } from "../support/telemetry.js";

const postgres = sharedPostgres();

async function pair() {
  const database = await postgres.createDatabase();
  const [a, b] = await Promise.all(range(2).map(() => serve(["--database-url", database])));
  return { database, a, b };
}

/** Resolves when a tail shows what is sent to another collector, so that collector knows of the tail. */
async function untilSubscribed(tail, url) {
  await expect.poll(() => apiOf(url)("POST", "logs", { body: "probe" }).then(() => tail.events)).toContain("probe");
}

test("a batch that one collector committed and could not acknowledge is stored once by the other", async () => {
  const { a, b } = await pair();
  const proxies = await Promise.all([a, b].map(({ url }) => proxyTo(url)));
  const { streaming, filter } = streamingTo(proxies.map(({ url }) => url));
  makeLogger("app").info({ n: 0 }, "m");
  await streaming.flush();
  const used = proxies.find(({ connections }) => connections > 0);
  used.loseNextAcknowledgement();
  used.target = undefined;
  for (const n of range(999, 1)) makeLogger("app").info({ n }, "m");
  await streaming.flush();
  expect(used.lostAcknowledgements).toBe(1);
  expect((await allEntries([await unusedUrl(), a.url], filter)).map(({ attributes }) => attributes.n)).toEqual(
    range(1000),
  );
  expect((await logferry(["level", "--url", `${await unusedUrl()},${b.url}`])).code).toBe(0);
});

test("a tail shows what another collector commits, in order of arrival, and reports a gap when their link breaks", async () => {
  const { database, a, b } = await pair();
  const tail = await openTail(a.url, { source: "client" });
  await untilSubscribed(tail, b.url);
  const bodies = range(300).map((n) => `m${n}`);
  await apiOf(b.url)(
    "POST",
    "logs",
    bodies.map((body, n) => ({ body, time: Date.now() - n * 3_600_000 })),
  );
  await expect.poll(() => tail.events.filter((message) => message !== "probe")).toEqual(bodies);

  await query(
    database,
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND query IN ('LISTEN logferry', 'SELECT')",
  );
  await expect.poll(() => tail.events.at(-1)).toBe("gap");
  tail.events.length = 0;
  await untilSubscribed(tail, b.url);
});

test("levels, the list of clients and the flight recorder reach across collectors", async () => {
  const { a, b } = await pair();
  const [front, back] = await Promise.all([a, b].map(({ url }) => startService(url, { flightRecorder: true })));
  const names = async () => (await apiOf(a.url)("GET", "clients")).body.clients.map(({ source_name }) => source_name);
  await expect.poll(names).toEqual(expect.arrayContaining([front.service, back.service]));

  const trace_id = await handleRequest(front, back, { fails: true });
  await expect
    .poll(() => allEntries(a.url, { trace_id, source_name: back.service }))
    .toMatchObject([{ message: "back detail" }]);
  await apiOf(a.url)("POST", "levels", { channel: "app", level: "trace" });
  await expect.poll(() => back.run('telemetry.getLevel("app")')).toBe("trace");
  back.child.kill();
  await expect.poll(names).toEqual([front.service]);
});

test("securing one collector secures the other, and a revocation ends connections on both", async () => {
  const { a, b } = await pair();
  const { admin } = await secure(a.url);
  await expect.poll(async () => (await apiOf(b.url)("GET", "logs")).status).toBe(401);
  const { id, token } = await createToken(admin, { scope: "write" });
  const { closed } = await openStream(b.url, { headers: { authorization: `Bearer ${token}` } });
  await admin("DELETE", `tokens/${id}`);
  expect(await closed).toBe(1008);
});

test("stores a token's records in its tenant, even before being notified that it exists", async () => {
  const [known, unaware] = await Promise.all(range(2).map(postgres.createDatabase));
  const [a, b] = await Promise.all([known, unaware].map((database) => serve(["--database-url", database])));
  const { token } = await createToken(apiOf(a.url), { scope: "admin", tenant: "acme" });
  const [{ row }] = await query(known, "SELECT to_json(token)::text AS row FROM logferry_tokens token");
  await query(unaware, "INSERT INTO logferry_tokens SELECT * FROM json_populate_record(NULL::logferry_tokens, $1)", [
    row,
  ]);
  await query(unaware, "UPDATE logferry_identity SET secured = true");
  await apiOf(b.url, token)("POST", "logs", { body: "m" });
  expect(await query(unaware, "SELECT tenant FROM telemetry_logs WHERE source = 'client'")).toEqual([
    { tenant: "acme" },
  ]);
});

test("sends queries to the read database, and writes to the other", async () => {
  const { database, a } = await pair();
  await apiOf(a.url)("POST", "logs", { body: "on the replica" });
  const primary = await postgres.createDatabase();
  const { url } = await serve(["--database-url", primary, "--read-database-url", database]);
  await apiOf(url)("POST", "logs", { body: "on the primary" });
  expect(await allEntries(url, { source: "client" })).toMatchObject([{ message: "on the replica" }]);
  expect(await query(primary, "SELECT message FROM telemetry_logs WHERE source = 'client'")).toEqual([
    { message: "on the primary" },
  ]);
});
