import { basename } from "node:path";
import { CHUNK_BYTES, type Chunk, type Ending, MAX_CHUNK_BYTES, readChunkInto } from "../formats/chunk.js";
import { type DetectedFormat, SAMPLE_BYTES } from "../formats/detect-format.js";
import { type Position, START } from "../formats/position.js";
import { Batches, inBatches } from "./batches.js";
import { type Checkpoint, type Fingerprint, fingerprintOf, HEAD_BYTES, matchesFingerprint } from "./checkpoints.js";
import { readWithLegacyKeys, releasedUntil } from "./legacy-keys.js";
import type { LogContent } from "./log-content.js";
import type { FileShipment } from "./shipment.js";
import { detectFileFormat, withDateOrderResolved } from "./whole-file.js";

/** How many bytes before a position are remembered, to notice that the file has been rewritten. */
export const TAIL_BYTES = 256;

/** The service that a file's name suggests: `billing` for `billing.log.2.gz`. */
export function serviceOfPath(path: string): string {
  return basename(path).replace(/(?<=.)(\.(log|txt|out|err|jsonl?|ndjson|[ct]sv)\b.*|(\.\d+)?\.(gz|zst)|\.\d+)$/i, "");
}

/** A log with its checkpoint, in the file that holds it now. */
export class ShippedLog {
  readonly checkpoint: Checkpoint;
  readonly content: LogContent;
  readonly #shipment: FileShipment;
  #detection: { readonly detected: DetectedFormat; readonly sampled: number } | undefined;
  /** The next chunk, read while the collector was storing the one before. */
  #ahead: { readonly position: Position; readonly bytes: Buffer; readonly chunk: Chunk<Batches> } | undefined;

  constructor(checkpoint: Checkpoint, content: LogContent, shipment: FileShipment) {
    this.checkpoint = checkpoint;
    this.content = content;
    this.#shipment = shipment;
    checkpoint.inode = content.inode;
    const { rejected, position } = checkpoint;
    if (rejected && (shipment.retentionDays ?? Infinity) > (rejected.retentionDays ?? Infinity)) {
      // Records that were too old may be accepted now. Those already stored get the same ids, and so are not
      // duplicated.
      checkpoint.releasedUntil ??= checkpoint.cutAt ?? position.offset;
      Object.assign(checkpoint, { position: START, tail: fingerprintOf(0, Buffer.alloc(0)), rejected: undefined });
    } else if (position.offset > 0) {
      shipment.observer.resumed(content.path, position.line, rejected);
    }
  }

  /**
   * Ships one chunk. `atEnd` says what to do if it reaches the end of the file. Resolves to `more` if it did not, and
   * to `replaced` if the file no longer holds this log.
   */
  async step(atEnd: Ending): Promise<"more" | "done" | "replaced"> {
    const { position, tail, cutAt } = this.checkpoint;
    for (let length = CHUNK_BYTES; ; length *= 4) {
      // The bytes that identify the log come in the same read as the new ones, so no truncation can fall between.
      const wanted = Math.min(length, (cutAt ?? Infinity) - position.offset);
      const read = await this.content.read(tail.offset, tail.length + wanted);
      const head =
        position.offset === 0 && cutAt === undefined ? read.subarray(0, HEAD_BYTES) : await this.content.head();
      if (!matchesFingerprint(read, tail) || !matchesFingerprint(head, this.checkpoint.head)) return "replaced";

      const bytes = read.subarray(tail.length);
      const isLast = bytes.length < wanted;
      const isCut = position.offset + bytes.length === cutAt || bytes.length >= MAX_CHUNK_BYTES;
      const ending = isCut ? "end line" : isLast ? atEnd : "wait";
      this.checkpoint.releasedUntil ??= releasedUntil(this.checkpoint, bytes.length, this.#shipment.follows);
      const isLegacy = position.offset < this.checkpoint.releasedUntil;
      const chunk = await this.#read(bytes, ending, isLegacy);
      const hasAdvanced = chunk.next.offset > position.offset;
      if (hasAdvanced) await this.#ship(chunk, head, read, ending);
      else if (isCut) this.checkpoint.cutAt = undefined;
      else if (!isLast) continue;
      // The part that version 0.1.0 may have sent can end before these bytes do.
      return isLast && !(isLegacy && hasAdvanced) ? "done" : "more";
    }
  }

  async #read(bytes: Buffer, ending: Ending, isLegacy: boolean): Promise<Chunk<Batches>> {
    const { position, releasedUntil: until = 0 } = this.checkpoint;
    const ahead = this.#ahead;
    this.#ahead = undefined;
    if (ahead?.position === position && ending === "wait" && ahead.bytes.equals(bytes)) return ahead.chunk;
    const detected = await this.#currentFormat();
    if (isLegacy) return inBatches(readWithLegacyKeys(detected, bytes, position, ending, until));
    return withDateOrderResolved(this.content, detected, () =>
      readChunkInto(newBatches, detected, bytes, position, ending),
    );
  }

