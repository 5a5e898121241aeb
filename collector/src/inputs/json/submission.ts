import { chooseEncoding, ENCODING_GUESSED } from "../../formats/encoding.js";
import { readLine } from "../../ingest/read-line.js";
import type { Submission } from "../../ingest/submission.js";
import { LIMITS } from "../../limits/limits.js";
import type { Reservation } from "../../load/capacity.js";
import type { TimeReader } from "../../time/time-reader.js";
import { producerOfRequest } from "../idempotency.js";
import { reserveRecords } from "../submit-all.js";
import { jsonPiecesOf, type NumberedText } from "./body-pieces.js";

/** What a request says about its body. */
export interface JsonBodyOptions {
  readonly idempotencyKey: string | undefined;
  readonly encoding: string | undefined;
  readonly service: string | undefined;
  readonly times: TimeReader;
}

/** The records of a body, and what its sender should be told about them. */
export interface JsonSubmission extends Submission {
  /** Where each record stood. */
  readonly lines: number[];
  readonly warning: string | undefined;
}

/** Reads a body of JSON Lines or a JSON array. */
export function submissionOfJson(body: Buffer, options: JsonBodyOptions, reservation: Reservation): JsonSubmission {
  const { encoding, doubtful } = chooseEncoding(body, options.encoding);
  const items: NumberedText[] = [];
  for (const item of jsonPiecesOf(body, encoding)) if (items.push(item) > LIMITS.bodyRecords) break;
  reserveRecords(items.length, reservation);
  return {
    producerId: producerOfRequest(options.idempotencyKey, body),
    firstSequence: 0,
    sourceName: options.service,
    records: items.map((item) => readLine(item.text.trim(), options.times)),
    lines: items.map((item) => item.line),
    warning: doubtful ? `${ENCODING_GUESSED} If that is wrong, name the charset in Content-Type.` : undefined,
  };
}
