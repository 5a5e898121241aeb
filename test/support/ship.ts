import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readChunk } from "../../collector/src/formats/chunk.js";
import { detectFormat } from "../../collector/src/formats/detect-format.js";
import { START } from "../../collector/src/formats/position.js";
import { HINTS } from "../../collector/src/ship/shipment.js";
import { toIso } from "../../collector/src/time/micros.js";
import { timeFormatType } from "../../collector/src/time/time-format.js";
import { TimeReader } from "../../collector/src/time/time-reader.js";
import { Zone } from "../../collector/src/time/zone.js";
import { temporaryFolder } from "./files.js";

/** The options that `logferry ship` makes of its flags. */
export function shipOptions({ tz = "UTC", timeFormat, ...options } = {}) {
  const times = new TimeReader(Zone.named(tz), timeFormatType.parse(timeFormat));
  return { times, lenient: true, hints: HINTS, ...options };
}

/** The records that `logferry ship` finds in a log's content. */
export function read(content, flags) {
  const bytes = Buffer.from(content);
  const { records } = readChunk(detectFormat(bytes, shipOptions(flags)), bytes, START, "end line");
  return records.map(({ format, record }) => ({
    ...record,
    format,
    level: record.level ?? "info",
    timestamp: record.timestamp && toIso(record.timestamp),
  }));
}

export function fileWith(content, name = "app.log") {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}
