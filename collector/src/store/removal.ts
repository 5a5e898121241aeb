import type { Micros } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import { MB } from "../values/bytes.js";
import type { Selection } from "./reader.js";

/** How a removal shares the disk. Removing data takes some space before it frees any. */
export interface Workspace {
  /** Resolves when the next small step may begin. */
  beforeStep(): Promise<unknown>;
  /** The most that a copy of a table may take. */
  spareBytes(): number;
  /** The most that may be deleted between two vacuums, since a vacuum can write all of that to the write-ahead log. */
  batchBytes(): number;
}

/** The workspace on a disk whose free space is not monitored. */
export const AMPLE_WORKSPACE: Workspace = {
  beforeStep: async () => {},
  spareBytes: () => Infinity,
  batchBytes: () => 250 * MB,
};

/** The tenants that are named, or else all the others. */
export interface TenantChoice {
  readonly names: readonly string[];
  readonly except: boolean;
}

/** Stands for every tenant. */
export const ALL_TENANTS: TenantChoice = { names: [], except: true };

/** Removes data ahead of the normal expiry of whole days. A failure may leave part of the work done. */
export interface Removal {
  /** Removes entries as if they had never been stored, so the stats lose them too. Resolves to their number. */
  deleteLogs(selection: Selection, workspace: Workspace): Promise<number>;
  /** Removes entries, and keeps their stats. Resolves to their number. */
  expireLogs(selection: Selection, workspace: Workspace): Promise<number>;
  /** Removes some tenants' spans and metric points from a time range of one UTC day. */
  expireSignals(range: TimeRange, tenants: TenantChoice, workspace: Workspace): Promise<void>;
  /**
   * Drops the days that end by some time, and the receipts before it. Keeps the stats. Throws if a lock prevents that.
   */
  dropDaysBefore(time: Micros): Promise<void>;
  /** Frees the disk space of removed data. Resolves to false if another session prevents that for now. */
  compact(workspace: Workspace): Promise<boolean>;
}
