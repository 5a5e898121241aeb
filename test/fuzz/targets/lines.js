import assert from "node:assert/strict";
import { fitLine } from "@logferry/telemetry/internal";
import { readChunk } from "../../../collector/dist/formats/chunk.js";
import { detectFormat, NotText, SAMPLE_BYTES } from "../../../collector/dist/formats/detect-format.js";
import { BadRecord, orBadRecord, toLine } from "../../../collector/dist/formats/parsed-record.js";
import { START } from "../../../collector/dist/formats/position.js";
import { readLine } from "../../../collector/dist/ingest/read-line.js";
import { readWithLegacyKeys } from "../../../collector/dist/ship/legacy-keys.js";
import { HINTS } from "../../../collector/dist/ship/shipment.js";
import { AmbiguousTime } from "../../../collector/dist/time/ambiguous-time.js";
import { TimeReader } from "../../../collector/dist/time/time-reader.js";
import { bytesOf, describe } from "./checks.js";
import { DIALECT_LINES, LINES, PROGRAM_LINES, TABLES, WRAPPED_LINES } from "./samples.js";

const OPTIONS = { times: TimeReader.utc, lenient: true, hints: HINTS };

/** Reads a log as `ship` does, and each of its records as the collector then would. */
function ship(input, read = readChunk) {
  const bytes = bytesOf(input);
  let chunk;
  try {
    chunk = read(detectFormat(bytes.subarray(0, SAMPLE_BYTES), OPTIONS), bytes, START, "end line");
  } catch (error) {
    if (error instanceof AmbiguousTime) return { outcome: `ambiguous ${error.part}` };
    if (error instanceof NotText) return { outcome: error.message };
    throw error;
  }
  const outcomes = new Set();
  let offset = -1;
  for (const { record, format, location } of chunk.records) {
    assert(location.offset > offset && location.offset < bytes.length, "Each record needs an offset of its own.");
    offset = location.offset;
    const line = orBadRecord(() => fitLine(`${toLine(record)}\n`).slice(0, -1));
    outcomes.add(`${format} ${describe(line instanceof BadRecord ? line : readLine(line))}`);
  }
  return { outcome: [...outcomes].slice(0, 2).join("\n") };
}

/** Fuzzes lines in the common formats. */
export const lines = { seeds: LINES, run: ship };

/** Fuzzes the lines of well-known programs. */
export const programs = { seeds: PROGRAM_LINES, run: ship };

/** Fuzzes lines that wrap another line, as container runtimes write them. */
export const wrappers = { seeds: WRAPPED_LINES, run: ship };

/** Fuzzes the JSON lines of other logging systems. */
export const dialects = { seeds: DIALECT_LINES, run: ship };

/** Fuzzes tables such as CSV. */
export const tables = { seeds: TABLES, words: ["sep=;", "#Fields: ", '""', "date", "time"], run: ship };

/** Fuzzes whole files: stack traces, indented JSON, line endings and encodings. */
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

/** The part of a log that version 0.1.0 may have sent. */
export const legacyKeys = {
  seeds: [...files.seeds, ...TABLES, ...PROGRAM_LINES.slice(0, 4)],
  run: (input) => ship(input, (...chunk) => readWithLegacyKeys(...chunk, Infinity)),
};
