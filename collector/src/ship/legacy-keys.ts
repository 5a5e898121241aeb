// The store detects a resent record by its key: its offset and its time. Version 0.1.0 parsed some times differently,
// and started records at different lines. So any part of a log that 0.1.0 may have sent must be sent with the same
// keys, or it would be stored twice. This file keeps just enough of that version's parser to reproduce them.
import { isSignalLine } from "@logferry/telemetry/internal";
import type { Assembled } from "../formats/assembler.js";
import { CHUNK_BYTES, type Chunk, type Ending, readChunk } from "../formats/chunk.js";
import { withoutColours } from "../formats/colours.js";
import { type DetectedFormat, tolerant } from "../formats/detect-format.js";
import type { Peeled, ReadOptions } from "../formats/format.js";
import { readFields, readJsonLine } from "../formats/json/json-record.js";
import { levelOfWord } from "../formats/level-words.js";
import { readPairs } from "../formats/lines/logfmt.js";
import { type LogLine, linesOf } from "../formats/log-lines.js";
import { BadRecord, orBadRecord, type ParsedRecord, textRecord, WRITTEN_TIME } from "../formats/parsed-record.js";
import type { LogLocation, Position } from "../formats/position.js";
import { container } from "../formats/wrappers/container.js";
import { type Micros, toIso } from "../time/micros.js";
import { type Checkpoint, HEAD_BYTES } from "./checkpoints.js";

/** The format name of a record that the current parser would have given another time or other lines. */
export const LEGACY_FORMAT = "legacy";

const KNOWN_FORMATS = ["yearFirst", "dayFirst", "monthFirst", "yearLast", "compact", "numbers"] as const;
const MAX_JOINED_CHARACTERS = 256 * 1024;
const TRACE_LINE =
  /^(?:Traceback \(most recent|Caused by:|During handling of the above|The above exception was|--- End of|[}\])]+[,;]?$|[\w.$]*(?:Error|Exception|Throwable)(?: \[\w+\])?(?::|$))/;
const ACCESS_LINE = /^(?:\S+ ){3,4}\[[^\]]{10,40}\] "(?:[^"\\]|\\.)*" \d{3} (?:\d+|-)(?: |$)/;
const LEADING_LEVEL = /^\[?([A-Z]{4,9})(?::[\w.]+:|[\]:]?\s)/;

/** The lines that version 0.1.0 made into one record. */
interface Group {
  readonly location: LogLocation;
  readonly time: Micros | undefined;
  readonly timeBefore: Micros | undefined;
  readonly isClosed: boolean;
  text: string;
}

/** What version 0.1.0 found in the first line of a record. */
interface Start {
  readonly time: Micros | undefined;
  readonly kind: "json" | "closed" | "open";
}

/**
 * Returns the offset up to which version 0.1.0 may have sent a log, judging by the checkpoint that it left. `unread` is
 * the number of bytes after that checkpoint, up to one chunk.
 */
export function releasedUntil({ position, head, cutAt }: Checkpoint, unread: number, follows: boolean): number {
  if (cutAt !== undefined) return cutAt;
  // A short log's head was saved before anything in it was sent.
  if (head.length < HEAD_BYTES) return Math.max(head.length, position.offset);
  // Without --follow, it set `cutAt` before its last chunk, so only a full chunk can have been sent without a trace.
  const mayHaveBeenCutOff = follows || position.time !== undefined || unread >= CHUNK_BYTES;
  return position.offset + (mayHaveBeenCutOff ? unread : 0);
}

/** Reads the records that begin before `until` under the keys that version 0.1.0 gave them. */
export function readWithLegacyKeys(
  detected: DetectedFormat,
  bytes: Buffer,
  from: Position,
  ending: Ending,
  until: number,
): Chunk {
  const lines = [...linesOf(bytes, from, detected)].filter(({ whole }) => whole || ending === "end line");
  const times = detected.context.times.limitedTo(KNOWN_FORMATS).tolerant;
  const all = groupsOf(lines, from.time, { times, lenient: true, pattern: detected.context.pattern });
  const following =
    all.find(({ location }) => location.offset >= until) ?? (ending === "wait" ? all.at(-1) : undefined);
  const groups = following ? all.slice(0, all.indexOf(following)) : all;
  const end = following?.location ?? lines.at(-1)?.next ?? from;

  const today = readChunk(tolerant(detected), bytes.subarray(0, end.offset - from.offset), from, "end line");
  const indexes = new Map(today.records.map(({ location }, index) => [location.offset, index]));
  const records = groups.map((group, index) => {
    const at = indexes.get(group.location.offset) ?? Number.NaN;
    const hasSameLines = today.records[at + 1]?.location.offset === groups[index + 1]?.location.offset;
    return withLegacyKey(group, today.records[at], hasSameLines);
  });
  return { ...today, records, next: { ...today.next, ...end, time: following?.timeBefore } };
}

