import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { createToken, secure } from "../support/access.js";
import { sharedBrowser } from "../support/browser.js";
import { allEntries, sharedCollector, uniqueName } from "../support/collector.js";
import { checkout, range } from "../support/files.js";
import { proxyTo } from "../support/telemetry.js";

const collector = sharedCollector(["--allow-origin", "*"]);
const browserTest = sharedBrowser();
const site = {};

beforeAll(async () => {
  const stdin = { contents: 'export * from "@logferry/telemetry/browser";', resolveDir: checkout };
  // For a browser, the bundler fails on any import from Node.
  const bundle = await build({
    stdin,
    bundle: true,
    minify: true,
    platform: "browser",
    globalName: "logferry",
    write: false,
  });
  const script = bundle.outputFiles[0].text;
  const server = createServer((_request, response) =>
    response.writeHead(200, { "content-type": "text/html; charset=utf-8" }).end(`<script>${script}</script>`),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { token, admin } = await secure(collector.url);
  Object.assign(site, {
    script,
    url: `http://127.0.0.1:${server.address().port}`,
    adminToken: token,
    token: (await createToken(admin, { scope: "write" })).token,
  });
  return () => server.close();
});

const entriesOf = (source_name) => allEntries(collector.url, { source_name }, { token: site.adminToken });
const numbersOf = async (name) => (await entriesOf(name)).map(({ attributes }) => attributes.n);

/** Loads the page, starts telemetry there as `telemetry` and `log`, and runs some script. */
async function visit(page, options, script) {
  await page.goto(site.url);
  const settings = JSON.stringify({ url: collector.url, token: site.token, ...options });
  await page.evaluate(
    `window.telemetry = logferry.startTelemetry(${settings}); window.log = logferry.makeLogger("app.cart"); ${script}`,
  );
}

const logging = (count, first) => `for (let n = ${first}; n < ${first + count}; n++) log.info({ n }, "m");`;

test("is under 10 KB gzipped", () => {
  expect(gzipSync(site.script).length).toBeLessThan(10_000);
});

browserTest("takes the same calls as a logger in Node, and captures uncaught errors", async (page) => {
  const serviceName = uniqueName();
  await visit(
    page,
    { serviceName, channels: { app: "debug" }, redact: ["card"], captureErrors: true },
    `log.trace("hidden");
     log.child({ user: 7 }).debug({ pay: { card: "4242" }, tag: "ui" }, "%d items in %j", 3, { card: "4242" });
     setTimeout(() => { throw new TypeError("thrown on purpose"); });`,
  );
  await expect.poll(() => page.evaluate("telemetry.flush().then(() => telemetry.stats().acknowledged)")).toBe(2);
  expect(await entriesOf(serviceName)).toMatchObject([
    {
      level: "debug",
      component: "app.cart",
      message: '3 items in {"card":"[Redacted]"}',
      tag: "ui",
      attributes: { user: 7, pay: { card: "[Redacted]" } },
    },
    {
      level: "error",
      component: "window",
      message: "thrown on purpose",
      attributes: { "exception.type": "TypeError" },
    },
  ]);
});

browserTest("delivers once across an outage, a reload and a lost acknowledgement", async (page) => {
  const proxy = await proxyTo(undefined);
  const options = { serviceName: uniqueName(), url: proxy.url, flushIntervalMs: 100 };
  await visit(page, options, logging(250, 0));
  await visit(page, options, logging(50, 250));
  expect(await page.evaluate("telemetry.stats()")).toMatchObject({ emitted: 300, pending: 300 });
  proxy.loseNextAcknowledgement();
  proxy.target = collector.url;
  await expect.poll(() => page.evaluate("telemetry.stats().acknowledged")).toBe(300);
  expect([await numbersOf(options.serviceName), proxy.lostAcknowledgements]).toEqual([range(300), 1]);
  expect(await page.evaluate("localStorage.length")).toBe(0);
});

browserTest("sends what it holds when the page goes away", async (page) => {
  const serviceName = uniqueName();
  await visit(page, { serviceName, flushIntervalMs: 3_600_000 }, logging(3, 0));
  await page.goto("about:blank");
  await expect.poll(() => numbersOf(serviceName)).toEqual(range(3));
});

browserTest("drops and counts the oldest records when its queue is full", async (page) => {
  const proxy = await proxyTo(undefined);
  const options = { serviceName: uniqueName(), url: proxy.url, batchSize: 10, maxQueueBytes: 20_000 };
  await visit(page, options, logging(1000, 0));
  expect(await page.evaluate("Object.values(localStorage).join('').length")).toBeLessThanOrEqual(20_000);
  proxy.target = collector.url;
  const { dropped, pending } = await page.evaluate("telemetry.flush().then(() => telemetry.stats())");
  expect(dropped).toBeGreaterThan(0);
  expect(dropped).toBeLessThan(1000);
  expect([await numbersOf(options.serviceName), pending]).toEqual([range(1000 - dropped, dropped), 0]);
});
