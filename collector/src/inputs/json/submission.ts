import { isDeepStrictEqual } from "node:util";
import { CollectorError } from "@logferry/telemetry";
import { readChunk } from "../../formats/chunk.js";
import { detectFormat, NotText, tolerant } from "../../formats/detect-format.js";
import { chooseEncoding, ENCODING_GUESSED } from "../../formats/encoding.js";
import type { Profile } from "../../formats/format.js";
import { BadRecord } from "../../formats/parsed-record.js";
import { START } from "../../formats/position.js";
import { PROFILED_LINES, profileOf } from "../../formats/profile.js";
import { readCanonicalLine } from "../../ingest/canonical-line.js";
import type { Submission, SubmittedRecord } from "../../ingest/submission.js";
import type { Reservation } from "../../load/capacity.js";
import type { Steps } from "../../load/time-slices.js";
import type { TimeReader } from "../../time/time-reader.js";
import { producerOfRequest } from "../idempotency.js";
import { RequestBudget } from "../request-budget.js";
import { jsonPiecesOf, type NumberedText } from "./body-pieces.js";
import { type BodyRecord, logOptionsOf, readItem, readLog } from "./read-records.js";

// The size of the sample from which a body's format is detected. It is parsed in one step.
const DETECTION_BYTES = 16 * 1024;

/** A request's parameters and headers that affect how its body is parsed. */
export interface JsonBodyOptions {
  readonly idempotencyKey: string | undefined;
  readonly encoding: string | undefined;
  readonly service: string | undefined;
  readonly times: TimeReader;
}

/** The records of a body, and any warning for its sender. */
export interface SubmittedBody {
  /** One for each run of consecutive records with the same resource. Only records from an export have a resource. */
  readonly submissions: Submission[];
  /** The line number of each record. */
  readonly lines: number[];
  readonly warning: string | undefined;
}

/**
 * Reads a body of JSON Lines, a JSON array, or a log in another format that `ship` knows. Throws a `CollectorError`.
 */
export function* submissionsOfBody(
  body: Buffer,
  options: JsonBodyOptions,
  reservation: Reservation,
): Steps<SubmittedBody> {
  const { encoding, isGuess } = chooseEncoding(body, options.encoding);
  yield;
  const items = yield* jsonPiecesOf(body, encoding, new RequestBudget(reservation));
  reservation.add(0, items.length);
  const records = isOtherLog(body, items, options)
    ? yield* readLog(body, options.times, options.encoding)
    : yield* readItems(items, options.times.forOneLog(), reservation);
  reservation.add(0, Math.max(records.length - items.length, 0));

  const whole = records.filter(({ isWhole }) => isWhole).length;
  const warnings = [
    isGuess && `${ENCODING_GUESSED} If that is wrong, name the charset in Content-Type.`,
    whole > 0 && `No message could be found in ${whole} of the records, so their whole text was used as the message.`,
  ];
  const shared = { producerId: producerOfRequest(options.idempotencyKey, body), sourceName: options.service };
  return {
    submissions: yield* submissionsOf(records, shared),
    lines: records.map(({ line }) => line),
    warning: warnings.filter(Boolean).join(" ") || undefined,
  };
}

/** Whether a body is in a known format other than JSON. Otherwise, each line that is not JSON is rejected. */
function isOtherLog(body: Buffer, items: readonly NumberedText[], { times, encoding }: JsonBodyOptions): boolean {
  if (items.slice(0, 2).every(({ text }) => /^\s*\{/.test(text))) return false;
  try {
    const sample = body.subarray(0, DETECTION_BYTES);
    const detected = tolerant(detectFormat(sample, logOptionsOf(times, encoding)));
    const formats = readChunk(detected, sample, START, "end line").records.map(({ format }) => format);
    return detected.layout !== "json document" && formats.some((format) => !["text", "json"].includes(format));
  } catch (error) {
    throw error instanceof NotText ? new CollectorError("invalid", `The body cannot be read. ${error.message}`) : error;
  }
}

function* readItems(items: readonly NumberedText[], times: TimeReader, reservation: Reservation): Steps<BodyRecord[]> {
  const wasOrderUndecided = times.isOrderUndecided;
  const budget = new RequestBudget(reservation);
  let profile: Profile | undefined;
  const profileOfItems = () => {
    profile ??= profileOf(firstTexts(items), { times });
    return profile;
  };
  const records: BodyRecord[] = [];
  for (const { text, line } of items) {
    const trimmed = text.trim();
    const draft = readCanonicalLine(trimmed);
    for (const record of draft ? [{ line, draft }] : yield* readItem(trimmed, line, times, profileOfItems)) {
      budget.count();
      records.push(record);
    }
    yield;
  }
  // A record that was rejected for an ambiguous date can be parsed now, if a later date revealed the day-month order.
  const shouldRetry =
    wasOrderUndecided && !times.isOrderUndecided && records.some(({ draft }) => typeof draft === "string");
  return shouldRetry ? yield* readItems(items, times, reservation) : records;
}

function firstTexts(items: readonly NumberedText[]): string[] {
  let room = DETECTION_BYTES;
  return items.slice(0, PROFILED_LINES).flatMap(({ text }) => {
    room -= text.length;
    return room < 0 ? [] : [text.trim()];
  });
}

function* submissionsOf(
  records: readonly BodyRecord[],
  shared: Pick<Submission, "producerId" | "sourceName">,
): Steps<Submission[]> {
  const submissions: (Submission & { records: SubmittedRecord[] })[] = [];
  for (const [index, { draft, resource }] of records.entries()) {
    const record = typeof draft === "string" ? new BadRecord(draft) : draft;
    const last = submissions.at(-1);
    if (last && isSame(last.resource, resource)) last.records.push(record);
    else submissions.push({ ...shared, firstSequence: index, resource, records: [record] });
    if (index % 256 === 0) yield;
  }
  return submissions;
}

function isSame(one: object | undefined, other: object | undefined): boolean {
  return one === other || isDeepStrictEqual(one, other);
}
