// These run the shipper in this process, with a fake store that deduplicates as the collector does: by offset and time.
import { randomUUID } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { DIALECT_LINES, LINES, PROGRAM_LINES, TABLES, WRAPPED_LINES } from "../../../test/fuzz/targets/samples.js";
import { range, temporaryFolder } from "../../../test/support/files.js";
import { fileWith, shipOptions } from "../../../test/support/ship.js";
import { readChunk } from "../formats/chunk.js";
import { detectFormat } from "../formats/detect-format.js";
import { toLine } from "../formats/parsed-record.js";
import { START } from "../formats/position.js";
import { Checkpoints, fingerprintOf } from "./checkpoints.js";
import { shipFile } from "./files.js";
import { LogContent } from "./log-content.js";
import { emptyWarningCounts } from "./warning-counts.js";

function shipper(content) {
  const [path, folder] = [fileWith(content), temporaryFolder()];
  const stored = new Map();
  const openCheckpoints = () => new Checkpoints(folder, "destination", undefined, false);
  const store = (offset, time, record) =>
    stored.has(`${offset} ${time}`) || stored.set(`${offset} ${time}`, { time, ...record });
  return {
    path,
    entries: () => [...stored.values()],
    messages: () => [...stored.values()].map(({ message }) => message),

    /** Resolves to the number of records sent. With `isKilled`, the run dies before its first chunk is acknowledged. */
    async run({ isKilled = false, retentionDays = 30, whileSending } = {}) {
      let sentCount = 0;
      const send = async (_source, { records }) => {
        sentCount += records.count;
        for (const { texts, offsets } of records.all) {
          const sent = texts.flatMap((text) => text.split("\n")).map((line) => JSON.parse(line));
          for (const [index, { timestamp, severity, body, logger, ...rest }] of sent.entries())
            store(offsets[index], timestamp, {
              level: severity.toLowerCase(),
              message: body,
              component: logger,
              ...rest,
            });
        }
        await whileSending?.();
        if (isKilled) throw new Error("killed");
        return { accepted: records.count, rejected: [], warningCounts: emptyWarningCounts() };
      };
      const observer = { shipped() {}, resumed() {} };
      const shipment = { options: shipOptions(), sender: { send }, observer, signal: {}, retentionDays };
      const shipping = shipFile(path, { ...shipment, checkpoints: openCheckpoints() });
      await (isKilled ? expect(shipping).rejects.toThrow("killed") : shipping);
      return sentCount;
    },

    /** Imitates version 0.1.0: stores `sent`, each with its time, and checkpoints after the first `acknowledged`. */
    runLegacy(sent, acknowledged, more = {}) {
      const bytes = readFileSync(path);
      const offsets = [0];
      for (const [text, time] of sent) {
        store(offsets.at(-1), time, { message: text });
        offsets.push(offsets.at(-1) + text.length + 1);
      }
      const offset = offsets[acknowledged];
      const time = acknowledged < sent.length ? sent[acknowledged - 1]?.[1] : undefined;
      const tail = Math.max(offset - 256, 0);
      openCheckpoints().save({
        ...{ producerId: randomUUID(), sessionId: randomUUID(), path, foundAt: 0, inode: "" },
        ...{ head: fingerprintOf(0, bytes.subarray(0, 4096)), tail: fingerprintOf(tail, bytes.subarray(tail, offset)) },
        position: { offset, line: acknowledged + 1, time: time && Date.parse(time) * 1000 },
        ...more,
      });
    },
  };
}

const TIME = "2024-03-15T10:30:45.000Z";
const textOf = (sent) => sent.map(([text]) => `${text}\n`).join("");

