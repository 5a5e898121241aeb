import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { connect as connectTls } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { selfSigned } from "../support/certificates.js";
import { logferry, portOf, query, serve, sharedCollector, uniqueName } from "../support/collector.js";
import { blockWrites, databaseUrlOf } from "../support/database.js";
import { checkout, range, temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";
import { start } from "../support/processes.js";
import { needProgram } from "../support/programs.js";

const collector = sharedCollector(["--syslog-port", "0", "--syslog-tz", "Asia/Tokyo"]);
const database = () => databaseUrlOf(collector.dataDir);
const another = (...flags) => serve(["--database-url", database(), "--syslog-port", "0", ...flags]);
const entriesOf = (service) => collector.entries({ source_name: service });
const line = (service, text) => `<14>1 - host ${service} - - - ${text}\n`;

async function openTcp(to = collector, open = connect, options = {}) {
  const socket = open({ host: "127.0.0.1", port: await portOf(to, "syslog"), ...options }).on("error", () => {});
  onTestFinished(() => socket.destroy());
  return socket;
}

async function openUdp(to = collector) {
  const socket = createSocket("udp4");
  onTestFinished(() => socket.close());
  const port = await portOf(to, "syslog");
  return (message) => new Promise((resolve) => socket.send(message, port, "127.0.0.1", resolve));
}

async function dropped(reason, url = collector.url) {
  const { body } = await request(`${url}/metrics`);
  return Number(new RegExp(`logferry_syslog_dropped_total\\{reason="${reason}"\\} (\\d+)`).exec(body)[1]);
}

test.for([
  ["--udp", "--rfc5424"],
  ["--udp", "--rfc3164"],
  ["--tcp", "--rfc3164"],
  ["--tcp", "--octet-count"],
])("takes logger %s %s", async (flags, { skip }) => {
  const service = uniqueName();
  const to = ["--server", "127.0.0.1", "--port", `${await portOf(collector, "syslog")}`];
  const args = [...to, ...flags, "--tag", service, "--priority", "local0.err", "Upload failed: disk é is full"];
  await start(needProgram("logger", skip), args, { env: { TZ: "Asia/Tokyo" } }).ended;
  const attributes = { "syslog.facility": 16, "client.address": "127.0.0.1" };
  await expect
    .poll(() => entriesOf(service))
    .toMatchObject([{ level: "error", message: "Upload failed: disk é is full", attributes }]);
  expect(Math.abs(Date.parse((await entriesOf(service))[0].timestamp) - Date.now())).toBeLessThan(60_000);
});

test("takes what a real rsyslog forwards with the manual's settings", async ({ skip }) => {
  const folder = temporaryFolder();
  const [, action] = /```\n# \/etc\/rsyslog\S+\n(.*?)```/s.exec(
    readFileSync(join(checkout, "docs/guides/syslog.md"), "utf8"),
  );
  const lines = range(500).map((n) => `{"level":"warn","msg":"line ${n}","order":${n}}\n`);
  writeFileSync(join(folder, "app.log"), lines.join(""));
  const input = `global(workDirectory="${folder}") module(load="imfile") input(type="imfile" file="${folder}/app.log" tag="relayed")`;
  const aimed = action.replace("logs.example.com", "127.0.0.1").replace("5514", await portOf(collector, "syslog"));
  writeFileSync(join(folder, "rsyslog.conf"), `${input}\n${aimed}`);
  start(needProgram("rsyslogd", skip), ["-n", "-f", join(folder, "rsyslog.conf"), "-i", "NONE"]);
  const expected = range(500).map((n) => ({ level: "warn", message: `line ${n}`, attributes: { order: n } }));
  const byOrder = async () => (await entriesOf("relayed")).sort((a, b) => a.attributes.order - b.attributes.order);
  await expect.poll(byOrder).toMatchObject(expected);
});

test("stores a message that has no header, a wrong clock, Latin-1 or too many fields", async () => {
  const send = await openUdp();
  const crowded = `<14>1 - h odd - - [x ${range(1001)
    .map((n) => `k${n}="v"`)
    .join(" ")}] odd fields`;
  await send("<11>odd and bare\0");
  await send("<14>1 2000-01-01T00:00:05Z h router - - - odd clock");
  await send(Buffer.from(line("old", "odd caf\xe9\nsecond line"), "latin1"));
  await send(crowded);
  await expect
    .poll(() => collector.entries({ q: "odd" }))
    .toMatchObject([
      { message: "odd and bare", level: "error", source_name: "syslog" },
      { message: "odd clock", attributes: { "syslog.timestamp": "2000-01-01T00:00:05.000Z" } },
      { message: "odd café\nsecond line" },
      { message: crowded },
    ]);
});

test("keeps messages of one timestamp in order, though they are stored apart", async () => {
  const service = uniqueName();
  const time = new Date().toISOString();
  const send = await openUdp();
  for (const n of range(6)) {
    await send(`<14>1 ${time} host ${service} - - - step ${n}`);
    await expect.poll(() => entriesOf(service)).toHaveLength(n + 1);
  }
  expect((await entriesOf(service)).map(({ message }) => message)).toEqual(range(6).map((n) => `step ${n}`));
});

test("while the store is stuck, holds TCP back and counts what UDP drops", async () => {
  const [byTcp, byUdp] = [uniqueName(), uniqueName()];
  const filler = "x".repeat(30_000);
  const lock = await blockWrites(database());
  const socket = await openTcp();
  socket.end(
    range(800)
      .map((n) => line(byTcp, `${n} ${filler}`))
      .join(""),
  );
  const send = await openUdp();
  let sent = 0;
  while ((await dropped("queue_full")) === 0) for (const _ of range(20)) await send(line(byUdp, `${sent++} ${filler}`));
  expect(socket.writableFinished).toBe(false);

  // The commits in progress fail, and are retried.
  await expect.poll(lock.waiting).not.toEqual([]);
  for (const pid of await lock.waiting()) await query(database(), "SELECT pg_terminate_backend($1)", [pid]);
  await lock.release();
  const stored = async (service) =>
    (await request(`${collector.url}/api/v1/stats?source_name=${service}`)).body.summary.log_count;
  await expect.poll(() => stored(byTcp), { timeout: 60_000 }).toBe(800);
  await expect
    .poll(async () => (await stored(byUdp)) + (await dropped("queue_full")) + (await dropped("socket_full")))
    .toBe(sent);
  expect((await entriesOf(byTcp)).map(({ message }) => Number.parseInt(message, 10))).toEqual(range(800));
});

test("takes only the allowed networks and certificates, into its tenant, and stores a last line as it stops", async () => {
  const [own, trusted, stranger] = [selfSigned("DNS:localhost"), selfSigned("DNS:router"), selfSigned("DNS:router")];
  const guards = ["--syslog-allow", "127.0.0.2/32", "--syslog-client-ca", trusted.cert, "--syslog-tenant", "devices"];
  const guarded = await another(...guards, "--tls-cert", own.cert, "--tls-key", own.key);
  const tls = (pair) => ({
    servername: "localhost",
    ca: readFileSync(own.cert),
    ...(pair && { cert: readFileSync(pair.cert), key: readFileSync(pair.key) }),
  });
  const attempts = {
    "plain, from elsewhere": [connect, {}],
    "with no certificate": [connectTls, tls()],
    "with another's certificate": [connectTls, tls(stranger)],
    "with its certificate": [connectTls, tls(trusted)],
    "plain, from an allowed address": [connect, { localAddress: "127.0.0.2" }],
  };
  await (await openUdp(guarded))(line("guarded", "by UDP, from elsewhere"));
  for (const [text, [open, options]] of Object.entries(attempts)) {
    const socket = await openTcp(guarded, open, options);
    await new Promise((resolve) => socket.on("close", resolve).resume().end(line("guarded", text)));
  }
  const stored = () => query(database(), "SELECT message FROM telemetry_logs WHERE tenant = 'devices' ORDER BY 1");
  const last = await openTcp(guarded, connectTls, tls(trusted));
  await once(last, "secureConnect");
  last.write(`${line("guarded", "x")}${line("guarded", "y").trim()}`);
  await expect.poll(stored).toHaveLength(3);
  expect((await guarded.stop()).stderr).toContain(
    "Syslog is being dropped, because its sender is not in --syslog-allow",
  );
  expect((await stored()).map(({ message }) => message)).toEqual([
    "plain, from an allowed address",
    "with its certificate",
    "x",
    "y",
  ]);
});

test("does not start beyond loopback unless the allowed senders are given", async () => {
  const { code, stderr } = await logferry(["serve", "--host", "0.0.0.0", "--port", "0", "--syslog-port", "0"]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("needs --syslog-allow")]);
});
