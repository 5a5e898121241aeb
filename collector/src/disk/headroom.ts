// The disk budget of an embedded PostgreSQL. Besides its tables it needs working space for the write-ahead log (WAL),
// the rows that wait to be packed, and their blocks, which are written before those rows are deleted.
import { makeLogger } from "@logferry/logging";
import type { EmbeddedPostgres } from "../database/embedded/embedded-postgres.js";
import type { Volume } from "../database/embedded/volume.js";
import type { DiskMeter, DiskTotals } from "../store/disk-usage.js";
import { AMPLE_WORKSPACE, type Workspace } from "../store/removal.js";
import { describeBytes, MB } from "../values/bytes.js";
import type { Room } from "./write-gate.js";

const log = makeLogger("logferry.disk");

// PostgreSQL's catalogues and its two template databases.
const SYSTEM_BYTES = 28 * MB;
const MIN_MARGIN_BYTES = 32 * MB;
const MAX_MARGIN_BYTES = 500 * MB;
// A connection keeps open the last WAL segment that it wrote, so that file takes space even after it is removed.
const HELD_SEGMENTS = 16;
const MAX_WORKING_BYTES = 4000 * MB;
// Packing rows can take three times their size: once for their blocks, and twice in the WAL, for the vacuums of both.
const PACKING_FACTOR = 3;
// A larger backlog frees space as it is packed, and checkpoints keep up with its WAL.
const MAX_PACKING_BYTES = 4000 * MB;
// With less than this to spare, steps are small and checkpoints shrink the WAL between them.
const TIGHT_BYTES = 1000 * MB;
const SMALL_STEP = 1 / 16;

/** How much an embedded PostgreSQL may still write, by its volume and by `--max-disk`. */
export class Headroom implements Workspace {
  /** `--max-disk`, or less if the whole volume is smaller. Infinity without that flag. */
  readonly limit: number;
  /** What stays free on the volume, so that reads, sealing and deletion go on when writes have stopped. */
  readonly #margin: number;
  /** The WAL always counts as at least this size. When it is larger and space is short, a checkpoint shrinks it. */
  readonly #walAllowance: number;
  readonly #server: EmbeddedPostgres;
  readonly #volume: Volume;
  readonly #meter: DiskMeter;
  #tables: DiskTotals = { bytes: 0, waitingBytes: 0 };
  /** The most that the tables have taken since this last asked for a checkpoint. */
  #peakBytes = 0;

  constructor(server: EmbeddedPostgres, meter: DiskMeter, maxDisk: number | undefined) {
    this.#server = server;
    this.#volume = server.volume;
    this.#meter = meter;
    const { size, segmentBytes, maxWalBytes } = this.#volume;
    const held = Math.min(HELD_SEGMENTS * segmentBytes, size / 8);
    this.#margin = Math.max(Math.min(size / 50, MAX_MARGIN_BYTES), MIN_MARGIN_BYTES + held);
    this.#walAllowance = Math.min(maxWalBytes, 32 * 2 ** 20);
    this.limit = maxDisk === undefined ? Infinity : Math.min(maxDisk, size - this.#margin - held);
  }

  /** The most that the tables may take within the limit, once their rows are packed. */
  get tableBudget(): number {
    const working = Math.min(this.#walAllowance + 8 * MB + this.limit / 8, MAX_WORKING_BYTES);
    return this.limit - SYSTEM_BYTES - this.#volume.reserveBytes - working;
  }

  /** All that the database takes, given the size of its tables. */
  usedBytes(tableBytes: number): number {
    return tableBytes + SYSTEM_BYTES + this.#volume.reserveBytes + this.#volume.walBytes();
  }

  /** What the volume has beyond its margin. */
  spareBytes(): number {
    return this.#volume.freeBytes() - this.#margin - this.#expectedWalGrowth();
  }

  batchBytes(): number {
    return Math.max(Math.min(this.#volume.freeBytes() / 8, this.limit / 32, AMPLE_WORKSPACE.batchBytes()), MB);
  }

  /** The room for new records. */
  async measure(): Promise<Room> {
    const isAmple = this.limit === Infinity && this.spareBytes() > 2 * MAX_PACKING_BYTES;
    if (!isAmple) await this.#measureTables();
    const packing = isAmple
      ? MAX_PACKING_BYTES
      : Math.min(PACKING_FACTOR * this.#tables.waitingBytes, MAX_PACKING_BYTES);
    if (this.#belowLimit() < this.spareBytes()) {
      const used = describeBytes(this.usedBytes(this.#tables.bytes));
      return {
        bytes: this.#belowLimit() - packing,
        shortage: `The database takes ${used} of its --max-disk of ${describeBytes(this.limit)}, and cannot free any space just now, as during a backup.`,
      };
    }
    const remedy = this.limit < Infinity ? "lower --max-disk" : "start the collector with --max-disk";
    return {
      bytes: this.spareBytes() - packing,
      shortage: `The disk is nearly full: the volume of the data folder has ${describeBytes(this.#volume.freeBytes())} free. Free some of it, remove entries with "logferry delete", or ${remedy}.`,
    };
  }

  /** Deletes the reserve file on a full volume, and writes it again when there is space. */
  async keepReserve(): Promise<void> {
    if (this.#volume.releaseReserveIfFull()) log.warn("The volume is full, so the reserve file was deleted.");
    else if (!this.#volume.hasReserve() && this.spareBytes() > 2 * this.#volume.reserveBytes) {
      await this.#volume.makeReserve();
    }
  }

  /**
   * Shrinks the WAL if space is short. Resolves to the size of the next step of sealing, as a fraction of a full one.
   */
  async beforeStep(): Promise<number> {
    if (Math.min(this.spareBytes(), this.#belowLimit()) > TIGHT_BYTES) return 1;
    if (this.#volume.walBytes() > this.#walAllowance) await this.#checkpoint();
    // A write to a full disk can crash the server, and sealing can wait.
    return this.spareBytes() + this.#margin / 2 > 0 ? SMALL_STEP : 0;
  }

  async #measureTables(): Promise<void> {
    this.#tables = await this.#meter.totals("maintenance");
    this.#peakBytes = Math.max(this.#peakBytes, this.#tables.bytes);
    // Until the next checkpoint, crash recovery would need again all the space that the tables have freed.
    const hasShrunk = this.#peakBytes - this.#tables.bytes > this.#volume.reserveBytes / 4;
    if (hasShrunk && this.spareBytes() < TIGHT_BYTES) await this.#checkpoint();
  }

  async #checkpoint(): Promise<void> {
    this.#peakBytes = this.#tables.bytes;
    await this.#server.checkpoint();
  }

  #belowLimit(): number {
    return this.limit - this.usedBytes(this.#tables.bytes) - this.#expectedWalGrowth();
  }

  #expectedWalGrowth(): number {
    return Math.max(this.#walAllowance - this.#volume.walBytes(), 0);
  }
}
