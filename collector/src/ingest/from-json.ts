import { createHash } from "node:crypto";
import { CollectorError } from "@logferry/telemetry";
import { decodeWhole } from "../formats/encoding.js";
import { jsonPiecesOf, type Piece } from "../formats/pieces.js";
import { LIMITS } from "../limits.js";
import type { TimeReader } from "../time/time-reader.js";
import type { Hold } from "./capacity.js";
import { readLine } from "./read-line.js";
import type { Submission } from "./submission.js";

/** What a request says about its body. */
export interface JsonBodyOptions {
  readonly idempotencyKey: string | undefined;
  readonly encoding: string | undefined;
  readonly service: string | undefined;
  readonly times: TimeReader;
}

/** Reads a body of JSON Lines or a JSON array. `lines` says where each record stood. */
export function submissionOfJson(body: Buffer, options: JsonBodyOptions, hold: Hold): Submission & { lines: number[] } {
  const items: Piece[] = [];
  for (const item of jsonPiecesOf(decodeWhole(body, options.encoding))) {
    if (items.push(item) <= LIMITS.bodyRecords) continue;
    throw new CollectorError(
      "too_large",
      `The body has more records than the limit of ${LIMITS.bodyRecords}. Send it in parts.`,
    );
  }
  hold.add(0, items.length);
  return {
    producerId: producerOfRequest(options.idempotencyKey, body),
    firstSequence: 0,
    sourceName: options.service,
    records: items.map((item) => readLine(item.text.trim(), options.times)),
    lines: items.map((item) => item.line),
  };
}

/** The body is part of the id, so that a key that is used again by mistake cannot hide other records. */
export function producerOfRequest(idempotencyKey: string | undefined, body: Buffer): string | undefined {
  return idempotencyKey ? `${idempotencyKey}\n${createHash("sha256").update(body).digest("hex")}` : undefined;
}