// The records that version 0.1.0 made of some logs, with the times that it gave them.
const HOUR_LATE = "2024-03-15T11:30:45.000Z";
const POSTGRES = [
  ["2024-03-15 11:30:45 CET [7] LOG:  ready", HOUR_LATE],
  ["2024-03-15 11:30:45 CET [7] ERROR:  no shelf", HOUR_LATE],
  ["2024-03-15 11:30:45 CET [7] STATEMENT:  select\n\t1", HOUR_LATE],
];
const TABLE = [["time,level,message"], [`${TIME},warn,"late`, TIME], ['again"', TIME], [`${TIME},info,ready`, TIME]];
const LEGACY_LOGS = Object.entries({
  "records that are now joined": POSTGRES,
  "a table with a cell of two lines": TABLE,
  "a trace that is now apart": [[`${TIME} INFO ready\nTypeError: no shelf\n    at f (a.js:1:1)`, TIME]],
  "a time that is now found": range(2).map((n) => [`{"__REALTIME_TIMESTAMP":"1710498645000000","MESSAGE":"m${n}"}`]),
  "a wrapper that is now peeled": range(2).map((n) => [`api-1  | {"time":1710498645000,"msg":"m${n}"}`]),
  "an export that is now many records": [
    ['{"events":[{"timestamp":1710498645000,"message":"m"},{"timestamp":1710498645000}]}'],
  ],
  "a printed object that is now one record": [["starting"], [`{\n  "time": "${TIME}",\n  "msg": "m"\n}`]],
});

test.each(LEGACY_LOGS)("stores nothing twice after version 0.1.0 was killed, in a log with %s", async (_what, sent) => {
  for (const acknowledged of range(sent.length)) {
    const log = shipper(textOf(sent));
    log.runLegacy(sent, acknowledged);
    expect(await log.run()).toBe(sent.length - acknowledged);
    expect(log.messages()).toEqual(sent.map(([text]) => text));
  }
});

test.each(LEGACY_LOGS)(
  "stores nothing twice when a longer retention makes it resend a log with %s",
  async (_what, sent) => {
    const log = shipper(textOf(sent));
    log.runLegacy(sent, sent.length, { rejected: { count: 1, example: "too old", retentionDays: 30 } });
    expect(await log.run({ retentionDays: null })).toBe(sent.length);
    expect(log.messages()).toEqual(sent.map(([text]) => text));
  },
);

test("stores what a killed 0.1.0 had not sent, with its true time beside the time that 0.1.0 gave it", async () => {
  const log = shipper(textOf(POSTGRES));
  log.runLegacy([], 0, { cutAt: textOf(POSTGRES).length });
  appendFileSync(log.path, "2024-03-15 11:30:45 CET [7] LOG:  later\n");
  await log.run();
  expect(log.entries()).toMatchObject([
    { time: HOUR_LATE, message: "ready", attributes: { "log.time": TIME } },
    { time: HOUR_LATE, message: POSTGRES[1][0], level: "error" },
    { time: HOUR_LATE, message: POSTGRES[2][0] },
    { time: TIME, message: "later" },
  ]);
});

test("stores nothing twice after version 0.1.0 was killed within a long log", async () => {
  const sent = range(4000).map((n) => [`${POSTGRES[0][0]} ${String(n).padStart(500)}`, HOUR_LATE]);
  const log = shipper(textOf(sent));
  log.runLegacy(sent.slice(0, 1900), 100);
  await log.run();
  expect(log.messages().map((message) => Number(message.slice(-4)))).toEqual(range(4000));
  expect(log.entries().at(-1).time).toBe(TIME);
});

test("reads by the header of a table that version 0.1.0 had finished, however long that is", async () => {
  for (const rows of [1, 200]) {
    const sent = [TABLE[0], ...Array(rows).fill(TABLE[3])];
    const log = shipper(textOf(sent));
    log.runLegacy(sent, sent.length);
    appendFileSync(log.path, `${TIME},error,"no\nroom"\n`);
    await log.run();
    expect(log.entries().slice(sent.length)).toMatchObject([{ time: TIME, level: "error", message: "no\nroom" }]);
  }
});

