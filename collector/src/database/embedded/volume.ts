import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { MB } from "../../values/bytes.js";

const MIB = 2 ** 20;
const USUAL_SEGMENT_BYTES = 16 * MIB;
// A database that is created with less space than this gets small WAL segments.
const SMALL_VOLUME_BYTES = 4000 * MB;
const MAX_WAL_BYTES = 2048 * MIB;
// Enough for PostgreSQL to recover from a crash, which can take two new WAL segments.
const RESERVE_BYTES = 40 * MB;

/** The file system that holds an embedded PostgreSQL. */
export class Volume {
  /** Without the blocks that only root may use. */
  readonly size: number;
  /** The size of the reserve: a ballast file that is deleted when something else has filled the volume. */
  readonly reserveBytes: number;
  /** The size of each file of the write-ahead log. It is fixed when the database is made. */
  readonly segmentBytes: number;
  /** PostgreSQL's `max_wal_size`. */
  readonly maxWalBytes: number;
  readonly #folder: string;
  readonly #reserve: string;

  /** `limit` is `--max-disk`. */
  constructor(folder: string, limit = Infinity) {
    const { bsize, blocks, bfree, bavail } = fs.statfsSync(folder);
    // Some network file systems report no size.
    this.size = (blocks - bfree + bavail) * bsize || Infinity;
    const usable = Math.min(limit, this.size);
    this.reserveBytes = Math.floor(Math.min(usable / 12, RESERVE_BYTES));
    this.#folder = folder;
    this.#reserve = join(folder, "reserve");
    const [segment] = this.#segments();
    const wanted = usable < SMALL_VOLUME_BYTES ? MIB : USUAL_SEGMENT_BYTES;
    this.segmentBytes = (segment && fs.statSync(segment, { throwIfNoEntry: false })?.size) || wanted;
    this.maxWalBytes = Math.max(Math.min(usable / 8, MAX_WAL_BYTES), 2 * this.segmentBytes);
  }

  /** What the database's user may still write. */
  freeBytes(): number {
    const { bsize, bavail } = fs.statfsSync(this.#folder);
    return this.size < Infinity ? bavail * bsize : Infinity;
  }

  /** The size of the write-ahead log. */
  walBytes(): number {
    return this.#segments().length * this.segmentBytes;
  }

  /** Deletes the reserve if the database could not write otherwise. Returns whether it did. */
  releaseReserveIfFull(): boolean {
    if (this.freeBytes() > USUAL_SEGMENT_BYTES + 4 * MB || !fs.existsSync(this.#reserve)) return false;
    fs.rmSync(this.#reserve, { force: true });
    return true;
  }

  /** Whether the reserve exists at its full size. */
  hasReserve(): boolean {
    return fs.statSync(this.#reserve, { throwIfNoEntry: false })?.size === this.reserveBytes;
  }

  /** Writes the reserve. Its bytes are random, since zeros take no space on a file system that compresses. */
  async makeReserve(): Promise<void> {
    const piece = randomBytes(MIB);
    const file = await open(this.#reserve, "w", 0o600);
    try {
      for (let left = this.reserveBytes; left > 0; left -= piece.length) await file.write(piece.subarray(0, left));
    } finally {
      await file.close();
    }
  }

  #segments(): string[] {
    const folder = join(this.#folder, "data", "pg_wal");
    const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
    return names.filter((name) => /^[0-9A-F]{24}$/.test(name)).map((name) => join(folder, name));
  }
}