/** Uses the current parser's record if it covers the same lines as the group, and otherwise the group's raw text. */
function withLegacyKey(
  { location, time, text }: Group,
  today: Assembled | undefined,
  hasSameLines: boolean,
): Assembled {
  const trueTime = today?.record.timestamp;
  if (today && hasSameLines && trueTime === time) return today;
  const record = today && hasSameLines ? today.record : { ...textRecord(text), level: today?.record.level };
  if (trueTime !== undefined && trueTime !== time) record.attributes[WRITTEN_TIME] = toIso(trueTime);
  return { record: { ...record, timestamp: time }, format: LEGACY_FORMAT, location };
}

function groupsOf(lines: readonly LogLine[], firstTime: Micros | undefined, options: ReadOptions): Group[] {
  const groups: Group[] = [];
  let timeBefore = firstTime;
  let inPythonTrace = false;
  for (const { text, location, wrapper } of unwrapped(lines, options)) {
    if (!/\S/.test(text)) continue;
    const last = groups.at(-1);
    const open = last?.isClosed ? undefined : last;
    const isIndented = /^\s+[^\s{]/.test(text);
    const start: Start | undefined = open && isIndented && !/^\s+[\d[]/.test(text) ? undefined : startOf(text, options);
    const continues: boolean = !start && (isIndented || inPythonTrace || TRACE_LINE.test(text));
    const isJoined: boolean = continues && open !== undefined && open.text.length < MAX_JOINED_CHARACTERS;
    inPythonTrace = text.startsWith("Traceback (") || (isJoined && inPythonTrace && isIndented);
    if (open && isJoined) {
      open.text += `\n${text}`;
      continue;
    }
    const own = start ? start.time : timeBefore;
    const time = start?.kind === "json" ? (own ?? wrapper?.timestamp) : (wrapper?.timestamp ?? own);
    groups.push({ location, time, timeBefore, text, isClosed: start !== undefined && start.kind !== "open" });
    timeBefore = time ?? timeBefore;
  }
  return groups;
}

/** Version 0.1.0 knew only the container wrapper. */
function unwrapped(lines: readonly LogLine[], { times }: ReadOptions) {
  const joined: { text: string; location: LogLocation; wrapper: Peeled | undefined }[] = [];
  let cutStream: unknown;
  for (const { text, location } of lines) {
    const wrapper = container.peel(text, times, false);
    const stream = wrapper?.attributes["log.iostream"];
    const last = joined.at(-1);
    const inner = withoutColours(wrapper?.message ?? text);
    if (last && stream !== undefined && stream === cutStream) last.text += inner;
    else joined.push({ text: inner, location, wrapper });
    cutStream = wrapper?.isCut ? stream : undefined;
  }
  return joined;
}

function startOf(text: string, options: ReadOptions): Start | undefined {
  const groups = options.pattern?.exec(text)?.groups;
  if (groups) return startOfFields("open", () => readFields(groups, options));
  if (isSignalLine(text)) return { time: undefined, kind: "closed" };
  if (/^\s*\{/.test(text)) return startOfFields("json", () => readJsonLine(text, options));
  const logfmt = /^\s*[\w.@/-]+=/.test(text) ? readPairs(text.trim()) : undefined;
  if (logfmt && logfmt.pairs > logfmt.flags && (logfmt.pairs > 1 || "msg" in logfmt.fields)) {
    return startOfFields("closed", () => readFields(logfmt.fields, options));
  }
  if (/^<\d{1,3}>1 - /.test(text)) return { time: undefined, kind: "open" };
  const found = options.times.find(text.replace(/^<\d{1,3}>(?:1 )?/, ""));
  const isOpenEpoch = found && /^\[?[\d.]+\]?$/.test(found.written) && !/^[\s|]/.test(found.after);
  if (found && !isOpenEpoch) return { time: found.time, kind: ACCESS_LINE.test(text) ? "closed" : "open" };
  return levelOfWord(LEADING_LEVEL.exec(text)?.[1] ?? "") && { time: undefined, kind: "open" };
}

function startOfFields(kind: Start["kind"], read: () => ParsedRecord): Start | undefined {
  const record = orBadRecord(read);
  return record instanceof BadRecord || record.uncertainPart === "time" ? undefined : { time: record.timestamp, kind };
}
