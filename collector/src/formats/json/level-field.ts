import { SEVERITIES, type Severity, severityOfNumber } from "@logferry/logging";
import { severityOfPinoLevel } from "@logferry/logging/internal";
import { excerpt } from "../../values/json.js";
import type { ReadOptions } from "../format.js";
import { LEVEL_LETTERS, type Levels, levelAmong, levelOfWord, SYSLOG_LEVELS } from "../level-words.js";
import { BadRecord } from "../parsed-record.js";
import type { Dialect } from "./dialect.js";
import type { Fields } from "./fields.js";

const NAMES = ["severity", "level", "log.level", "levelname", "lvl", "loglevel", "severity_text", "severity_number"];
const RARE_NAMES = ["level.name", "level.label", "log_level", "level_name", "severitytext", "severity_label", "sev"];

/** Takes a record's level from among its fields. With a dialect, the rarer names and single letters are tried too. */
export function takeLevel(fields: Fields, dialect: Dialect | undefined): Severity | undefined {
  const read = (value: unknown, name: string) => readLevel(value, name, dialect?.levels);
  const readNumber = (value: unknown) => (typeof value === "number" ? read(value, "level") : undefined);
  const readWord = (value: unknown) => (typeof value === "string" ? levelOfWord(value) : undefined);
  return (
    fields.take(dialect?.level ?? [], read) ??
    // A number under `level` is a logger's own, whereas a `severity` beside it is the caller's field.
    fields.take(["level"], readNumber) ??
    fields.take(NAMES, read) ??
    (dialect && fields.take(NAMES, (value, name) => readLevel(value, name, LEVEL_LETTERS))) ??
    (dialect && fields.take(RARE_NAMES, readWord))
  );
}

/** Whether a level field is left over, and so was not recognised. Unless lenient, throws a {@link BadRecord} for it. */
export function hasUnreadLevel(fields: Fields, { lenient }: ReadOptions): boolean {
  const level = fields.peek(NAMES);
  if (level === undefined || lenient) return level !== undefined;
  throw new BadRecord(`The severity ${excerpt(level)} is unknown. Expected one of ${SEVERITIES.join(", ")}.`);
}

function readLevel(value: unknown, name: string, levels: Levels | undefined): Severity | undefined {
  if (typeof value === "object") return undefined;
  const text = String(value);
  if (!/^\s*\d+\s*$/.test(text) || levels?.[text]) return levelAmong(levels, text);
  const number = Number(text);
  if (name.startsWith("severity")) return number === 0 ? "info" : severityOfNumber(number);
  return SYSLOG_LEVELS[number] ?? severityOfPinoLevel(number);
}
