import { appendFileSync, readdirSync } from "node:fs";
import { makeLogger, makeMeter, withSpan } from "@logferry/telemetry";
import { expect, test } from "vitest";
import { apiOf, createToken, secure } from "../support/access.js";
import { allEntries, COMMAND, logferry, query, serve, sharedPostgres } from "../support/collector.js";
import { range, temporaryFolder } from "../support/files.js";
import { start } from "../support/processes.js";
import { fileWith } from "../support/ship.js";
import { openTail } from "../support/tail.js";
import { streamingTo } from "../support/telemetry.js";
import { sharedClickHouse } from "./engine.js";

const [postgres, clickhouse] = [sharedPostgres(), sharedClickHouse()];

test("copies every tenant's entries, spans and points to ClickHouse, where a collector continues, and back", async () => {
  const [first, second, clickhouseUrl] = [
    await postgres.createDatabase(),
    await postgres.createDatabase(),
    await clickhouse.createDatabase(),
  ];
  const before = await serve(["--database-url", first]);
  const { admin } = await secure(before.url);
  const { token } = await createToken(admin, { scope: "admin", tenant: "acme" });
  const { telemetry } = streamingTo(before.url, { token });
  const work = (span) =>
    makeLogger("app").info({ big: 2n ** 63n, tag: "t" }, "a\tb\\c\n😀") ?? span.spanContext().traceId;
  const traceId = withSpan("work", work);
  makeMeter("app").createCounter("hits").add(2);
  await telemetry.shutdown();
  const paths = [`traces/${traceId}`, "metrics/points?name=hits", "stats?source=client"];
  const contents = (url) => Promise.all(paths.map(async (path) => (await apiOf(url, token)("GET", path)).body));
  const original = await contents(before.url);
  expect(original).toMatchObject([
    { spans: [{ name: "work" }], logs: [{ tenant: "acme" }] },
    { points: [{ value: 2 }] },
    { summary: { log_count: 1 } },
  ]);

  const copied = await logferry(["copy", "--from-database-url", first, "--to-clickhouse-url", clickhouseUrl]);
  expect(copied.stderr).toMatch(/^Copied \d entries, 1 span, 1 metric point\./);
  const after = await serve(["--database-url", first, "--clickhouse-url", clickhouseUrl]);
  expect(await contents(after.url)).toEqual(original);
  const tail = await openTail(after.url, { source: "client" }, { authorization: `Bearer ${token}` });
  await apiOf(after.url, token)("POST", "logs", { body: "new" });
  await expect.poll(() => tail.events).toEqual(["new"]);
  expect((await allEntries(after.url, { source: "client" }, { token })).slice(1)).toEqual(tail.entries);
  expect(after.output.stderr).toContain("Storing in ClickHouse");

  await logferry([
    "copy",
    "--from-database-url",
    first,
    "--from-clickhouse-url",
    clickhouseUrl,
    "--to-database-url",
    second,
  ]);
  const back = await serve(["--database-url", second]);
  const reader = await createToken(apiOf(back.url), { scope: "read", tenant: "acme" });
  expect(await allEntries(back.url, { source: "client" }, { token: reader.token })).toMatchObject([
    original[0].logs[0],
    { message: "new" },
  ]);
});

test("a file that is shipped again to the copy is not stored twice", async () => {
  const [from, to] = [await postgres.createDatabase(), await postgres.createDatabase()];
  const line = (word) => `${new Date().toISOString()} INFO ${word}\n`;
  const path = fileWith(line("copied"));
  await logferry(["ship", path, "--url", (await serve(["--database-url", from])).url]);
  await logferry(["copy", "--from-database-url", from, "--to-database-url", to]);
  appendFileSync(path, line("new"));
  const { url } = await serve(["--database-url", to]);
  await logferry(["ship", path, "--url", url]);
  expect(await allEntries(url, { source: "client" })).toMatchObject([{ message: "copied" }, { message: "new" }]);
});

test("never changes the source's retention", async () => {
  const [database, clickhouseUrl] = [await postgres.createDatabase(), await clickhouse.createDatabase()];
  const copy = (...to) => logferry(["copy", "--from-database-url", database, "--retention", "1d", ...to]);
  expect((await copy("--to-clickhouse-url", clickhouseUrl)).stderr).toContain("would change the source's too");
  expect((await copy("--to-database-url", database)).stderr).toContain("the same store");
  expect(await query(database, "SELECT rows_days FROM telemetry_retention")).toEqual([{ rows_days: 30 }]);
});

test("copies only its range, resumes after a kill, and stores nothing twice", async () => {
  const [from, to] = [await postgres.createDatabase(), await postgres.createDatabase()];
  const source = await serve(["--database-url", from]);
  const now = Date.now();
  await apiOf(source.url)(
    "POST",
    "logs",
    range(50_000).map((n) => ({ time: now - 3_600_000 + n, n })),
  );
  const env = { XDG_STATE_HOME: temporaryFolder() };
  const args = [
    "copy",
    "--from-database-url",
    from,
    "--to-database-url",
    to,
    "--from",
    new Date(now - 3_599_000).toISOString(),
    "--to",
    "30m",
  ];
  const { child, ended } = start(process.execPath, [COMMAND, ...args], { env });
  await expect
    .poll(() => readdirSync(env.XDG_STATE_HOME, { recursive: true }).join(), { interval: 5 })
    .toMatch(/\.json(,|$)/);
  child.kill("SIGKILL");
  await ended;
  expect((await logferry(args, { env })).stderr).toMatch(
    /^Resuming from where an earlier run stopped\.\n.*Copied [123]?9,000 entries/s,
  );
  const target = await serve(["--database-url", to]);
  expect((await allEntries(target.url, { source: "client" })).map(({ attributes }) => attributes.n)).toEqual(
    range(49_000, 1000),
  );
});
