import assert from "node:assert/strict";
import { fitLine } from "@logferry/telemetry/internal";
import { BadRecord, orBadRecord, toLine } from "../../../collector/dist/formats/parsed-record.js";
import { readLine } from "../../../collector/dist/ingest/read-line.js";
import { readChunk, START } from "../../../collector/dist/ship/chunk.js";
import { TimeReader } from "../../../collector/dist/time/time-reader.js";
import { bytesOf, describe } from "./checks.js";
import { LINES } from "./samples.js";

const OPTIONS = { times: TimeReader.utc, anyLevel: true };

/** Reads a log as `ship` does, and each of its records as the collector then would. */
function ship(input) {
  const bytes = bytesOf(input);
  let chunk;
  try {
    chunk = readChunk(bytes.subarray(0, 4096), bytes, START, "end line", OPTIONS);
  } catch (error) {
    if (error.message.includes("--time-format")) return { outcome: "ambiguous date" };
    throw error;
  }
  const outcomes = new Set();
  let offset = -1;
  for (const { record, format, place } of chunk.records) {
    assert(place.offset > offset && place.offset < bytes.length, "Each record needs an offset of its own.");
    offset = place.offset;
    const line = orBadRecord(() => fitLine(`${toLine(record)}\n`).slice(0, -1));
    outcomes.add(`${format} ${describe(line instanceof BadRecord ? line : readLine(line))}`);
  }
  return { outcome: [...outcomes].slice(0, 2).join("\n") };
}

export const lines = { seeds: LINES, run: ship };

export const files = {
  seeds: [
    `${LINES[9]}\njava.lang.IllegalStateException: no\n\tat a.B.c(B.java:1)\nCaused by: x.Error\n${LINES[4]}\n`,
    'ERROR:app:failed\r\nTraceback (most recent call last):\r\n  File "a.py", line 1\r\nOops: no\r\n',
    `${LINES[15]}\n${LINES[15]}\n2026-01-15T10:30:45.1Z stdout F end\n${LINES[14]}\n`,
    '// saved\n[\n  {\n    "body": "a",\n    "n": [1]\n  },\n  {"body": "b\\""}\n]\n',
    "\xef\xbb\xbfINFO caf\xc3\xa9\rWARN caf\xe9\r",
    Buffer.from(`\ufeff${LINES[4]}\n${LINES[13]}\n`, "utf16le").toString("latin1"),
  ],
  run: ship,
};
