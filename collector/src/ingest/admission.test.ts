import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { OPERATOR } from "../access/caller.js";
import { BadRecord } from "../formats/parsed-record.js";
import { runInSlices } from "../load/time-slices.js";
import { idOf } from "../store/row.js";
import { DAY } from "../time/micros.js";
import { Admission } from "./admission.js";
import { toDraft } from "./draft.js";
import { Signals } from "./submission.js";

const NOW = Date.UTC(2026, 0, 15) * 1000;

beforeEach(() => void vi.setSystemTime(NOW / 1000));
afterEach(() => vi.useRealTimers());

const draft = (fields) => toDraft({ message: "m", attributes: {}, timestamp: NOW, ...fields });
const span = (span_id, timestamp = NOW) => ({ table: "spans", timestamp, columns: { trace_id: "t", span_id } });

function admissionOf(records, { caller = OPERATOR, days = 30, ...submission } = {}) {
  return new Admission(caller, "client", { producerId: "p", firstSequence: 10, records, ...submission }, days);
}

function rowsOf(admission, receipts) {
  admission.buildLogRows(receipts);
  return admission.takeRows();
}

test("accepts timestamps from the retention to a day ahead, and rejects those a microsecond outside", () => {
  const offsets = [-30 * DAY - 1, -30 * DAY, DAY, DAY + 1];
  const admission = admissionOf(offsets.map((offset) => draft({ timestamp: NOW + offset })));
  expect(rowsOf(admission).map(({ timestamp }) => timestamp - NOW)).toEqual([-30 * DAY, DAY]);
  expect(admission.rejected).toEqual([
    { index: 0, reason: expect.stringContaining("older than the retention of 30d") },
    { index: 3, reason: expect.stringContaining("more than a day ahead") },
  ]);
});

test("rejects a timestamp before 1970 even with the retention off", () => {
  const admission = admissionOf([draft({ timestamp: -1000 }), draft({ timestamp: 1 })], { days: Infinity });
  expect(rowsOf(admission)).toMatchObject([{ timestamp: 1 }]);
  expect(admission.rejected).toEqual([{ index: 0, reason: expect.stringContaining("before 1970") }]);
});

test.each([
  [undefined, [10, 12]],
  [
    [0, 5, 9],
    [10, 19],
  ],
])("with the offsets %j, a bad record does not shift its neighbours' sequence numbers", (offsets, sequences) => {
  const admission = admissionOf([draft(), new BadRecord("bad"), draft()], { offsets });
  const rows = rowsOf(admission);
  expect(rows.map(({ sequence }) => sequence)).toEqual(sequences);
  expect([rows.map((row) => admission.indexOf(row)), admission.rejected]).toEqual([
    [0, 2],
    [{ index: 1, reason: "bad" }],
  ]);
});

test("takes the service from the submission, or else the record, or else the resource", () => {
  const services = (submission) =>
    rowsOf(admissionOf([draft({ service: "own" }), draft()], submission)).map(({ sourceName }) => sourceName);
  const resource = { "service.name": "shared" };
  expect(services({ sourceName: "forced", resource })).toEqual(["forced", "forced"]);
  expect(services({ resource })).toEqual(["own", "shared"]);
  expect(services({})).toEqual(["own", "unknown_service"]);
});

test("gives a resent record the same id, but not another tenant's record or one with no producer", () => {
  const idWith = (submission) => idOf(rowsOf(admissionOf([draft()], submission))[0]);
  const others = [{ caller: { ...OPERATOR, tenant: "acme" } }, { producerId: undefined }, { producerId: undefined }];
  expect(idWith({})).toBe(idWith({}));
  expect(new Set([{}, ...others].map(idWith)).size).toBe(4);
});

test("dates a record that has no timestamp by its first receipt, so that a resend has the same key", () => {
  const records = [draft(), draft({ timestamp: undefined }), draft({ timestamp: undefined })];
  const admission = admissionOf(records);
  const undated = admission.undatedIds();
  const rows = rowsOf(admission, new Map([[undated[0], NOW - 5]]));
  expect(undated).toEqual(rows.slice(1).map(idOf));
  expect(rows.map(({ timestamp }) => timestamp)).toEqual([NOW, NOW - 5, NOW]);
  expect(admissionOf(records, { producerId: undefined }).undatedIds()).toEqual([]);
});

test("rejects the whole submission if its service or its resource is too long", () => {
  expect(() => admissionOf([], { sourceName: "x".repeat(257) })).toThrow(/origin is invalid.*limit is 256/);
  expect(() => admissionOf([], { resource: { k: "x".repeat(65_536) } })).toThrow(/origin is invalid.*limit is 65536/);
});

test("stores none of a record's spans if one of them is too old", async () => {
  const admission = admissionOf([new Signals([span("a"), span("b", 1)]), new Signals([span("c")])]);
  await runInSlices(admission.buildSignalRows());
  expect([...admission.signalRows].map(([{ columns }, index]) => [columns.span_id, index])).toEqual([["c", 1]]);
  expect(admission.rejected).toMatchObject([{ index: 0 }]);
});

test("applies ingest rules to entries and spans, and does not count a dropped record as rejected", async () => {
  const admission = admissionOf([draft({ message: "drop" }), draft({ message: "keep" }), new Signals([span("a")])]);
  admission.buildLogRows(undefined);
  await runInSlices(admission.buildSignalRows());
  const rules = {
    entry: (row) => (row.message === "drop" ? undefined : { ...row, message: "masked" }),
    signal: (row) => ({ ...row, columns: { name: "masked" } }),
  };
  await runInSlices(admission.applyRules(rules));
  expect([admission.takeRows(), admission.rejected]).toMatchObject([[{ message: "masked", sequence: 11 }], []]);
  expect([...admission.signalRows]).toMatchObject([[{ columns: { name: "masked" } }, 2]]);
});
