import { parseJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { isSignalLine } from "@logferry/telemetry/internal";
import { checkLength, readLine } from "../../ingest/read-line.js";
import type { Submission } from "../../ingest/submission.js";
import { LIMITS } from "../../limits/limits.js";
import type { Reservation } from "../../load/capacity.js";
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
import { readSignalLine } from "../otlp/signals.js";

// A record's sequence number is the sum of these two, and must fit the 48 bits that its id has for it.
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

/** Reads the payload of a `submit_telemetry` frame: a header line, and then a line for each record. */
export function submissionOfFrame(payload: Buffer, reservation: Reservation): Submission {
  reservation.add(payload.length);
  const [headerLine = "", ...lines] = payload.toString().split("\n", LIMITS.frameRecords + 3);
  if (lines.at(-1) === "") lines.pop();
  if (lines.length > LIMITS.frameRecords) {
    throw new CollectorError("too_large", `The batch has more records than the limit of ${LIMITS.frameRecords}.`);
  }
  reservation.add(0, lines.length);
  // A later client may send more in its header than this collector knows.
  const header = readParameters(HEADER, parseHeader(headerLine), { ignoreUnknown: true });
  if (header.offsets && header.offsets.length !== lines.length) {
    throw new CollectorError("invalid", `The batch has ${lines.length} records, but ${header.offsets.length} offsets.`);
  }
  return {
    offsets: header.offsets,
    producerId: header.producer_id,
    firstSequence: header.first_sequence,
    sessionId: header.session_id,
    sourceName: header.source_name,
    resource: header.resource,
    records: lines.map(readBatchLine),
  };
}

/** A line of a batch is a log record, or else spans or metric points as OTLP/JSON. */
function readBatchLine(line: string): Submission["records"][number] {
  if (!isSignalLine(line)) return readLine(line);
  return checkLength(line) ?? readSignalLine(line);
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
