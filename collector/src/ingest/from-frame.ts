import { parseJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";

import { LIMITS } from "../limits.js";
import {
  count,
  object,
  optional,
  type ParameterType,
  readParameters,
  required,
  text,
  uuid,
} from "../query/parameters.js";
import type { Hold } from "./capacity.js";
import { readBatchLine } from "./read-line.js";
import type { Submission } from "./submission.js";

// Together they stay within the 48 bits that an id has for them.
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
export function submissionOfFrame(payload: Buffer, hold: Hold): Submission {
  hold.add(payload.length);
  const [headerLine = "", ...lines] = payload.toString().split("\n", LIMITS.frameRecords + 3);
  if (lines.at(-1) === "") lines.pop();
  if (lines.length > LIMITS.frameRecords) {
    throw new CollectorError("too_large", `The batch has more records than the limit of ${LIMITS.frameRecords}.`);
  }
  hold.add(0, lines.length);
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
