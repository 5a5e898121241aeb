import { diagnose, messageOf } from "@logferry/logging/internal";
import type { BatchHeader, BatchOrigin, Rejection } from "../protocol/submit.js";
import { Backlog, type SequenceRange } from "./backlog.js";
import { DeadLetters } from "./dead-letters.js";
import { describeGap, gapBatch } from "./gap-record.js";
import { FileSegment, type Segment } from "./segment.js";
import { SegmentWriter, type SpoolCaps } from "./segment-writer.js";
import type { SpoolFolder } from "./spool-folder.js";

/** Records that travel in one frame. */
export interface Batch {
  readonly header: BatchHeader;
  readonly lines: readonly Buffer[];
  readonly count: number;
  /** Marks the batch as stored by the collector, except for these rejections. */
  settle(rejections: readonly Rejection[]): void;
}

/** The parts of a batch's `submit_telemetry` payload. */
export function payloadOf({ header, lines }: Pick<Batch, "header" | "lines">): Buffer[] {
  return [Buffer.from(`${JSON.stringify(header)}\n`), ...lines];
}

/** Holds records from the log call until their acknowledgement: this run's, and those that dead runs left. */
export class Spool {
  /** Records taken over from other runs. */
  inherited = 0;
  acknowledged = 0;
  rejected = 0;
  readonly #own: Backlog;
  /** Oldest first, so this run's is last. */
  #backlogs: Backlog[];
  readonly #folder: SpoolFolder | undefined;
  readonly #caps: SpoolCaps;
  readonly #writer: SegmentWriter;
  readonly #deadLetters: DeadLetters;
  #lostByFinishedRuns = 0;
  #warnedOfCap = false;
  #closed = false;

  /** Without a folder, the spool is a queue in memory. */
  constructor(origin: BatchOrigin, folder: SpoolFolder | undefined, caps: SpoolCaps) {
    this.#own = new Backlog(origin);
    this.#backlogs = [this.#own];
    this.#folder = folder;
    this.#caps = caps;
    this.#writer = new SegmentWriter(this.#own, folder, caps);
    this.#deadLetters = new DeadLetters(folder?.path);
  }

  /** Who this run is. */
  get origin(): BatchOrigin {
    return this.#own.origin;
  }

  get dropped(): number {
    return this.#backlogs.reduce((sum, backlog) => sum + backlog.lost, this.#lostByFinishedRuns);
  }

  /** The sequence number of this run's next record, which is how many it has appended. */
  get nextSequence(): number {
    return this.#own.end;
  }

  /** How many of this run's first records are settled: stored, rejected or reported as lost. */
  get settled(): number {
    return this.#own.settled;
  }

  /** How many records are not settled, including those taken over from other runs. */
  get waiting(): number {
    return this.#backlogs.reduce((sum, backlog) => sum + backlog.end - backlog.settled, 0);
  }

  /** How many of this run's records are in no batch yet. */
  get untaken(): number {
    return this.#own.end - this.#own.taken;
  }

  /** The folder that holds every waiting record, or undefined if some are only in memory. */
  get durableIn(): string | undefined {
    const { segments, settled } = this.#own;
    return segments.some(({ medium, end }) => medium === "memory" && end > settled) ? undefined : this.#folder?.path;
  }

  /** Whether this run's first `count` records are settled, and all those taken over from other runs. */
  hasSettled(count: number): boolean {
    return this.#backlogs.every((backlog) => backlog.settled >= (backlog === this.#own ? count : backlog.end));
  }

  append(count: number, lines: string): void {
    this.#writer.append(count, lines);
    this.#enforceCap(this.#own.segments.at(-1)?.medium ?? "memory");
  }

  /** The oldest batch that is ready. One that is not full waits, unless it starts before the sequence number `dueBefore`. */
  take(batchSize: number, dueBefore: number): Batch | undefined {
    for (const backlog of this.#backlogs) {
      const waits = backlog === this.#own && this.untaken < batchSize && backlog.taken >= dueBefore;
      const range = waits ? undefined : backlog.take(batchSize);
      if (range) return range.lines.length > 0 ? this.#batchOf(backlog, range) : this.#gapBatchOf(backlog, range);
    }
    return undefined;
  }

