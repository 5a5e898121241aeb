import { randomBytes, randomUUID } from "node:crypto";
import { readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LifecycleManager } from "@logferry/logging";
import fc from "fast-check";
import { beforeEach, expect, test, vi } from "vitest";
import { parseLines, range, temporaryFolder } from "../../../test/support/files.js";
import { FileSegment } from "./segment.js";
import { Spool } from "./spool.js";
import { SpoolFolder } from "./spool-folder.js";

const BLOCK = 5;
let messages = [];

beforeEach(() => {
  messages = [];
  const logging = new LifecycleManager({ onDiagnostic: (message) => messages.push(message) });
  return () => logging.shutdown();
});

function open(folder, cap = 32_000) {
  const origin = { producer_id: randomBytes(16).toString("hex"), session_id: randomUUID() };
  return new Spool(origin, folder && new SpoolFolder(folder), { disk: cap, memory: cap });
}

function fill(spool, records) {
  for (let first = 0; first < records; first += BLOCK) {
    const lines = range(BLOCK, first).map((n) => `{"timestamp":"2026-01-15T10:30:45.123Z","body":"é","n":${n}}\n`);
    spool.append(BLOCK, lines.join(""));
  }
  return spool;
}

/** Takes and acknowledges everything. Each record must come under the sequence number that it was given. */
function drain(spool, batchSize = 7) {
  const [numbers, gaps] = [[], []];
  for (let batch = spool.take(batchSize, Infinity); batch; batch = spool.take(batchSize, Infinity)) {
    const records = parseLines(Buffer.concat(batch.lines).toString());
    if (records[0].logger === "logferry.spool") gaps.push(records[0].attributes["logferry.lost_records"]);
    else {
      expect(records.map(({ n }) => n)).toEqual(range(batch.count, batch.header.first_sequence));
      numbers.push(...records.map(({ n }) => n));
    }
    batch.settle([]);
  }
  return { numbers, lost: gaps.reduce((sum, count) => sum + count, 0) };
}

async function takeOver(folder) {
  const spool = open(folder);
  await spool.adoptOrphans();
  const result = { ...drain(spool), inherited: spool.inherited, dropped: spool.dropped };
  spool.close();
  return result;
}

const filesIn = (folder, ending = "") =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .sort()
    .map((name) => join(folder, name));

test("gives a closed run's unacknowledged records to the next, and leaves nothing behind", async () => {
  const folder = temporaryFolder();
  const first = fill(open(folder), 200);
  first.take(7, 0).settle([]);
  first.take(7, 0);
  first.close();
  expect(await takeOver(folder)).toEqual({ numbers: range(193, 7), lost: 0, inherited: 193, dropped: 0 });
  expect(filesIn(folder)).toEqual([]);
});

test("sends the same gap record again, dated by the record after it", async () => {
  const folder = temporaryFolder();
  const first = fill(open(folder), 2000);
  const sent = first.take(7, Infinity);
  first.close();
  const next = open(folder);
  await next.adoptOrphans();
  const resent = next.take(7, Infinity);
  next.close();
  expect([resent.header, resent.lines]).toEqual([sent.header, sent.lines]);
  expect(JSON.parse(sent.lines[0])).toMatchObject({ logger: "logferry.spool", timestamp: "2026-01-15T10:30:45.123Z" });
});

test("takes nothing from a run that is alive", async () => {
  const folder = temporaryFolder();
  const alive = fill(open(folder), 20);
  expect((await takeOver(folder)).numbers).toEqual([]);
  expect(drain(alive).numbers).toEqual(range(20));
  alive.close();
});

test("gives a dead run to one of several that start together", async () => {
  const folder = temporaryFolder();
  fill(open(folder), 50).close();
  const results = await Promise.all(range(4).map(() => takeOver(folder)));
  expect(results.flatMap(({ numbers }) => numbers)).toEqual(range(50));
});

test("keeps its files private, and removes each segment when it is acknowledged", () => {
  const folder = join(temporaryFolder(), "spool");
  const spool = fill(open(folder), 200);
  const segments = filesIn(folder, ".seg");
  expect(segments.length).toBeGreaterThan(4);
  for (const path of [folder, ...segments]) expect(statSync(path).mode & 0o077).toBe(0);
  spool.take(100, 0).settle([]);
  spool.checkpoint();
  expect(filesIn(folder, ".seg")).toEqual(segments.slice(2));
  spool.close();
});

test.each(["disk", "memory"])("drops the oldest when it is full, and counts them exactly, in %s", (medium) => {
  const spool = fill(open(medium === "disk" ? temporaryFolder() : undefined), 5000);
  const { dropped } = spool;
  expect(dropped).toBeGreaterThan(4000);
  expect(drain(spool)).toEqual({ numbers: range(5000 - dropped, dropped), lost: dropped });
  expect([spool.dropped, spool.acknowledged]).toEqual([dropped, 5000 - dropped]);
  expect(messages).toEqual([expect.stringContaining("The spool is full")]);
  spool.close();
});

test("saves all but the damaged blocks, whatever is torn, flipped or missing, and reports the exact loss", async () => {
  const root = temporaryFolder();
  const damage = fc.record({ kind: fc.constantFrom("flip", "tear", "remove"), file: fc.nat(), place: fc.nat() });
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(damage, { maxLength: 3, selector: ({ file }) => file % 5 }), async (damages) => {
      const folder = join(root, randomUUID().slice(0, 8));
      fill(open(folder), 175).close();
      const segments = filesIn(folder, ".seg");
      expect(segments).toHaveLength(5);
      const doomed = new Set();
      for (const { kind, file, place } of damages) {
        const path = segments[file % 5];
        const bytes = readFileSync(path);
        const at = kind === "remove" ? 0 : place % bytes.length;
        const starts = [...bytes.toString("latin1").matchAll(/\xffLF/g)].map(({ index }) => index);
        const hit = starts.findLastIndex((start) => start <= at);
        for (const start of starts.slice(hit, kind === "flip" ? hit + 1 : undefined)) {
          for (const n of range(BLOCK, bytes.readUIntBE(start + 8, 6))) doomed.add(n);
        }
        bytes[at] ^= 1 + (place % 255);
        if (kind === "flip") writeFileSync(path, bytes);
        else if (kind === "tear") truncateSync(path, at);
        else rmSync(path);
      }
      expect(await takeOver(folder)).toEqual({
        numbers: range(175).filter((n) => !doomed.has(n)),
        lost: doomed.size,
        inherited: 175,
        dropped: doomed.size,
      });
    }),
  );
});

test("still delivers a run whose origin and progress files are damaged", async () => {
  const folder = temporaryFolder();
  fill(open(folder), 50).close();
  for (const path of [...filesIn(folder, "origin.json"), ...filesIn(folder, "progress")]) writeFileSync(path, "\0{");
  expect((await takeOver(folder)).numbers).toEqual(range(50));
});

test("keeps its records in order in memory when the disk fails half way, and warns once", () => {
  const spool = fill(open(temporaryFolder()), 10);
  vi.spyOn(FileSegment.prototype, "append").mockImplementation(() => {
    throw new Error("ENOSPC: no space left on device");
  });
  for (const n of [10, 11]) spool.append(1, `{"n":${n}}\n`);
  expect(drain(spool)).toEqual({ numbers: range(12), lost: 0 });
  expect(messages).toEqual([expect.stringMatching(/^Cannot write the spool .*ENOSPC.*Records wait in memory/)]);
});
