import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readChunk, START } from "../../collector/dist/ship/chunk.js";
import { toIso } from "../../collector/dist/time/micros.js";
import { timeFormatType } from "../../collector/dist/time/time-format.js";
import { TimeReader } from "../../collector/dist/time/time-reader.js";
import { Zone } from "../../collector/dist/time/zone.js";
import { temporaryFolder } from "./files.js";

/** The records that `logferry ship` finds in a log's content. */
export function read(content, { tz = "UTC", timeFormat, ...options } = {}) {
  const bytes = Buffer.from(content);
  const times = new TimeReader(Zone.named(tz), timeFormatType.parse(timeFormat));
  const { records } = readChunk(bytes.subarray(0, 4096), bytes, START, "end line", {
    times,
    anyLevel: true,
    ...options,
  });
  return records.map(({ format, record }) => ({
    ...record,
    format,
    timestamp: record.timestamp && toIso(record.timestamp),
  }));
}

export function fileWith(content, name = "app.log") {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}
