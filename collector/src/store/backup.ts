// What a backup and a restore need from a store. Both work on PostgreSQL and TimescaleDB. ClickHouse has its own.

import type { Database, Session } from "../database/database.js";
import type { Micros } from "../time/micros.js";
import { postponeLockingJobs } from "./postgres/timescale/timescale-jobs.js";
import type { Lifetimes, StoreRetention } from "./retention.js";
import type { LogWriter } from "./writer.js";

/** A store that a backup is being loaded into. Its retention is off until the restore changes it. */
export interface RestoreTarget {
  readonly writer: LogWriter;
  readonly retention: StoreRetention;
  readonly counts: CountsRestore;
  /** As `StoreMaintenance.arrangePacking`. Call it before the first entry is loaded. */
  arrangePacking(setting: boolean): Promise<unknown>;
  /** Shrinks the entries that have been loaded so far, where the store can. */
  shrinkLoadedEntries(): Promise<void>;
  /** Creates the partitions that some days of a table of spans or metric points need. */
  prepareDays(session: Session, table: string, days: Iterable<Micros>): Promise<void>;
  /** Records what had expired when the backup was taken, so that stats do not claim to be exact there. */
  restoreExpiry(session: Session, expiry: SavedExpiry): Promise<void>;
}

/** Restores a backup's stats, which also count entries that had expired. */
export interface CountsRestore {
  /** Creates an empty staging table. */
  begin(session: Session): Promise<void>;
  /** Stages some rows of one of the `COUNTS_VIEWS`, each a JSON object as text. */
  stage(session: Session, view: string, lines: readonly string[]): Promise<void>;
  /** Makes the store's stats equal the staged ones. Call it after the last entry is loaded. */
  finish(session: Session): Promise<void>;
}

/** What a backup says about expired data. */
export interface SavedExpiry {
  /** The saved values of `rows_expired_before` and `hourly_expired_before`. */
  readonly rowsBefore: unknown;
  readonly hourlyBefore: unknown;
  /** The lifetimes that applied when the backup was taken. */
  readonly lifetimes: Lifetimes;
  readonly takenAt: Micros;
}

/** Migrates a database, turns its retention off, and returns its store. */
export async function openRestoreTarget(database: Database): Promise<RestoreTarget> {
  // Loaded here, because writing a backup needs none of the engine.
  const { openPostgresRestoreTarget } = await import("./postgres/restoring/restore-target.js");
  return openPostgresRestoreTarget(database);
}

/**
 * Postpones the database's own background jobs that lock whole days. Such a job would wait for a backup's locks, and
 * every search of its day would wait behind it. Never rejects.
 */
export function postponeJobsForBackup(database: Database, ms: number): Promise<void> {
  // This fails on plain PostgreSQL, which has no such jobs, and for a role that may only read.
  return database.use("control", (session) => postponeLockingJobs(session, ms)).catch(() => {});
}
