import { once } from "node:events";
import { appendFileSync, mkdirSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { range, temporaryFolder } from "../../support/files.js";
import { application } from "../../support/scripts.js";
import { proxyTo } from "../../support/telemetry.js";
import { pack } from "../archive.js";
import { runProgram, startProgram } from "../build.js";
import { RECORDED_LOG_FOLDER, replaceLogFolder, SHIP_SERVICE, ship, unpackCheckpoint } from "../clients/checkpoint.js";
import { entriesOf } from "../clients/entries.js";
import { FRAMES_SERVICE, replay, signalsOf } from "../clients/frames.js";
import { restartService, SPOOL_SERVICE, spoolFolderName, unpackSpool } from "../clients/spool.js";
import { openReleasedDeployment } from "../databases/deployment.js";
import { POSTGRES } from "../databases/engines.js";
import { writeExactLines } from "../exact-lines.js";
import { writeRecorded } from "../releases.js";
import { CLIENT_TIME } from "./calendar.js";

// Gives a program a clock that runs from a fixed time, and a way to log records with edge-case values.
const PRELUDE = `
  const realNow = Date.now;
  const clockOffset = Date.parse("${CLIENT_TIME}") - realNow();
  Date.now = () => realNow() + clockOffset;
  const logTen = (name) => {
    for (let index = 0; index < 10; index++) log.warn({ index, big: 2n ** 63n, text: "a\\tb\\n😀" }, name + " " + index);
  };`;

/** Kills a service that has ten records acknowledged, ten stored but not acknowledged, and ten never sent. */
export async function recordSpool(build, release, deployment) {
  const proxy = await proxyTo(deployment.url);
  const token = deployment.credentials.tokens.writer;
  const spoolDirectory = temporaryFolder();
  const settings = { service: SPOOL_SERVICE, url: proxy.url, token, spoolDirectory, flushIntervalMs: 600_000 };
  const source = `${PRELUDE}
    const { once } = await import("node:events");
    logTen("acknowledged");
    await streaming.flush();
    report();
    await once(process.stdin, "data");
    logTen("stored");
    streaming.sendNow();
    await once(process.stdin, "data");
    logTen("unsent");
    streaming.flushSync();
    process.kill(process.pid, "SIGKILL");`;
  const { child, ended } = startProgram(build, application(settings, source));
  await once(child.stdout, "data");
  proxy.onAcknowledgement = () => {
    proxy.stall();
    child.stdin.write("the acknowledgement is lost\n");
    return true;
  };
  child.stdin.write("the next acknowledgement will be lost\n");
  await ended;
  proxy.close();
  expect(await entriesOf(deployment, SPOOL_SERVICE)).toHaveLength(20);

  const folderName = spoolFolderName(proxy.url, token);
  expect(readdirSync(spoolDirectory)).toEqual([folderName]);
  // An archive cannot hold the killed process's socket.
  const folder = join(spoolDirectory, folderName);
  for (const name of readdirSync(folder).filter((file) => file.endsWith(".sock"))) rmSync(join(folder, name));
  writeRecorded(release, "spool/run.json", { folderName, backlog: 20 });
  pack(spoolDirectory, join(release.folder, "spool/files.tar.br"));
}

/** Records the entries that the release itself makes of its spool. */
export async function recordSpoolEntries(build, release) {
  const deployment = await openReleasedDeployment(build, release, POSTGRES);
  await restartService(build, deployment, unpackSpool(deployment).directory);
  const entries = await entriesOf(deployment, SPOOL_SERVICE);
  expect(entries).toHaveLength(30);
  writeExactLines(join(release.folder, "spool/entries.jsonl"), entries);
}

function logLines(first, count) {
  return range(count, first)
    .map((number) => `2025-06-01T12:00:${number}Z ERROR línea ${number}\n    at step (app.js:${number})\n`)
    .join("");
}

// A shipper that resumes in the middle of a table must still read its columns from the header.
const TABLE_HEADER = "time,level,message,amount\n";

function tableRows(first, count) {
  return range(count, first)
    .map((number) => `2025-06-01T12:01:${number}Z,warn,"order ${number}, late",${number}\n`)
    .join("");
}

/**
 * Records checkpoints half way through a log and a table. The first halves go to a copy of the database that is thrown
 * away, so a shipper that started over would be caught storing them.
 */
export async function recordCheckpoint(build, release) {
  const folder = realpathSync(temporaryFolder());
  const log = join(folder, "app.log");
  const table = join(folder, "orders.csv");
  writeFileSync(log, logLines(10, 5));
  writeFileSync(table, TABLE_HEADER + tableRows(10, 5));
  await ship(build, await openReleasedDeployment(build, release, POSTGRES), folder);
  appendFileSync(log, logLines(15, 5));
  appendFileSync(table, tableRows(15, 5));
  replaceLogFolder(folder, folder, RECORDED_LOG_FOLDER);
  mkdirSync(join(release.folder, "checkpoint"));
  pack(folder, join(release.folder, "checkpoint/files.tar.br"));

  const deployment = await openReleasedDeployment(build, release, POSTGRES);
  await ship(build, deployment, unpackCheckpoint(release));
  const entries = await entriesOf(deployment, SHIP_SERVICE);
  expect(entries).toHaveLength(10);
  // The resource differs in each run, since it has the shipper's process and the log's path.
  const stable = entries.map(({ resource: _resource, resource_id: _id, ...entry }) => entry);
  writeExactLines(join(release.folder, "checkpoint/entries.jsonl"), stable);
}

/** A WebSocket server that passes frames to and from a collector, and keeps those of the clients. */
async function startRecordingRelay(target) {
  const frames = [];
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  onTestFinished(() => server.close());
  server.on("connection", (client, { url }) => {
    const upstream = new WebSocket(`${target}${url}`, client.protocol);
    const opened = once(upstream, "open");
    upstream.on("message", (frame) => client.send(frame));
    client.on("close", () => upstream.close());
    client.on("message", async (frame) => {
      frames.push(frame.toString("base64"));
      await opened;
      upstream.send(frame);
    });
  });
  await once(server, "listening");
  return { frames, url: `http://127.0.0.1:${server.address().port}` };
}

/** Records the frames of a client that logs in, reports, sends logs, a span and a metric, and then reads. */
export async function recordFrames(build, release) {
  const first = await openReleasedDeployment(build, release, POSTGRES);
  const relay = await startRecordingRelay(first.url);
  const endpoint = { url: relay.url, ...first.credentials.account };
  const source = `${PRELUDE}
    const { makeMeter, TelemetryClient, withSpan } = await import("@logferry/telemetry");
    logTen("framed");
    withSpan("work", () => log.error("in a span"));
    makeMeter("app").createCounter("hits").add(2);
    await telemetry.shutdown();
    const client = new TelemetryClient(${JSON.stringify(endpoint)});
    const filter = { source_name: "${FRAMES_SERVICE}", from: "2025-06-01", to: "2025-06-02" };
    await client.getInfo();
    await client.getLogs(filter);
    await client.getStats(filter);
    client.close();`;
  await runProgram(build, application({ service: FRAMES_SERVICE, spoolDirectory: false, ...endpoint }, source));

  const deployment = await openReleasedDeployment(build, release, POSTGRES);
  const responses = await replay(deployment, relay.frames);
  expect(responses.filter(({ flags }) => flags !== 0)).toEqual([]);
  // A later collector has another version.
  for (const { body } of responses.filter((response) => response.body.version)) delete body.version;
  writeRecorded(release, "frames/requests.json", relay.frames);
  writeRecorded(release, "frames/responses.json", responses);
  writeExactLines(join(release.folder, "frames/entries.jsonl"), await entriesOf(deployment, FRAMES_SERVICE));
  writeRecorded(release, "frames/signals.json", await signalsOf(deployment));
}
