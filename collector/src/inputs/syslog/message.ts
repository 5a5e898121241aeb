// Parses syslog messages. Syslog has no way to report a rejection, so every message is stored in some form.
import { isUtf8 } from "node:buffer";
import { SYSLOG_LEVELS } from "../../formats/level-words.js";
import { BadRecord, orBadRecord, type ParsedRecord, textRecord } from "../../formats/parsed-record.js";
import { NO_PROFILE } from "../../formats/read-formats.js";
import { readEntryText } from "../../formats/read-line.js";
import { type Draft, toDraft } from "../../ingest/draft.js";
import type { SubmittedRecord } from "../../ingest/submission.js";
import type { Steps } from "../../load/time-slices.js";
import { DAY, type Micros, toIso } from "../../time/micros.js";
import { TimeReader } from "../../time/time-reader.js";
import { Zone } from "../../time/zone.js";
import { readSentRecord } from "../long-records/reading-thread.js";

const PRIORITY = /^<(\d{1,3})>/;
const TRAILING = "\0\r\n";
const readers = new Map<string, TimeReader>();

/** A message, without its framing. */
export interface Arrival {
  readonly bytes: Buffer;
  /** The sender's IP address. */
  readonly address: string;
  readonly receivedAt: Micros;
}

/** How messages are read. */
export interface MessageOptions {
  /** The zone of times that have no offset. */
  readonly zoneName: string;
  /** The earliest time that the store accepts. */
  readonly oldest: Micros;
}

/** Parses a batch of messages into records. */
export function* recordsOf(arrivals: readonly Arrival[], options: MessageOptions): Steps<SubmittedRecord[]> {
  const records: SubmittedRecord[] = [];
  for (const { bytes, ...about } of arrivals) {
    records.push(yield* readSentRecord(import.meta.url, readMessage, bytes, { ...about, ...options }));
  }
  return records;
}

/** Parses one message. If its parsed fields exceed a limit, the whole message is stored as text. */
export function readMessage(bytes: Buffer, context: Omit<Arrival, "bytes"> & MessageOptions): Draft {
  const { address, receivedAt, zoneName, oldest } = context;
  const text = textOf(bytes);
  const draftOf = ({ timestamp = receivedAt, service = "syslog", ...record }: ParsedRecord) => {
    const attributes: Record<string, unknown> = { "client.address": address, ...record.attributes };
    // A device that has just started often does not know the date.
    const isClockWrong = timestamp < oldest || timestamp > receivedAt + DAY;
    if (isClockWrong) attributes["syslog.timestamp"] = toIso(timestamp);
    return toDraft({ ...record, timestamp: isClockWrong ? receivedAt : timestamp, service, attributes });
  };
  const draft = orBadRecord(() => draftOf(recordOf(text, timesIn(zoneName))));
  return draft instanceof BadRecord ? draftOf(textRecord(text)) : draft;
}

function textOf(bytes: Buffer): string {
  const text = bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  let end = text.length;
  while (end > 0 && TRAILING.includes(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

/** Some senders put no header after the priority. */
function recordOf(text: string, times: TimeReader): ParsedRecord {
  const read = (part: string) => readEntryText(part, { times, lenient: true, profile: NO_PROFILE }).record;
  const whole = read(text);
  const [written, priority] = PRIORITY.exec(text) ?? [];
  if (!written || "syslog.facility" in whole.attributes) return whole;
  const rest = read(text.slice(written.length));
  return {
    ...rest,
    level: rest.level ?? SYSLOG_LEVELS[Number(priority) & 7],
    attributes: { "syslog.facility": Number(priority) >> 3, ...rest.attributes },
  };
}

function timesIn(zoneName: string): TimeReader {
  const times = readers.get(zoneName) ?? new TimeReader(Zone.named(zoneName) ?? Zone.utc).tolerant;
  readers.set(zoneName, times);
  return times;
}