  /** Reads the next chunk ahead, if the log has a full one. The next step checks that its bytes have not changed. */
  async #readAhead(tail: Fingerprint, position: Position): Promise<void> {
    const { cutAt, releasedUntil: until = 0 } = this.checkpoint;
    if (cutAt !== undefined || position.offset < until) return;
    try {
      const bytes = (await this.content.read(tail.offset, tail.length + CHUNK_BYTES)).subarray(tail.length);
      if (bytes.length < CHUNK_BYTES) return;
      this.#ahead = {
        position,
        bytes,
        chunk: readChunkInto(newBatches, await this.#currentFormat(), bytes, position, "wait"),
      };
    } catch {
      // The next step hits the same error, and handles it.
    }
  }

  /** Detects the format again as a short log grows. But records that may have been sent must be parsed as before. */
  async #currentFormat(): Promise<DetectedFormat> {
    const { cutAt, sampled = SAMPLE_BYTES } = this.checkpoint;
    const length = cutAt === undefined ? SAMPLE_BYTES : sampled;
    if (this.#detection?.sampled !== length)
      this.#detection = await detectFileFormat(this.content, this.#shipment.options, length);
    return this.#detection.detected;
  }

  async #ship(chunk: Chunk<Batches>, head: Buffer, read: Buffer, ending: Ending): Promise<void> {
    const { checkpoint } = this;
    const { checkpoints, sender, observer, retentionDays } = this.#shipment;
    // After a crash the same records must be resent with the same ids, so save everything that determines them first.
    const sampled = this.#detection?.sampled ?? 0;
    const isProvisional = ending !== "wait" || sampled < SAMPLE_BYTES;
    if (isProvisional) checkpoint.cutAt = Math.max(chunk.next.offset, checkpoint.cutAt ?? 0);
    const hasGrown = head.length > checkpoint.head.length || sampled !== checkpoint.sampled;
    Object.assign(checkpoint, { head: fingerprintOf(0, head), sampled });
    if (isProvisional || hasGrown) checkpoints.save(checkpoint);

    const end = chunk.next.offset - checkpoint.tail.offset;
    const start = Math.max(end - TAIL_BYTES, 0);
    const tail = fingerprintOf(checkpoint.tail.offset + start, read.subarray(start, end));
    const { producerId, sessionId, path } = checkpoint;
    const [outcome] = await Promise.all([
      sender.send({ producerId, sessionId, path, service: serviceOfPath(path) }, chunk),
      isProvisional ? undefined : this.#readAhead(tail, chunk.next),
    ]);

    checkpoint.tail = tail;
    checkpoint.position = chunk.next;
    if (chunk.next.offset >= (checkpoint.cutAt ?? 0)) checkpoint.cutAt = undefined;
    const [first] = outcome.rejected;
    if (first) {
      checkpoint.rejected ??= { count: 0, example: `Line ${first.line}: ${first.reason}`, retentionDays };
      checkpoint.rejected.count += outcome.rejected.length;
    }
    checkpoints.save(checkpoint);
    const share = this.content.compressed ? undefined : chunk.next.offset / (await this.content.stat()).size;
    observer.shipped(this.content.path, outcome, share);
  }
}

function newBatches(): Batches {
  return new Batches();
}
