import { makeLogger, withSpan } from "@logferry/telemetry";
import { expect, test } from "vitest";
import { logferry, sharedCollector, uniqueName } from "../support/collector.js";
import { range } from "../support/files.js";
import { request } from "../support/http.js";
import { handleRequest, startService } from "../support/services.js";
import { proxyTo, telemetryWith } from "../support/telemetry.js";

const collector = sharedCollector();
const level = (...args) => logferry(["level", ...args, "--url", collector.url]);
const levelIn = ({ run }) => run('telemetry.getLevel("app.invoice")');
const clients = async () => (await request(`${collector.url}/api/v1/clients`)).body.clients;

test("changes a level in a service's instances, present and later, but in no other and none that opts out", async () => {
  const service = uniqueName();
  const started = await Promise.all(
    [{ service }, { service, remoteLevels: false }, {}].map((options) => startService(collector.url, options)),
  );
  await expect.poll(clients).toHaveLength(3);
  expect((await level("app", "debug", "--service", service, "--for", "10m")).stderr).toContain("in 1 connected client");
  started.push(await startService(collector.url, { service }));
  await expect.poll(() => Promise.all(started.map(levelIn))).toEqual(["debug", "info", "info", "debug"]);
  await started[0].run('log.debug("now shown")');
  await expect.poll(() => collector.entries({ source_name: service })).toMatchObject([{ level: "debug" }]);
  await expect.poll(clients).toContainEqual(
    expect.objectContaining({
      levels: { "": "info", app: "debug" },
      stats: expect.objectContaining({ acknowledged: 1 }),
    }),
  );
  expect((await level()).stdout).toMatch(new RegExp(`app +${service} +debug`));

  await level("app", "reset", "--service", service);
  await expect.poll(() => Promise.all(started.map(levelIn))).toEqual(["info", "info", "info", "info"]);
  await expect
    .poll(() => collector.entries({ component: "logferry.audit" }))
    .toMatchObject([{ attributes: { channel: "app", level: "debug" } }, { message: "A level was reset." }]);
});

test("reverts a level when its time is up, even with the collector gone", async () => {
  const proxy = await proxyTo(collector.url);
  const instance = await startService(proxy.url, { severity: "warn" });
  await level("*", "trace", "--service", instance.service, "--for", "3s");
  await expect.poll(() => levelIn(instance)).toBe("trace");
  proxy.close();
  await expect.poll(() => levelIn(instance)).toBe("warn");
});

test("the flight recorder ships both services' debug records for the failed trace, and none for the others", async () => {
  const [front, back] = await Promise.all(range(2).map(() => startService(collector.url, { flightRecorder: true })));
  await expect.poll(async () => (await clients()).filter(({ flight_recorder }) => flight_recorder)).toHaveLength(2);
  const traces = [];
  for (const fails of [false, true, false]) traces.push(await handleRequest(front, back, { fails }));
  const debugged = async () =>
    (await collector.entries({ level: "debug", q: `service:${front.service} OR service:${back.service}` })).map(
      (entry) => [entry.trace_id, entry.message],
    );
  await expect.poll(debugged).toHaveLength(3);
  await Promise.all([front, back].map(({ run }) => run('log.debug("in no trace"); telemetry.flush()')));
  expect(await debugged()).toEqual(["front detail", "back detail", "clean-up"].map((message) => [traces[1], message]));
});

test("the flight recorder holds the newest records within its bound, and nothing of a silent channel", () => {
  const { records } = telemetryWith({ flightRecorder: { maxBytes: 20_000 }, channels: { muted: "silent" } });
  const log = makeLogger("app").child({ bound: true });
  withSpan("work", () => {
    for (const n of range(1000)) log.debug({ n }, "held");
    log.trace("below the recorder");
    makeLogger("muted").debug("silent");
    log.error("failed");
  });
  const held = records.slice(0, -1).map(({ attributes }) => attributes.n);
  expect(held).toEqual(range(held.length, 1000 - held.length));
  expect([held.length > 25, held.length < 80, records.at(-1).body]).toEqual([true, true, "failed"]);
});
