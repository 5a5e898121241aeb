import { parseJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { isSignalLine } from "@logferry/telemetry/internal";
import { checkRecordBytes, readLine } from "../../ingest/read-line.js";
import type { Submission, SubmittedRecord } from "../../ingest/submission.js";
import { LIMITS } from "../../limits/limits.js";
import type { Reservation } from "../../load/capacity.js";
import type { Steps } from "../../load/time-slices.js";
import {
  count,
  object,
  optional,
  type ParameterType,
  readParameters,
  required,
  text,
  uuid,
} from "../../parameters/parameters.js";
import { readLongLine } from "../long-records/long-line.js";
import { SHORT_RECORD_LENGTH } from "../long-records/reading-thread.js";
import { readSignalLine } from "../otlp/signals.js";
import { RequestBudget } from "../request-budget.js";

// A record's sequence number is `first_sequence` plus its offset, and must fit in the 48 bits that its id reserves.
const MAX_SEQUENCE = 2 ** 47;
const MAX_OFFSET = 2 ** 46;

const offsets: ParameterType<number[]> = {
  expected: "an array of rising whole numbers",
  schema: { type: "array", items: { type: "integer" } },
  parse: (value) =>
    Array.isArray(value) &&
    value.every((item, index) => Number.isInteger(item) && item > (value[index - 1] ?? -1) && item < MAX_OFFSET)
      ? value
      : undefined,
};

const HEADER = {
  producer_id: required(text),
  first_sequence: required(count(0, MAX_SEQUENCE)),
  offsets: optional(offsets),
  session_id: optional(uuid),
  source_name: optional(text),
  resource: optional(object),
};

/**
 * Reads the payload of a `submit_telemetry` frame: a header line, and then a line for each record. It checks the
 * header and reserves the memory at once, and returns the steps that read the records.
 */
export function submissionOfFrame(payload: Buffer, reservation: Reservation): Steps<Submission> {
  reservation.add(payload.length);
  const [headerLine = "", ...lines] = payload.toString().split("\n", LIMITS.frameRecords + 3);
  if (lines.at(-1) === "") lines.pop();
  if (lines.length > LIMITS.frameRecords) {
    throw new CollectorError("too_large", `The batch has more records than the limit of ${LIMITS.frameRecords}.`);
  }
  reservation.add(0, lines.length);
  // A newer client may send header members that this collector does not know.
  const header = readParameters(HEADER, parseHeader(headerLine), { ignoreUnknown: true });
  if (header.offsets && header.offsets.length !== lines.length) {
    throw new CollectorError("invalid", `The batch has ${lines.length} records, but ${header.offsets.length} offsets.`);
  }
  const shared = {
    offsets: header.offsets,
    producerId: header.producer_id,
    firstSequence: header.first_sequence,
    sessionId: header.session_id,
    sourceName: header.source_name,
    resource: header.resource,
  };
  return readRecords(shared, lines, new RequestBudget(reservation));
}

/** A line of a batch is a log record, or else spans or metric points as OTLP/JSON. */
function* readRecords(shared: Omit<Submission, "records">, lines: string[], budget: RequestBudget): Steps<Submission> {
  const records: SubmittedRecord[] = [];
  for (const line of lines) {
    if (isSignalLine(line)) {
      records.push(checkRecordBytes(Buffer.byteLength(line)) ?? (yield* readSignalLine(line, budget)));
    } else {
      records.push(line.length > SHORT_RECORD_LENGTH ? yield* readLongLine(line) : readLine(line));
    }
    yield;
  }
  return { ...shared, records };
}

function parseHeader(line: string): unknown {
  if (Buffer.byteLength(line) > LIMITS.batchHeaderBytes) {
    throw new CollectorError(
      "too_large",
      `The batch header is longer than the limit of ${LIMITS.batchHeaderBytes} bytes.`,
    );
  }
  try {
    return parseJson(line);
  } catch {
    throw new CollectorError("invalid", "The batch header, which is the payload's first line, is not JSON.");
  }
}
