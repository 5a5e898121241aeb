// A plain line may be a sentence, so a word is removed from the message only if the line or its log proves it a field.
import type { FoundTime, TimeReader } from "../../../time/time-reader.js";
import type { LineFormat } from "../../format.js";
import { CLOCK } from "../../layout.js";
import { levelOfWord } from "../../level-words.js";
import { type ParsedRecord, textRecord, WRITTEN_TIME } from "../../parsed-record.js";
import { levelOfStatus } from "../../request.js";
import { stageBegunBy } from "../../traces.js";
import { columnsOf, epochIn, levelIn } from "./columns.js";
import { BRACKETED, type FoundLevel, findLevel } from "./level.js";
import { assignToken, findNames } from "./names.js";
import type { PlainFormat } from "./plain-format.js";

const LEADING_CLOCK = new RegExp(String.raw`^(?:\[(${CLOCK})\]|(${CLOCK}|\d\d?:\d\d[AP]M))(?=[\s|:]|$)`);
// What may stand before a time in any log: brackets, and a level.
const FIELDS_ONLY = new RegExp(
  String.raw`^\s*(?:${BRACKETED}\s*){0,3}(?:([A-Za-z]+):?\s+(?:${BRACKETED}\s*){0,3})?[|–—-]?\s*$`,
);
const FIRST_WORD_CHARACTERS = 16;
// As in "1700000000 bytes written".
const STARTS_WITH_AMOUNT = /^1\d{9,18} [a-z]/;
const WORDS = /^[A-Za-z]+:?$|\s/;
const SEPARATOR = /^(?:[|,;]|\s*[|:–—-](?=\s|$))?\s*/;
const REQUEST_AND_STATUS = /"[A-Z]{3,7} [^\s"]{1,2000} HTTP\/[\d.]{1,3}" (\d{3})\b/;

/**
 * A line in the styles of log4j, logback, Python and web servers' error logs: a time and a level near the start,
 * perhaps a process id, a thread and a logger's name, and then the message.
 */
export const plain = {
  name: "plain",
  read(line, { times, profile: { plainFormat } }): ParsedRecord | undefined {
    const record = readDated(line, times, plainFormat) ?? readUndated(line, plainFormat);
    if (record?.level) return record;
    const isError = record && stageBegunBy(record.message) !== undefined;
    const level = isError ? "error" : (levelOfRequest(line) ?? levelInColumn(line, plainFormat));
    if (level) return Object.assign(record ?? textRecord(line), { level });
    if (record && findLevel(record.message.slice(0, FIRST_WORD_CHARACTERS))?.tokens.length === 0)
      record.uncertainPart = "level";
    return record;
  },
} satisfies LineFormat;

function readDated(line: string, times: TimeReader, plainFormat: PlainFormat): ParsedRecord | undefined {
  // A time that turns out to be part of a sentence must not stop the file by being ambiguous.
  const found = times.tolerant.find(line);
  const epoch = plainFormat.epochColumn === undefined ? undefined : epochIn(columnsOf(line)[plainFormat.epochColumn]);
  if (epoch && (!found?.hasYear || found.before.includes(epoch))) {
    const leading = findLevel(line);
    const level = leading?.usage === "field" ? leading.level : undefined;
    return { ...textRecord(line), timestamp: times.parse(epoch), level };
  }
  const record = found && readAround(found, line, plainFormat);
  if (!record) return undefined;
  record.timestamp = found.time ?? times.find(line)?.time;
  if (record.timestamp === undefined) record.message = line;
  return record;
}

/** The parts on either side of a time, or undefined if the line only mentions the time. */
function readAround({ before, after }: FoundTime, line: string, plainFormat: PlainFormat): ParsedRecord | undefined {
  if (before === "") {
    const isAmount = plainFormat.epochColumn !== 0 && STARTS_WITH_AMOUNT.test(line);
    return readParts(after, plainFormat, true) ?? (isAmount ? undefined : textRecord(after.replace(SEPARATOR, "")));
  }

  const fields = FIELDS_ONLY.exec(before);
  if (fields && (fields[2] === undefined || levelOfWord(fields[2])))
    return readAfterFields(before, after, line, plainFormat);

  const prefix = before.trim();
  const record = readParts(after, plainFormat, true);
  if (record && (plainFormat.hasLateTime || !/\s/.test(prefix))) {
    record.attributes["log.prefix"] = [prefix, record.attributes["log.prefix"]].filter(Boolean).join(" ");
    return record;
  }
  const isOwnTime = plainFormat.hasLateTime || !WORDS.test(prefix) || levelOfRequest(line);
  return isOwnTime ? { ...textRecord(line), level: readUndated(line, {})?.level } : undefined;
}

/**
 * The parts of a line that has only brackets or a level before its time. Such a level is a field in any letter case.
 */
function readAfterFields(before: string, after: string, line: string, plainFormat: PlainFormat): ParsedRecord {
  const leading = findLevel(before);
  const level = leading ? { tokens: leading.tokens.length, followsTime: true } : plainFormat.level;
  const record = readParts(`${before}${after}`, { ...plainFormat, level }, true);
  return record ?? textRecord(/\S/.test(before) ? line : after.replace(SEPARATOR, ""));
}

function readUndated(line: string, plainFormat: PlainFormat): ParsedRecord | undefined {
  const [leading, bracketed, bare] = LEADING_CLOCK.exec(line) ?? [];
  const record = readParts(line.slice(leading?.length), plainFormat, false);
  if (record && leading) record.attributes[WRITTEN_TIME] = bracketed ?? bare;
  return record;
}

/** The parts of text that begins with a level, or has one after a few other fields. */
function readParts(text: string, plainFormat: PlainFormat, followsTime: boolean): ParsedRecord | undefined {
  const found = findLevel(text);
  const usage = found && usageIn(plainFormat, found, followsTime);
  if (!found || usage === "word") return undefined;
  const record = textRecord(text);
  record.level = found.level;
  if (usage === "label") return { ...record, message: text.replace(SEPARATOR, "") };

  for (const token of found.tokens) assignToken(record, token);
  const names = record.component === undefined ? findNames(found) : undefined;
  const hasNames = names && (names.areSure || plainFormat.hasLogger);
  if (hasNames && names.thread !== undefined) assignToken(record, { text: names.thread, bracketed: true });
  if (hasNames && names.logger !== undefined) assignToken(record, { text: names.logger, bracketed: false });
  record.message = (hasNames ? names.rest : found.rest).replace(SEPARATOR, "");
  return record;
}

function usageIn({ level }: PlainFormat, found: FoundLevel, followsTime: boolean): FoundLevel["usage"] {
  if (level?.tokens === found.tokens.length && level.followsTime === followsTime) return "field";
  // With nothing before it, "error: no such file" is as much a sentence as "Error: no such file" is.
  const isBare = !followsTime && found.rest.startsWith(":") && found.word === found.word.toLowerCase();
  return isBare && found.usage === "field" && found.tokens.length === 0 ? "label" : found.usage;
}

/** Takes the level of an access log line in a custom layout from the status after its request line. */
function levelOfRequest(line: string): ParsedRecord["level"] {
  const status = line.includes(" HTTP/") ? REQUEST_AND_STATUS.exec(line)?.[1] : undefined;
  return status === undefined ? undefined : levelOfStatus(Number(status));
}

function levelInColumn(line: string, { levelColumn }: PlainFormat): ParsedRecord["level"] {
  return levelColumn === undefined ? undefined : levelIn(columnsOf(line)[levelColumn]);
}
