import { chooseEncoding, ENCODING_GUESSED } from "../../formats/encoding.js";
import { readLine } from "../../ingest/read-line.js";
import type { Submission, SubmittedRecord } from "../../ingest/submission.js";
import type { Reservation } from "../../load/capacity.js";
import type { Steps } from "../../load/time-slices.js";
import type { TimeReader } from "../../time/time-reader.js";
import { producerOfRequest } from "../idempotency.js";
import { readLongLine } from "../long-records/long-line.js";
import { SHORT_RECORD_LENGTH } from "../long-records/reading-thread.js";
import { RequestBudget } from "../request-budget.js";
import { jsonPiecesOf } from "./body-pieces.js";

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
export function* submissionOfJson(
  body: Buffer,
  options: JsonBodyOptions,
  reservation: Reservation,
): Steps<JsonSubmission> {
  const { encoding, doubtful } = chooseEncoding(body, options.encoding);
  yield;
  const items = yield* jsonPiecesOf(body, encoding, new RequestBudget(reservation));
  reservation.add(0, items.length);
  const records: SubmittedRecord[] = [];
  for (const { text } of items) {
    const line = text.trim();
    records.push(
      line.length > SHORT_RECORD_LENGTH ? yield* readLongLine(line, options.times) : readLine(line, options.times),
    );
    yield;
  }
  return {
    producerId: producerOfRequest(options.idempotencyKey, body),
    firstSequence: 0,
    sourceName: options.service,
    records,
    lines: items.map((item) => item.line),
    warning: doubtful ? `${ENCODING_GUESSED} If that is wrong, name the charset in Content-Type.` : undefined,
  };
}
