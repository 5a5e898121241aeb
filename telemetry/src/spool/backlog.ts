import type { BatchOrigin } from "../protocol/submit.js";
import { type Block, splitBlock } from "./block.js";
import type { Progress } from "./run-folder.js";
import type { Segment } from "./segment.js";

// With one more block of the largest size, a frame is still well within the collector's limit.
const FULL_BATCH_BYTES = 512 * 1024;

/** A range of sequence numbers taken from a backlog: records to send, or a gap where records are missing. */
export interface SequenceRange {
  readonly first: number;
  readonly count: number;
  /** The records' lines. Empty for a gap. */
  readonly lines: readonly Buffer[];
}

/**
 * One producer's records that the collector has not acknowledged, in order. A range is "settled" once the collector has
 * stored or rejected all its records.
 */
export class Backlog implements Progress {
  readonly origin: BatchOrigin;
  readonly segments: Segment[];
  end: number;
  /** How many of its records are known to be lost. */
  lost = 0;
  /** Lost records that are counted, but whose gap has not been reached. */
  #lostAhead = 0;
  #taken: number;
  /** A block that has been read but not taken. */
  #held: Block | undefined;
  readonly #outstanding: SequenceRange[] = [];

  constructor(origin: BatchOrigin, { settled, end }: Progress = { settled: 0, end: 0 }, segments: Segment[] = []) {
    this.origin = origin;
    this.segments = segments;
    this.#taken = settled;
    this.end = end;
  }

  get settled(): number {
    return this.#outstanding[0]?.first ?? this.#taken;
  }

  /** The sequence number that `take` gives next. */
  get taken(): number {
    return this.#taken;
  }

  /** Takes the next range: up to `maxRecords` records, or a whole gap. It is outstanding until it is settled. */
  take(maxRecords: number): SequenceRange | undefined {
    const first = this.#taken;
    if (first === this.end) return undefined;
    const resumesAt = this.#peek()?.first ?? this.end;
    const range = resumesAt > first ? this.#takeGap(resumesAt) : this.#takeRecords(maxRecords);
    this.#outstanding.push(range);
    return range;
  }

  /** Returns the lines that follow what has been taken, if they have already been read. */
  nextLines(): Buffer | undefined {
    return this.#held?.lines;
  }

  settle(range: SequenceRange): void {
    this.#outstanding.splice(this.#outstanding.indexOf(range), 1);
  }

  /** Removes a segment. Its unread records are lost, and those in flight still arrive. */
  remove(segment: Segment): void {
    const read = this.#held ? this.#held.first + this.#held.count : this.#taken;
    const unread = Math.max(segment.end - Math.max(segment.first, read), 0);
    this.lost += unread;
    this.#lostAhead += unread;
    this.segments.splice(this.segments.indexOf(segment), 1);
    segment.remove();
  }

  #takeGap(resumesAt: number): SequenceRange {
    const [first, count] = [this.#taken, resumesAt - this.#taken];
    const counted = Math.min(count, this.#lostAhead);
    this.#lostAhead -= counted;
    this.lost += count - counted;
    this.#taken = resumesAt;
    return { first, count, lines: [] };
  }

  #takeRecords(maxRecords: number): SequenceRange {
    const first = this.#taken;
    const lines: Buffer[] = [];
    let [next, bytes] = [first, 0];
    while (this.#held?.first === next) {
      const room = maxRecords - (next - first);
      const [block, rest] = this.#held.count > room ? splitBlock(this.#held, room) : [this.#held, undefined];
      this.#held = rest;
      lines.push(block.lines);
      bytes += block.lines.length;
      next += block.count;
      this.#taken = next;
      if (next - first === maxRecords || bytes >= FULL_BATCH_BYTES || !this.#tryPeek()) break;
    }
    return { first, count: next - first, lines };
  }

  /** A failed read must not lose the blocks that are already taken. The next `take` hits the failure again. */
  #tryPeek(): Block | undefined {
    try {
      return this.#peek();
    } catch {
      return undefined;
    }
  }

  #peek(): Block | undefined {
    for (const segment of this.segments) {
      while (!this.#held && segment.end > this.#taken) {
        const block = segment.read();
        if (!block) break;
        // An earlier run may have had part of this segment acknowledged.
        const done = this.#taken - block.first;
        // After a crash, a file system can expose stale data: a block that is intact, but belongs to another segment.
        if (block.first + block.count > segment.end) continue;
        if (done < block.count) this.#held = done > 0 ? splitBlock(block, done)[1] : block;
      }
      if (this.#held) break;
    }
    return this.#held;
  }
}
