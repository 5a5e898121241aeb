import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readChunk } from "../../collector/dist/formats/chunk.js";
import { detectFormat } from "../../collector/dist/formats/detect-format.js";
import { START } from "../../collector/dist/formats/place.js";
import { REMEDIES } from "../../collector/dist/ship/shipment.js";
import { toIso } from "../../collector/dist/time/micros.js";
import { timeFormatType } from "../../collector/dist/time/time-format.js";
import { TimeReader } from "../../collector/dist/time/time-reader.js";
import { Zone } from "../../collector/dist/time/zone.js";
import { temporaryFolder } from "./files.js";

/** The options that `logferry ship` makes of its flags. */
export function shipOptions({ tz = "UTC", timeFormat, ...options } = {}) {
  const times = new TimeReader(Zone.named(tz), timeFormatType.parse(timeFormat));
  return { times, lenient: true, remedies: REMEDIES, ...options };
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
