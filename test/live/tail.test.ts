import { expect, test } from "vitest";
import { apiOf, createToken, secure } from "../support/access.js";
import { COMMAND, serve, sharedCollector, uniqueName } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { parseLines, range } from "../support/files.js";
import { metric, request } from "../support/http.js";
import { start } from "../support/processes.js";
import { openTail } from "../support/tail.js";
import { proxyTo } from "../support/telemetry.js";

const collector = sharedCollector();
const submit = (service, records, options) =>
  request(`${collector.url}/api/v1/logs?service=${service}`, { json: records, ...options });

test("shows new entries that match in order of arrival, however late their time, and no resend", async () => {
  const source_name = uniqueName();
  await submit(source_name, [{ body: "before", n: 1 }]);
  const { events, entries } = await openTail(collector.url, { source_name, q: "n>0" });
  for (const _ of range(2))
    await submit(
      source_name,
      [
        { body: "now", n: 1 },
        { body: "no match", n: 0 },
      ],
      { headers: { "idempotency-key": "k" } },
    );
  await submit(source_name, [{ body: "late", n: 1, time: Date.now() - 5 * 86_400_000 }]);
  await expect.poll(() => events).toEqual(["now", "late"]);
  expect(await collector.entries({ source_name, message_contains: "now" })).toEqual([entries[0]]);
});

test("resumes after a reconnect, or else says that there is a gap", async () => {
  const source_name = uniqueName();
  const first = await openTail(collector.url, { source_name });
  await submit(source_name, [{ body: "seen" }]);
  await expect.poll(() => first.events).toEqual(["seen"]);
  first.response.destroy();
  await submit(source_name, [{ body: "meanwhile" }]);
  const resumed = await openTail(collector.url, { source_name }, { "last-event-id": first.lastId });
  const unknown = await openTail(collector.url, { source_name }, { "last-event-id": "0123456789ab-1" });
  await submit(source_name, [{ body: "after" }]);
  await expect
    .poll(() => [resumed.events, unknown.events])
    .toEqual([
      ["meanwhile", "after"],
      ["gap", "after"],
    ]);
});

test("buffers little for a reader that stalls, and then sends it a gap event", async () => {
  const source_name = uniqueName();
  const { response, events } = await openTail(collector.url, { source_name });
  response.pause();
  const body = new Blob([JSON.stringify(range(10).map(() => ({ body: "m", blob: "x".repeat(500_000) })))]);
  for (const _ of range(60)) expect((await submit(source_name, undefined, { body })).body.accepted).toBe(10);
  expect(await metric(collector.url, "process_resident_memory_bytes")).toBeLessThan(400 * 2 ** 20);
  response.resume();
  await expect.poll(() => events.at(-1)).toBe("gap");
  await submit(source_name, [{ body: "after" }]);
  await expect.poll(() => events.at(-1)).toBe("after");
  expect(events.length).toBeLessThan(100);
});

test("logferry tail prints entries, and loses none while it reconnects", async () => {
  const [service, proxy] = [uniqueName(), await proxyTo(collector.url)];
  const { output } = start(process.execPath, [
    COMMAND,
    "tail",
    `service:${service}`,
    "level>=warn",
    "--url",
    proxy.url,
    "--format",
    "jsonl",
  ]);
  const printed = () => parseLines(output.stdout).map(({ message }) => message);
  await expect.poll(() => output.stderr).toContain("Waiting");
  await submit(service, [{ body: "one", level: "warn" }, { body: "quiet" }]);
  await expect.poll(printed).toEqual(["one"]);
  proxy.target = undefined;
  proxy.reset();
  await submit(service, [{ body: "two", level: "error" }]);
  proxy.target = collector.url;
  await expect.poll(printed).toEqual(["one", "two"]);
});

test("shows a tenant its own entries alone, and ends when its token is revoked", async () => {
  const { url } = await serve(["--data-dir", await dataFolder()]);
  const { admin } = await secure(url);
  const { id, token } = await createToken(admin, { scope: "admin", tenant: "acme" });
  const { events, closed } = await openTail(url, { source: "client" }, { authorization: `Bearer ${token}` });
  await admin("POST", "logs", { body: "theirs" });
  await apiOf(url, token)("POST", "logs", { body: "ours" });
  await expect.poll(() => events).toEqual(["ours"]);
  await admin("DELETE", `tokens/${id}`);
  await closed;
});
