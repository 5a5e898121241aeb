import { diagnose, messageOf, monotonicNow } from "@logferry/logging/internal";
import type { Backlog } from "./backlog.js";
import { FileSegment, MemorySegment, type Segment } from "./segment.js";
import type { SpoolFolder } from "./spool-folder.js";

/** The most space that segments may take, on each medium. */
export type SpoolCaps = Readonly<Record<Segment["medium"], number>>;

const MAX_SEGMENT_BYTES = 4 * 2 ** 20;
const DISK_RETRY_MS = 10_000;

/** Appends to this run's backlog: on disk, and in memory while the disk fails or where there is no folder. */
export class SegmentWriter {
  readonly #backlog: Backlog;
  readonly #folder: SpoolFolder | undefined;
  readonly #caps: SpoolCaps;
  #diskFailedAt: number | undefined;

  constructor(backlog: Backlog, folder: SpoolFolder | undefined, caps: SpoolCaps) {
    this.#backlog = backlog;
    this.#folder = folder;
    this.#caps = caps;
  }

  append(count: number, lines: string): void {
    const { segments, end } = this.#backlog;
    try {
      const segment = this.#openSegment();
      segment.append(count, lines);
      if (segment instanceof FileSegment) this.#folder?.changed(segment.path);
    } catch (error) {
      if (this.#diskFailedAt === undefined) warnOfMemoryFallback(this.#folder?.path, error);
      this.#diskFailedAt = monotonicNow();
      const failed = segments.at(-1);
      failed?.close();
      if (failed?.first === end) this.#backlog.remove(failed);
      const memory = new MemorySegment(end);
      memory.append(count, lines);
      segments.push(memory);
    }
    this.#backlog.end += count;
  }

  #openSegment(): Segment {
    const { segments, end, origin } = this.#backlog;
    const isBackingOff = this.#diskFailedAt !== undefined && monotonicNow() - this.#diskFailedAt < DISK_RETRY_MS;
    const folder = isBackingOff ? undefined : this.#folder;
    const medium = folder ? "disk" : "memory";
    const last = segments.at(-1);
    // Segments are dropped whole, so they must be small compared with the cap.
    const fullAt = Math.min(MAX_SEGMENT_BYTES, this.#caps[medium] / 16);
    if (last?.medium === medium && last.end === end && last.bytes < fullAt) return last;

    last?.close();
    const run = folder?.runFolder(origin.producer_id);
    if (run) for (const path of [...run.create(origin), run.path]) folder?.changed(path);
    const segment = run?.newSegment(end) ?? new MemorySegment(end);
    segments.push(segment);
    return segment;
  }
}

/** Warns that the spool cannot use its disk. */
export function warnOfMemoryFallback(path: string | undefined, cause: unknown): void {
  diagnose(
    `Cannot write the spool in ${path}: ${messageOf(cause)}. Records wait in memory, where a crash loses them. ` +
      "Free some space, or set spoolDirectory to a folder that can be written.",
  );
}