test("loses no line of a cell in which version 0.1.0 had stopped", async () => {
  const log = shipper(textOf(TABLE.slice(0, 2)));
  log.runLegacy(TABLE.slice(0, 2), 2);
  appendFileSync(log.path, `"x\n${textOf(TABLE.slice(3))}again"\n`);
  await log.run();
  expect(log.messages().slice(2)).toEqual(['"x', "ready", 'again"']);
});

test("sends a short log again as it first read it, though its later lines would show more", async () => {
  const log = shipper("h1 1710498645 m\n");
  await log.run({ isKilled: true });
  appendFileSync(log.path, "h2 1710498645 m\n");
  await log.run();
  expect(log.entries().map(({ time }) => time)).toEqual([undefined, TIME]);
});

test("resumes a W3C log with the last #Fields that it had read", async () => {
  const log = shipper("#Fields: date time message\n#Fields: message date time\n");
  await log.run();
  appendFileSync(log.path, "m 2024-03-15 10:30:45\n");
  await log.run();
  expect(log.entries()).toMatchObject([{ time: TIME, message: "m" }]);
});

test("finds the order of day and month anywhere in a file, also when it resumes", async () => {
  const line = (date) => `${date} 10:30:45 INFO ${"m".repeat(500)}\n`;
  const log = shipper(line("01/03/2024").repeat(2500) + line("15/03/2024"));
  await log.run();
  appendFileSync(log.path, line("02/04/2024"));
  await log.run();
  expect([...new Set(log.entries().map(({ time }) => time.slice(0, 10)))]).toEqual([
    "2024-03-01",
    "2024-03-15",
    "2024-04-02",
  ]);
});

test("gives the same records wherever a log is divided into chunks", () => {
  const log = fc.array(fc.constantFrom(...LINES, ...PROGRAM_LINES, ...WRAPPED_LINES, ...DIALECT_LINES), {
    minLength: 2,
  });
  const table = fc.constantFrom(...TABLES).map((text) => [text]);
  fc.assert(
    fc.property(fc.oneof(log, table), fc.nat(), (texts, cut) => {
      const bytes = Buffer.from(`${texts.join("\n")}\n`);
      const detected = detectFormat(bytes, shipOptions());
      const first = readChunk(detected, bytes.subarray(0, cut % bytes.length), START, "wait");
      const second = readChunk(detected, bytes.subarray(first.next.offset), first.next, "end line");
      const keysOf = (records) => records.map(({ location, record }) => [location.offset, toLine(record)]);
      expect(keysOf([...first.records, ...second.records])).toEqual(
        keysOf(readChunk(detected, bytes, START, "end line").records),
      );
    }),
    { numRuns: 150 },
  );
});

test("a chunk that was read ahead is read again if its bytes have changed meanwhile", async () => {
  const lineOf = (word, n) => `2024-03-15T10:30:45Z INFO ${word} ${String(n).padStart(1000, "0")}\n`;
  const contentWith = (word) => range(2500).map((n) => lineOf(n < 1500 ? "old" : word, n));
  const log = shipper(contentWith("old").join(""));
  const reads = vi.spyOn(LogContent.prototype, "read");
  const hasReadAhead = () => reads.mock.settledResults.some(({ value }) => value?.includes(lineOf("old", 1500)));
  let isChanged = false;
  const changeAfterReadAhead = async () => {
    if (isChanged) return;
    // Line 1500 is in the second chunk, which only the read-ahead can read while the first is being sent.
    await vi.waitUntil(hasReadAhead, { timeout: 20_000 });
    writeFileSync(log.path, contentWith("new").join(""));
    isChanged = true;
  };
  await log.run({ whileSending: changeAfterReadAhead });
  expect(log.messages().map((message) => message.slice(0, 3))).toEqual(
    range(2500).map((n) => (n < 1500 ? "old" : "new")),
  );
});
