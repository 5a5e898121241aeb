import { createHash } from "node:crypto";

/**
 * Returns the producer id for a request with an Idempotency-Key, so that a retry is stored once. The body is hashed
 * into the id, so a key that is reused by mistake cannot make different records look like duplicates.
 */
export function producerOfRequest(idempotencyKey: string | undefined, body: Buffer): string | undefined {
  return idempotencyKey ? `${idempotencyKey}\n${createHash("sha256").update(body).digest("hex")}` : undefined;
}
