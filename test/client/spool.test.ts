import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sharedCollector, uniqueName } from "../support/collector.js";
import { range, temporaryFolder } from "../support/files.js";
import { scriptArguments, start } from "../support/processes.js";
import { application, runApplication, startApplication } from "../support/scripts.js";
import { proxyTo } from "../support/telemetry.js";

const collector = sharedCollector();
const DELIVER = "await telemetry.shutdown({ timeoutMs: 150_000 }); report();";

/** A service whose collector is down until `comeBack` is called. */
async function outage() {
  const proxy = await proxyTo(undefined);
  const settings = { service: uniqueName(), url: proxy.url, spoolDirectory: temporaryFolder() };
  const comeBack = () => Object.assign(proxy, { target: collector.url });
  return { settings, comeBack, entries: () => collector.entries({ source_name: settings.service }) };
}

test.each([
  ["process.exit()", "process.exit(3);"],
  ["an uncaught exception", 'throw new Error("boom");'],
  ["a kill in the next turn", 'setImmediate(() => process.kill(process.pid, "SIGKILL"));'],
  ["a kill straight after fatal", 'log.fatal("last"); process.kill(process.pid, "SIGKILL");'],
])("delivers in the next run what was logged before %s", async (_how, ending) => {
  const { settings, comeBack, entries } = await outage();
  await runApplication(settings, `log.info("x".repeat(300_000)); log.error("failed"); ${ending}`);
  comeBack();
  const { reported } = await runApplication(settings, `log.info("next run"); ${DELIVER}`);
  const stored = await entries();
  const expected = ["xxxxxxxx", "failed", ...(ending.includes("fatal") ? ["last"] : []), "next run"];
  expect(stored.map(({ message }) => message.slice(0, 8))).toEqual(expected);
  expect(reported).toEqual({
    emitted: stored.length,
    acknowledged: stored.length,
    pending: 0,
    dropped: 0,
    rejected: 0,
  });
  expect(new Set(stored.map(({ session_id, resource }) => `${session_id} ${resource["process.pid"]}`)).size).toBe(2);
});

test("logs 1,000,000 records in a 128 MB heap with no collector, and its next run delivers them all", async () => {
  const { settings, comeBack } = await outage();
  const nodeFlags = ["--max-old-space-size=128"];
  const body = 'for (let n = 0; n < 1e6; n++) log.info({ n, user: "someone@example.com" }, "the order was accepted");';
  expect(await runApplication(settings, body, { nodeFlags })).toMatchObject({ code: 0 });
  comeBack();
  const replay = `${DELIVER} report({ ...streaming.stats(), peakMb: process.resourceUsage().maxRSS / 1024 });`;
  const { reported } = await runApplication(settings, replay, { nodeFlags });
  expect(reported).toMatchObject({ emitted: 1e6, acknowledged: 1e6, pending: 0, dropped: 0 });
  // The spool holds 180 MB, so a replay that did not stream would show.
  expect(reported.peakMb).toBeLessThan(170);
  expect((await collector.client.getStats({ source_name: settings.service })).summary.log_count).toBe(1e6);
}, 180_000);

test("never replays records to another collector, under other credentials or as another service", async () => {
  const { settings, comeBack, entries } = await outage();
  await runApplication(settings, 'log.info("private");');
  comeBack();
  for (const change of [{ url: collector.url }, { token: "other" }, { service: uniqueName() }]) {
    const body = "await telemetry.shutdown({ timeoutMs: 300 }); report();";
    expect((await runApplication({ ...settings, ...change }, body)).reported.emitted).toBe(0);
  }
  await runApplication(settings, DELIVER);
  expect(await entries()).toHaveLength(1);
});

test("shares a folder between cluster workers and worker threads", async () => {
  const { settings, comeBack, entries } = await outage();
  const folder = temporaryFolder();
  const source = application(
    settings,
    `for (let n = 0; n < 500; n++) {
       log.info({ n }, "m");
       if (n % 50 === 0) await new Promise((resolve) => setTimeout(resolve, 5));
     }
     process.exit();`,
  ).replace(/"(@logferry\/\w+)"/g, (_all, name) => `"${import.meta.resolve(name)}"`);
  writeFileSync(join(folder, "worker.mjs"), source);
  writeFileSync(
    join(folder, "main.mjs"),
    `import cluster from "node:cluster";
     import { Worker } from "node:worker_threads";
     cluster.setupPrimary({ exec: "./worker.mjs" });
     for (const _ of [1, 2, 3]) [cluster.fork(), new Worker("./worker.mjs")];`,
  );
  expect(await start(process.execPath, ["main.mjs"], { cwd: folder }).ended).toMatchObject({ code: 0 });
  comeBack();
  await Promise.all(range(2).map(() => runApplication(settings, DELIVER)));
  const bySession = new Map();
  for (const { session_id, attributes } of await entries()) {
    bySession.set(session_id, [...(bySession.get(session_id) ?? []), attributes.n]);
  }
  expect([...bySession.values()]).toEqual(range(6).map(() => range(500)));
});

