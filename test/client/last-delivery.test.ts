import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import { makeLogger } from "@logferry/logging";
import { expect, test } from "vitest";
import { createAccount, PASSWORD, secure } from "../support/access.js";
import { selfSigned } from "../support/certificates.js";
import { allEntries, serve, sharedCollector, uniqueName } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { temporaryFolder } from "../support/files.js";
import { listen, reverseProxy } from "../support/http-proxies.js";
import { runApplication } from "../support/scripts.js";
import { proxyTo, streamingTo } from "../support/telemetry.js";

const collector = sharedCollector();
const NEVER = 3_600_000;

/** Runs an application whose batches never time out, and returns how it ended and what is stored by then. */
async function run(body, { logging, ...settings } = {}) {
  const service = uniqueName();
  const streaming = { service, url: collector.url, flushIntervalMs: NEVER, ...settings };
  const { code, stderr } = await runApplication(streaming, body, { logging });
  const entries = await collector.entries({ source_name: service });
  return { code, stderr, stored: entries.map(({ level, message }) => `${level} ${message}`) };
}

test("an error does not wait for the batch timer, and takes the records before it along", async () => {
  const { streaming } = streamingTo(collector.url, { flushIntervalMs: NEVER });
  const log = makeLogger("app");
  for (const count of [2, 4]) {
    log.info("before");
    log.error("failed");
    await expect.poll(() => streaming.stats()).toMatchObject({ acknowledged: count, pending: 0 });
  }
});

test("an uncaught error is stored before the process ends, with what led to it", async () => {
  const body = 'log.info("before"); setTimeout(() => { throw new Error("boom"); }, 100);';
  expect(await run(body, { logging: { captureErrors: true }, spoolDirectory: false })).toEqual({
    code: 1,
    stderr: expect.stringContaining("Error: boom"),
    stored: ["info before", "fatal boom"],
  });
});

test("a fatal record just before process.exit() is stored, and so is an error of a later exit listener", async () => {
  const spoolDirectory = temporaryFolder();
  const body = 'process.on("exit", () => log.error("last")); log.fatal(new Error("boom")); process.exit(3);';
  expect(await run(body, { spoolDirectory })).toEqual({ code: 3, stderr: "", stored: ["fatal boom", "error last"] });
  expect(readdirSync(spoolDirectory, { recursive: true }).filter((file) => file.endsWith(".seg"))).toEqual([]);
});

test("the last delivery fails over, and trusts a private CA", async () => {
  const tls = selfSigned("IP:127.0.0.1");
  const url = [(await proxyTo(undefined)).url, (await reverseProxy(collector.url, tls)).url];
  expect((await run('log.error("boom"); process.exit(1);', { url, ca: tls.cert })).stored).toEqual(["error boom"]);
});

test("the last delivery takes a token or an account, and with neither stores nothing", async () => {
  const { url } = await serve(["--data-dir", await dataFolder()]);
  const { admin, token } = await secure(url);
  await createAccount(admin, "ann");
  const callers = { token: { token }, account: { username: "ann", password: PASSWORD }, nobody: {} };
  for (const [service, credentials] of Object.entries(callers)) {
    await runApplication({ service, url, ...credentials }, 'log.fatal("boom"); process.exit(1);');
  }
  const entries = await allEntries(url, { level: "fatal" }, { token });
  expect(entries.map(({ source_name }) => source_name).sort()).toEqual(["account", "token"]);
});

test("an error goes ahead of a long backlog", async () => {
  const body = 'for (let n = 0; n < 5000; n++) log.info("m"); log.error("boom"); process.exit(1);';
  const proxy = await reverseProxy(collector.url);
  proxy.losesAnswer = (n) => n > 1;
  const { stored } = await run(body, { url: proxy.url });
  expect(stored.filter((entry) => entry !== "info m")).toEqual(["error boom"]);
  expect(stored.length).toBeLessThan(5001);
});

test("no last delivery is attempted for records below error, or with lastDelivery off", async () => {
  const [info, off] = await Promise.all([
    run('log.warn("m"); process.exit();'),
    run('log.fatal("m"); process.exit();', { lastDelivery: false }),
  ]);
  const nothingSent = { code: 0, stderr: "", stored: [] };
  expect([info, off]).toEqual([nothingSent, nothingSent]);
});

test("no last delivery is attempted when the collector is known to be down", async () => {
  const paths = [];
  const down = createServer((request, response) => {
    paths.push(request.url);
    response.writeHead(503).end('{"code":"unavailable","message":"No database."}');
  });
  const url = `http://127.0.0.1:${await listen(down)}`;
  await run('log.info("m"); await telemetry.flush({ timeoutMs: 1000 }); log.fatal("boom"); process.exit(1);', { url });
  expect(new Set(paths)).toEqual(new Set(["/stream"]));
});

test("a collector that never responds does not keep the process from ending as it meant to", async () => {
  const paths = [];
  const silent = createServer((request, response) =>
    request.method === "GET" ? response.end() : paths.push(request.url),
  );
  const url = `http://127.0.0.1:${await listen(silent)}`;
  const body = 'process.on("exit", () => log.fatal("again")); log.fatal("boom"); process.exit(7);';
  expect([await run(body, { url }), paths]).toEqual([{ code: 7, stderr: "", stored: [] }, ["/api/v1/batches"]]);
});
