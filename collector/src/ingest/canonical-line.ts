// Nearly every line comes from Logferry's own logger, in one exact form. A regular expression checks that form about
// four times as fast as JSON.parse builds objects, and lets the attributes' text go to the database as it is.
import type { Severity } from "@logferry/logging";
import { LIMITS } from "../limits/limits.js";
import { parseIso } from "../time/known-formats.js";
import type { Micros } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import type { Draft } from "./draft.js";

// Short enough that a line cannot hold more attributes than the limit, at five characters each.
const MAX_LENGTH = 4096;
const MAX_DEPTH = 4;

const PLAIN = String.raw`[^"\\\x00-\x1f]`;
// Excludes escaped NULs and surrogates, which may need replacing.
const ESCAPE = String.raw`\\(?:["\\/bfnrt]|u(?!0000|[dD][89a-fA-F])[0-9a-fA-F]{4})`;
const STRING = `"${PLAIN}*(?:${ESCAPE}${PLAIN}*)*"`;
const SCALAR = String.raw`${STRING}|-?(?:0|[1-9]\d{0,30})(?:\.\d{1,30})?(?:e[+-]\d\d?)?|true|false|null`;

const list = (open: string, item: string, close: string) =>
  `\\${open}(?:${item}(?:,(?!\\${close})|(?=\\${close})))*\\${close}`;
const object = (depth: number): string => list("{", `${STRING}:${value(depth - 1)}`, "}");
const value = (depth: number): string =>
  depth === 0 ? `(?:${SCALAR})` : `(?:${SCALAR}|${object(depth)}|${list("[", value(depth - 1), "]")})`;
const name = (key: string) => `(?:,"${key}":"(${PLAIN}{1,${LIMITS.nameCharacters}})")?`;
const id = (key: string, digits: number) => `(?:,"${key}":"(?!0{${digits}})([0-9a-f]{${digits}})")?`;

const LINE = new RegExp(
  String.raw`^\{"timestamp":"(\d{4}-\d\d-\d\dT\d\d:\d\d):[0-5]\d\.\d{3}Z","severity":"(?:TRACE|DEBUG|INFO|WARN|ERROR|FATAL)",` +
    `"body":(?:"(${PLAIN}*)"|(${STRING}))${name("logger")}${id("trace_id", 32)}${id("span_id", 16)}` +
    `${name("service")}${name("tag")}(?:,"attributes":(${object(MAX_DEPTH)}))?\\}$`,
);

// The start of the line has a fixed length, so these offsets are constant.
const SECONDS_AT = '{"timestamp":"2026-01-15T10:30:'.length;
const SEVERITY_AT = '{"timestamp":"2026-01-15T10:30:45.123Z","severity":"'.length;
const LEVELS: Record<string, Severity> = { T: "trace", D: "debug", I: "info", W: "warn", E: "error", F: "fatal" };

let lastMinuteText = "";
let lastMinute: Micros | undefined;

/** The draft of a line that is exactly as Logferry's logger writes it, and needs no repair. Undefined for any other. */
export function readCanonicalLine(line: string): Draft | undefined {
  const match = line.length <= MAX_LENGTH ? LINE.exec(line) : null;
  if (!match) return undefined;
  if (match[1] !== lastMinuteText) {
    lastMinuteText = match[1] as string;
    lastMinute = parseIso(lastMinuteText, Zone.utc);
  }
  if (!lastMinute) return undefined;
  const digit = (at: number) => line.charCodeAt(SECONDS_AT + at) - 48;
  const milliseconds = digit(0) * 10_000 + digit(1) * 1000 + digit(3) * 100 + digit(4) * 10 + digit(5);
  return {
    timestamp: lastMinute + milliseconds * 1000,
    level: LEVELS[line.charAt(SEVERITY_AT)] as Severity,
    message: match[2] ?? JSON.parse(match[3] as string),
    service: match[7],
    component: match[4] ?? "",
    tag: match[8] ?? null,
    traceId: match[5] ?? null,
    spanId: match[6] ?? null,
    attributes: match[9] ?? "{}",
  };
}