  /** Takes over the records that dead runs left in the folder. */
  async adoptOrphans(): Promise<void> {
    try {
      for (const producerId of (await this.#folder?.claimOrphans()) ?? []) this.#adopt(producerId);
    } catch (error) {
      if (this.#closed || (error as NodeJS.ErrnoException).code === "ENOENT") return;
      diagnose(`Cannot take over what earlier runs left in ${this.#folder?.path}: ${messageOf(error)}.`);
    }
  }

  /** Saves the progress to disk, and removes the segments that are settled. */
  checkpoint(): void {
    for (const backlog of this.#backlogs) {
      const run = this.#folder?.runFolder(backlog.origin.producer_id);
      // Save the progress first: otherwise, after a crash, a removed segment would look lost.
      run?.writeProgress(backlog);
      for (const segment of backlog.segments.filter(({ end }) => end <= backlog.settled))
        this.#remove(backlog, segment);
      if (backlog.settled < backlog.end || (backlog === this.#own && !this.#closed)) continue;
      run?.remove();
      this.#lostByFinishedRuns += backlog.lost;
      this.#backlogs = this.#backlogs.filter((other) => other !== backlog);
    }
  }

  /** Makes every appended record survive a power cut. */
  async sync(): Promise<void> {
    await this.#folder?.sync().catch((error) => {
      diagnose(
        `Cannot sync the spool in ${this.#folder?.path}: ${messageOf(error)}. A power cut may lose its records.`,
      );
    });
  }

  /** Leaves what is still waiting to the next run. */
  close(): void {
    this.#closed = true;
    this.checkpoint();
    this.#own.segments.at(-1)?.close();
    this.#folder?.leave();
  }

  #adopt(producerId: string): void {
    const known = this.#backlogs.some(({ origin }) => origin.producer_id === producerId);
    if (known || this.#closed || !this.#folder) return;
    const run = this.#folder.runFolder(producerId);
    const { segments, ...progress } = run.load();
    const origin = run.readOrigin(producerId) ?? {
      ...this.#own.origin,
      producer_id: producerId,
      session_id: undefined,
    };
    this.#backlogs.splice(-1, 0, new Backlog(origin, progress, segments));
    this.inherited += progress.end - progress.settled;
  }

  #batchOf(backlog: Backlog, range: SequenceRange): Batch {
    const { first, count, lines } = range;
    const settle = (rejections: readonly Rejection[]) => {
      if (rejections.length > 0) this.#deadLetters.add(lines, rejections);
      this.rejected += rejections.length;
      this.acknowledged += count - rejections.length;
      backlog.settle(range);
    };
    return { header: { ...backlog.origin, first_sequence: first }, lines, count, settle };
  }

  #gapBatchOf(backlog: Backlog, gap: SequenceRange): Batch {
    if (!this.#warnedOfCap) diagnose(describeGap(gap));
    return { ...gapBatch(backlog, gap), count: 1, settle: () => backlog.settle(gap) };
  }

  /** Drops the oldest segments, but never the one being written, until the rest fit. */
  #enforceCap(medium: Segment["medium"]): void {
    let excess = -this.#caps[medium];
    for (const { segments } of this.#backlogs) {
      for (const segment of segments) if (segment.medium === medium) excess += segment.bytes;
    }
    if (excess <= 0) return;
    const droppedBefore = this.dropped;
    for (const backlog of this.#backlogs) {
      for (const segment of backlog.segments.filter((candidate) => candidate.medium === medium)) {
        if (excess <= 0 || segment === this.#own.segments.at(-1)) break;
        excess -= segment.bytes;
        this.#folder?.runFolder(backlog.origin.producer_id).writeProgress(backlog);
        this.#remove(backlog, segment);
      }
    }
    if (this.#warnedOfCap || this.dropped === droppedBefore) return;
    this.#warnedOfCap = true;
    const option = medium === "disk" ? "maxSpoolBytes" : "maxQueueBytes";
    diagnose(`The spool is full (${option} is ${this.#caps[medium]}), so the oldest records are dropped and counted.`);
  }

  #remove(backlog: Backlog, segment: Segment): void {
    backlog.remove(segment);
    if (segment instanceof FileSegment) this.#folder?.removed(segment.path);
  }
}
