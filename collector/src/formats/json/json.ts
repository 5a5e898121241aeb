import { stringifyJson } from "@logferry/logging/internal";
import { depthChange } from "../../values/json-walker.js";
import type { Gatherer, LineFormat, ReadOptions } from "../format.js";
import { BadRecord, type ParsedRecord } from "../parsed-record.js";
import type { Dialect } from "./dialect.js";
import { dialectOf } from "./dialects.js";
import { itemsOfEnvelope } from "./envelopes.js";
import { isInspected, jsonOfInspected } from "./inspected.js";
import { readFields, readParsedLine } from "./json-record.js";
import { recordsOfOtlp } from "./otlp-logs.js";
import { parseObject } from "./parse.js";

const OPENING = /^\{\s*(?:"|$)/;
const INNER_LINE = /^(?:[\s"}\]]|$)/;

/** A JSON object in any dialect, on one line or on several. */
export const json: LineFormat = {
  name: "json",
  isClosed: true,
  read(line, context) {
    if (isInspected(line)) return readInspected(line, context);
    return /^\s*\{/.test(line) ? readJson(line, context) : undefined;
  },
  gather: (line) => (OPENING.test(line) && !line.trimEnd().endsWith("}") ? gatherObject(line) : undefined),
};

/** The record of an object's JSON text, or the records that it lists. Throws a `BadRecord`. */
export function readJson(text: string, options: ReadOptions): ParsedRecord | ParsedRecord[] {
  const object = parseObject(text);
  const listed =
    ("resourceLogs" in object ? recordsOfOtlp(object) : undefined) ??
    itemsOfEnvelope(object)?.map((item) => readObject(item, () => stringifyJson(item), options));
  if (listed) return listed;
  const dialect = dialectOf(object);
  return withMessage(readParsedLine(text, object, options, dialect), dialect, () => text.trim());
}

/** The record of an object, whose text becomes the message if it has none. Throws a `BadRecord`. */
export function readObject(
  object: Record<string, unknown>,
  text: () => string,
  options: ReadOptions,
  dialect = dialectOf(object),
): ParsedRecord {
  return withMessage(readFields(object, options, dialect), dialect, text);
}

/** Programs print all sorts of objects this way, so one is a record only if it has a message and a level or a time. */
function readInspected(text: string, options: ReadOptions): ParsedRecord {
  const record = readObject(parseObject(jsonOfInspected(text)), () => text, options);
  if (record.uncertainPart === "message" || (record.level ?? record.timestamp) === undefined)
    throw new BadRecord("The object is not a record.");
  return record;
}

function withMessage(record: ParsedRecord, dialect: Dialect, text: () => string): ParsedRecord {
  if (record.message || dialect.mayBeEmpty) return record;
  const error = record.attributes["exception.message"];
  if (typeof error === "string" && error) return { ...record, message: error };
  return { ...record, message: text(), carriesLine: false, uncertainPart: "message" };
}

/** An object that is printed over several lines ends where its brackets are closed. */
function gatherObject(firstLine: string): Gatherer {
  let depth = depthAdded(firstLine);
  return (line) => {
    if (!INNER_LINE.test(line)) return "foreign";
    depth += depthAdded(line);
    return depth > 0 ? "more" : "last";
  };
}

function depthAdded(line: string): number {
  // Escapes are dropped first, since `util.inspect` also writes them in single quotes, which the walker does not know.
  return depthChange(line.includes("\\") ? line.replace(/\\./gs, "") : line);
}
