import { basename } from "node:path";
import { type Checkpoint, markOf, startsWithMark } from "./checkpoints.js";
import { CHUNK_BYTES, type Chunk, type Ending, HEAD_BYTES, MAX_CHUNK_BYTES, readChunk, START } from "./chunk.js";
import type { LogContent } from "./log-content.js";
import type { FileShipment } from "./shipment.js";

/** How many bytes before a position are remembered, to notice that the file has been rewritten. */
export const TAIL_BYTES = 256;

/** The service that a file's name suggests: `billing` for `billing.log.2.gz`. */
export function serviceOfPath(path: string): string {
  return basename(path).replace(/(?<=.)(\.(log|txt|out|err|jsonl?|ndjson)\b.*|(\.\d+)?\.gz|\.\d+)$/i, "");
}

/** A log with its checkpoint, in the file that holds it now. */
export class ShippedLog {
  readonly checkpoint: Checkpoint;
  readonly content: LogContent;
  readonly #shipment: FileShipment;

  constructor(checkpoint: Checkpoint, content: LogContent, shipment: FileShipment) {
    this.checkpoint = checkpoint;
    this.content = content;
    this.#shipment = shipment;
    checkpoint.inode = content.inode;
    const { rejected, position } = checkpoint;
    if (rejected && (shipment.retentionDays ?? Infinity) > (rejected.retentionDays ?? Infinity)) {
      // What was too old may be taken now. What was stored has the same ids again, and is not stored twice.
      Object.assign(checkpoint, { position: START, tail: markOf(0, Buffer.alloc(0)), rejected: undefined });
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
      if (!startsWithMark(read, tail) || !startsWithMark(head, this.checkpoint.head)) return "replaced";

      const bytes = read.subarray(tail.length);
      const isLast = bytes.length < wanted;
      const isCut = position.offset + bytes.length === cutAt || bytes.length >= MAX_CHUNK_BYTES;
      const ending = isCut ? "end line" : isLast ? atEnd : "wait";
      const chunk = readChunk(head, bytes, position, ending, this.#shipment.options);
      if (chunk.next.offset > position.offset) await this.#ship(chunk, head, read, ending);
      else if (isCut) this.checkpoint.cutAt = undefined;
      else if (!isLast) continue;
      return isLast ? "done" : "more";
    }
  }

  async #ship(chunk: Chunk, head: Buffer, read: Buffer, ending: Ending): Promise<void> {
    const { checkpoint } = this;
    const { checkpoints, sender, observer, retentionDays } = this.#shipment;
    // After a crash the same records must be sent under the same ids, so what decides them is saved first.
    if (ending !== "wait") checkpoint.cutAt = chunk.next.offset;
    const headGrew = head.length > checkpoint.head.length;
    checkpoint.head = markOf(0, head);
    if (ending !== "wait" || headGrew) checkpoints.save(checkpoint);

    const { producerId, sessionId, path } = checkpoint;
    const outcome = await sender.send({ producerId, sessionId, path, service: serviceOfPath(path) }, chunk);

    const end = chunk.next.offset - checkpoint.tail.offset;
    const start = Math.max(end - TAIL_BYTES, 0);
    checkpoint.tail = markOf(checkpoint.tail.offset + start, read.subarray(start, end));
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
