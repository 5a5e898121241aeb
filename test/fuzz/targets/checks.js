// What must hold of any input's result.
import assert from "node:assert/strict";
import { CollectorError } from "@logferry/telemetry";
import { OPERATOR } from "../../../collector/dist/access/caller.js";
import { BadRecord } from "../../../collector/dist/formats/parsed-record.js";
import { Admission } from "../../../collector/dist/ingest/admission.js";
import { runInSlices } from "../../../collector/dist/load/time-slices.js";

/** A reservation that always has room. */
export const UNLIMITED_RESERVATION = { add() {}, buffer() {} };

// The JavaScript engine's own errors, which a catch-all may have reported as a reason for rejection.
const ENGINE_ERROR =
  /Cannot (read prop|convert|destructure)|is not (a function|iterable)|Maximum call stack|Invalid time/;

/** Converts a fuzz input, which holds one byte in each character, to its bytes. */
export function bytesOf(input) {
  return Buffer.from(input, "latin1");
}

function checkReason(reason) {
  assert.doesNotMatch(reason, ENGINE_ERROR);
  assert(reason.length < 1000 && reason.isWellFormed(), "A reason must be short and well-formed.");
  return reason;
}

/** Returns the work's result, or the reason why it rejected the request. Any other failure is a bug. */
export async function orRejection(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof CollectorError) || error.code === "internal") throw error;
    return { outcome: checkReason(error.message) };
  }
}

/** Throws unless PostgreSQL can store each text and JSON column of a row. */
export function checkStorable(columns) {
  for (const [name, value] of Object.entries(columns)) {
    if (typeof value !== "string") continue;
    assert(value.isWellFormed() && !value.includes("\0"), `PostgreSQL cannot hold the ${name}.`);
    if (name !== "attributes" && name !== "detail") continue;
    assert.doesNotMatch(value.replaceAll("\\\\", ""), /\\u(0000|d[89a-f])/, `jsonb cannot hold the ${name}.`);
    assert.equal(value[0], "{");
    JSON.parse(value);
  }
}

/** Runs the steps, converts their submissions to rows, and checks that a store can hold those. */
export async function checkSubmissions(steps) {
  const outcomes = new Set();
  let copiedBytes = 0;
  for (const submission of [await runInSlices(steps)].flat()) {
    const admission = await orRejection(() => new Admission(OPERATOR, "client", submission, Infinity));
    if (!(admission instanceof Admission)) return admission;
    admission.buildLogRows(undefined);
    await runInSlices(admission.buildSignalRows());
    for (const row of [...admission.takeRows(), ...admission.signalRows.keys()]) {
      const columns = row.columns ?? row;
      assert(Number.isSafeInteger(row.timestamp), `The timestamp is ${row.timestamp}.`);
      checkStorable({ ...columns, sourceName: row.sourceName });
      outcomes.add(`${describe(columns)} ${"r".repeat(Math.log2(row.origin.resource?.json.length ?? 1))}`);
      copiedBytes += columns.attributes.length + (columns.detail?.length ?? 0);
    }
    for (const { reason } of admission.rejected) outcomes.add(checkReason(reason));
  }
  return { outcome: [...outcomes].slice(0, 3).join("\n"), copiedBytes };
}

/** Which parts of a record have a value. */
export function describe(record) {
  if (record instanceof BadRecord) return checkReason(record.message);
  const present = Object.keys(record).filter((key) => record[key] && record[key] !== "{}");
  return `${record.level ?? record.kind ?? record.type} ${present}`;
}
