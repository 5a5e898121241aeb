import * as fs from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import type { BatchOrigin } from "../protocol/submit.js";
import { BLOCK_HEADER_BYTES, decodeBlock, peekHeader, skipDamage } from "./block.js";
import { FileSegment } from "./segment.js";

const ORIGIN_FILE = "origin.json";
const PROGRESS_FILE = "progress";
const SEGMENT_FILE = /^(\d{15})\.seg$/;

/** How far a run has come. */
export interface Progress {
  /** Every record before this sequence number has been stored, rejected or reported as lost. */
  settled: number;
  /** The sequence number after the last record. */
  end: number;
}

/** The files of one producer: its origin, its segments and its progress. */
export class RunFolder {
  constructor(readonly path: string) {}

  /** Makes the folder if it is not there, and returns the paths that this changed. */
  create(origin: BatchOrigin): string[] {
    const originPath = join(this.path, ORIGIN_FILE);
    if (fs.existsSync(originPath)) return [];
    if (!fs.existsSync(this.path)) fs.mkdirSync(this.path, { mode: 0o700 });
    fs.writeFileSync(originPath, JSON.stringify(origin), { mode: 0o600 });
    return [originPath, join(this.path, "..")];
  }

  newSegment(first: number): FileSegment {
    return new FileSegment(join(this.path, `${String(first).padStart(15, "0")}.seg`), first);
  }

  /** The stored origin, unless it is damaged. */
  readOrigin(producerId: string): BatchOrigin | undefined {
    try {
      const origin = JSON.parse(fs.readFileSync(join(this.path, ORIGIN_FILE), "utf8")) as BatchOrigin;
      const isValid = origin.producer_id === producerId && /^[0-9a-f-]{36}$/.test(origin.session_id ?? "");
      return isValid ? origin : undefined;
    } catch {
      return undefined;
    }
  }

  /** Saves the progress. It only avoids resending and reveals missing files, so a failure is ignored. */
  writeProgress({ settled, end }: Progress): void {
    const bytes = Buffer.alloc(16);
    bytes.writeUIntBE(settled, 0, 6);
    bytes.writeUIntBE(end, 6, 6);
    bytes.writeUInt32BE(crc32(bytes.subarray(0, 12)), 12);
    try {
      // Written in place: a file that is first truncated would be empty if the process died just then.
      const descriptor = fs.openSync(
        join(this.path, PROGRESS_FILE),
        fs.constants.O_WRONLY | fs.constants.O_CREAT,
        0o600,
      );
      try {
        fs.writeSync(descriptor, bytes);
      } finally {
        fs.closeSync(descriptor);
      }
    } catch {}
  }

  /** Loads what a dead run left. It reads the last segment to find where the run ended. */
  load(): Progress & { segments: FileSegment[] } {
    const files = fs.readdirSync(this.path).filter((file) => SEGMENT_FILE.test(file));
    const segments = files.sort().map((file) => {
      const [path, first] = [join(this.path, file), Number.parseInt(file, 10)];
      return new FileSegment(path, first, first, fs.statSync(path).size);
    });
    for (const [index, segment] of segments.entries()) segment.end = segments[index + 1]?.first ?? findEnd(segment);
    const progress = this.#readProgress();
    const settled = progress?.settled ?? segments[0]?.first ?? 0;
    return { segments, settled, end: Math.max(settled, progress?.end ?? 0, segments.at(-1)?.end ?? 0) };
  }

  remove(): void {
    try {
      fs.rmSync(this.path, { recursive: true, force: true });
    } catch {
      // The next run finds it finished, and tries again.
    }
  }

  #readProgress(): Progress | undefined {
    const path = join(this.path, PROGRESS_FILE);
    const bytes = fs.existsSync(path) ? fs.readFileSync(path) : undefined;
    if (bytes?.length !== 16 || crc32(bytes.subarray(0, 12)) !== bytes.readUInt32BE(12)) return undefined;
    return { settled: bytes.readUIntBE(0, 6), end: bytes.readUIntBE(6, 6) };
  }
}

/** The sequence number after a segment's last record, counting those of a torn last block. */
function findEnd({ path, first }: FileSegment): number {
  let end = first;
  let tail: Buffer = fs.readFileSync(path);
  for (let rest = tail; rest.length > 0; ) {
    const block = decodeBlock(rest);
    rest = block ? rest.subarray(BLOCK_HEADER_BYTES + block.lines.length) : skipDamage(rest);
    // A stale block, which a file system can show after a crash, must not move the end back.
    if (block) [end, tail] = [Math.max(end, block.first + block.count), rest];
  }
  if (tail.length === 0) return end;
  const torn = peekHeader(tail);
  return end + (torn?.first === end ? torn.count : 1);
}
