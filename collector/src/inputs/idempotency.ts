import { createHash } from "node:crypto";

/**
 * The producer id of a request that has an Idempotency-Key, under which a retry is stored once. The body is part of
 * the id, so a key that is used again by mistake cannot hide other records.
 */
export function producerOfRequest(idempotencyKey: string | undefined, body: Buffer): string | undefined {
  return idempotencyKey ? `${idempotencyKey}\n${createHash("sha256").update(body).digest("hex")}` : undefined;
}
