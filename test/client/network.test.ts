import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { makeLogger } from "@logferry/logging";
import { OtlpLogExporter, TelemetryClient } from "@logferry/telemetry";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { selfSigned } from "../support/certificates.js";
import { allEntries, logferry, sharedCollector, uniqueName, unusedUrl } from "../support/collector.js";
import { range, temporaryFolder } from "../support/files.js";
import { forwardProxy, reverseProxy } from "../support/http-proxies.js";
import { runApplication } from "../support/scripts.js";
import { proxyTo, streamingTo, telemetryWith } from "../support/telemetry.js";

const collector = sharedCollector();
const log = makeLogger("app");
const messages = async (filter) => (await collector.entries(filter)).map(({ message }) => message);

function useProxy(variables) {
  const none = { http_proxy: "", https_proxy: "", no_proxy: "", NO_PROXY: "" };
  for (const [name, value] of Object.entries({ ...none, ...variables })) vi.stubEnv(name, value);
}

async function deliver(url, options) {
  const { streaming, filter, diagnostics } = streamingTo(url, options);
  log.info("sent");
  await streaming.shutdown();
  vi.unstubAllEnvs();
  return { stored: await messages(filter), diagnostics };
}

describe("a forward proxy", () => {
  const DELIVERED = { stored: ["sent"], diagnostics: [] };

  test("carries TLS to a name that only it can find, with its own password", async () => {
    const tls = selfSigned("DNS:logs.invalid");
    const { port } = await reverseProxy(collector.url, tls);
    const proxy = await forwardProxy();
    useProxy({ HTTPS_PROXY: proxy.url.replace("//", "//ann:p%40ss@") });
    expect(await deliver(`https://logs.invalid:${port}`, { ca: tls.cert })).toEqual(DELIVERED);
    expect(proxy.tunnels[0]).toEqual({ to: `logs.invalid:${port}`, authorization: `Basic ${btoa("ann:p@ss")}` });
  });

  test("carries the WebSocket, the OTLP exporter and the commands", async () => {
    const proxy = await forwardProxy();
    useProxy({ HTTP_PROXY: proxy.url });
    await logferry(["status", "--url", collector.url]);
    const { telemetry } = telemetryWith({ exporters: [new OtlpLogExporter({ url: `${collector.url}/v1/logs` })] });
    log.info("by OTLP");
    expect(await telemetry.shutdown()).toEqual({ pending: 0 });
    expect(await deliver(collector.url)).toEqual(DELIVERED);
    expect(proxy.tunnels).toHaveLength(3);
  });

  test("is bypassed for a host in NO_PROXY", async () => {
    const proxy = await forwardProxy();
    useProxy({ HTTP_PROXY: proxy.url, NO_PROXY: "example.com,127.0.0.1" });
    expect([await deliver(collector.url), proxy.tunnels]).toEqual([DELIVERED, []]);
  });

  test("that refuses is bypassed, and is named if that fails too", async () => {
    const proxy = await forwardProxy({ closesWith: 403 });
    useProxy({ HTTP_PROXY: proxy.url });
    await expect(allEntries(await unusedUrl())).rejects.toThrow(/ECONNREFUSED.*the proxy failed too.*403/);
    expect(await deliver(collector.url)).toEqual(DELIVERED);
  });

  test.each([200, 502])("that returns %d and closes is bypassed, also in a last delivery", async (closesWith) => {
    const service = uniqueName();
    useProxy({ HTTP_PROXY: (await forwardProxy({ closesWith })).url });
    await runApplication(
      { service, url: collector.url },
      'log.info("sent"); await telemetry.flush(); log.fatal("boom"); process.exit(1);',
    );
    vi.unstubAllEnvs();
    expect(await messages({ source_name: service })).toEqual(["sent", "boom"]);
  });
});

describe("behind a reverse proxy that drops Upgrade", () => {
  test("records go by HTTP, once each although a response is lost", async () => {
    const proxy = await reverseProxy(collector.url);
    proxy.losesAnswer = (n) => n === 3;
    const { streaming, filter } = streamingTo(proxy.url);
    for (const n of range(1050)) log.info(String(n));
    await streaming.flush();
    expect(streaming.stats()).toMatchObject({ acknowledged: 1050, pending: 0 });
    expect(await messages(filter)).toEqual(range(1050).map(String));
  });

  test("a batch that is too large for it is split, and only a record that is too large by itself is rejected", async () => {
    const proxy = await reverseProxy(collector.url);
    proxy.maxBodyBytes = 20_000;
    const { streaming, filter } = streamingTo(proxy.url);
    for (const n of range(10)) log.info({ text: "x".repeat(n === 6 ? 30_000 : 5000) }, String(n));
    await streaming.flush();
    expect(streaming.stats()).toMatchObject({ acknowledged: 9, rejected: 1 });
    expect((await messages(filter)).join("")).toBe("012345789");
  });

  test("logferry ship and a program's queries work", async () => {
    const proxy = await reverseProxy(collector.url);
    const service = uniqueName();
    const path = join(temporaryFolder(), "app.log");
    writeFileSync(path, `${new Date().toISOString()} WARN shipped\n`);
    expect(await logferry(["ship", path, "--service", service, "--url", proxy.url])).toMatchObject({ code: 0 });

    const client = new TelemetryClient({ url: proxy.url });
    onTestFinished(() => client.close());
    const query = { source_name: service, level: ["warn", "error"], from: new Date(Date.now() - 60_000) };
    expect((await client.getLogs(query)).entries).toMatchObject([{ message: "shipped" }]);
    expect((await client.getStats({ ...query, group_by: ["level", "source"] })).summary.log_count).toBe(1);
    expect((await client.query({ ...query, q: "| stats count() by level" })).rows).toEqual([
      { level: "warn", count: 1 },
    ]);
    await expect(client.getLogs({ q: "(" })).rejects.toMatchObject({ code: "invalid" });
  });
});

test("a flush replaces a connection that was dropped silently while the process was frozen", async () => {
  const proxy = await proxyTo(collector.url);
  const { streaming, filter } = streamingTo(proxy.url, { heartbeatIntervalMs: 3_600_000 });
  log.info("before");
  await streaming.flush();
  proxy.stall();
  const { now } = Date;
  vi.spyOn(Date, "now").mockImplementation(() => now() + 17_000);
  log.info("after");
  await streaming.flush({ timeoutMs: 50_000 });
  expect([await messages({ ...filter, to: new Date(now() + 60_000) }), proxy.connections]).toEqual([
    ["before", "after"],
    2,
  ]);
});

test("a flush gives up on a collector that is down when the spool cannot be written, too", async () => {
  const notAFolder = join(temporaryFolder(), "file");
  writeFileSync(notAFolder, "");
  const { streaming } = streamingTo(await unusedUrl(), { spoolDirectory: notAFolder });
  log.info("waits");
  await streaming.flush({ timeoutMs: 3_600_000 });
  await streaming.flush({ timeoutMs: 3_600_000 });
  expect(streaming.stats().pending).toBe(1);
});