test("masks redacted keys in the spool", async () => {
  const { settings } = await outage();
  const body = 'log.info({ a: { b: { c: { d: { password: "hunter2" } } } } }, "as %j", { password: "hunter2" });';
  await runApplication(settings, body, { logging: { redact: ["password"] } });
  const [segment] = readdirSync(settings.spoolDirectory, { recursive: true }).filter((name) => name.endsWith(".seg"));
  const text = readFileSync(join(settings.spoolDirectory, segment), "utf8");
  expect([text.match(/\[Redacted\]/g).length, text.includes("hunter2")]).toEqual([2, false]);
});

test("falls back to memory with one warning when its folder cannot be made", async () => {
  const spoolDirectory = join(temporaryFolder(), "file");
  writeFileSync(spoolDirectory, "");
  const settings = { service: uniqueName(), url: collector.url, spoolDirectory };
  const { reported, stderr } = await runApplication(settings, `log.info("m"); ${DELIVER}`);
  expect(reported.acknowledged).toBe(1);
  expect(stderr).toMatch(/^logferry: Cannot write the spool in .*Records wait in memory[^\n]*\n$/);
});

test("falls back to memory with one warning when a write stops part-way, as on a full disk", async () => {
  const service = uniqueName();
  const source = application(
    { service, url: collector.url },
    `process.on("SIGXFSZ", () => {}); for (let n = 0; n < 5000; n++) log.info({ n }, "m"); ${DELIVER}`,
  );
  const limited = ["-c", 'ulimit -f 100 && exec "$@"', "sh", process.execPath, ...scriptArguments(source)];
  const { stderr } = await start("sh", limited).ended;
  expect(stderr).toMatch(/^logferry: Cannot write the spool in .*EFBIG[^\n]*\n$/);
  expect((await collector.entries({ source_name: service })).map(({ attributes }) => attributes.n)).toEqual(
    range(5000),
  );
});

test("reports what is pending though the disk is too slow for the shutdown to end", async () => {
  const { settings } = await outage();
  const body = `
    const handle = await (await import("node:fs/promises")).open(process.execPath);
    Object.getPrototypeOf(handle).sync = () => new Promise(() => {});
    await handle.close();
    log.info("a");
    report(await telemetry.shutdown({ timeoutMs: 10 }));`;
  const { reported, stderr } = await runApplication(settings, body);
  expect([reported, stderr]).toEqual([{ pending: 1 }, expect.stringContaining("its shutdown took more than 10 ms")]);
});

test("reports what is pending when the shutdown's time runs out", async () => {
  const { settings } = await outage();
  const body = 'log.info("a"); log.info("b"); report(await telemetry.shutdown({ timeoutMs: 100 }));';
  const { reported, stderr } = await runApplication(settings, body);
  expect(reported).toEqual({ pending: 2 });
  expect(stderr).toContain(`has not acknowledged 2 of the records. They stay in ${settings.spoolDirectory}`);
});

test.each([
  [false, 0],
  [true, 1],
])("with handleSignals %s, SIGTERM ends the process with %i records delivered", async (handleSignals, delivered) => {
  const service = uniqueName();
  const { child, output, ended } = startApplication(
    { service, url: collector.url, flushIntervalMs: 3_600_000 },
    'log.info("m"); setInterval(() => {}, 1000); report(process.listenerCount("SIGTERM"));',
    { logging: { handleSignals } },
  );
  await expect.poll(() => output.stdout).toBe(`${delivered}\n`);
  child.kill("SIGTERM");
  expect((await ended).signal).toBe("SIGTERM");
  expect(await collector.entries({ source_name: service })).toHaveLength(delivered);
});

test("with handleSignals, keeps what the application's own handler logs", async () => {
  const service = uniqueName();
  const { child, output, ended } = startApplication(
    { service, url: collector.url },
    `const timer = setInterval(() => {}, 1000);
     process.on("SIGTERM", () => setImmediate(() => (log.info("closed"), clearInterval(timer), telemetry.shutdown())));
     report(1);`,
    { logging: { handleSignals: true } },
  );
  await expect.poll(() => output.stdout).toBe("1\n");
  child.kill("SIGTERM");
  expect((await ended).code).toBe(0);
  expect(await collector.entries({ source_name: service })).toMatchObject([{ message: "closed" }]);
});
