import type { Session } from "../../database/database.js";
import type { Micros } from "../../time/micros.js";
import type { Lifetimes } from "../retention.js";

/**
 * The telemetry tables in PostgreSQL, as retention and maintenance see them.
 *
 * An install on ClickHouse has these tables too. They may hold entries from before it switched, which must still
 * expire, and it may switch back. So they follow the retention whichever engine is in use.
 */
export interface TelemetryTables {
  /** Brings the rollups up to date. */
  rollUp(session: Session): Promise<void>;
  /** Applies a change of retention. Runs in the transaction that stores the change, after `rollUp`. */
  changeRetention(session: Session, previous: Lifetimes | undefined, next: Lifetimes): Promise<void>;
  /** Rolls up, removes what has expired, and creates tomorrow's partitions. */
  maintain(session: Session, lifetimes: Lifetimes): Promise<void>;
  /** Drops the entries, spans and points before a UTC day. Resolves to false if a lock prevents that. */
  dropDaysBefore(session: Session, day: Micros): Promise<boolean>;
  /** Describes maintenance that keeps failing although no statement of the collector's fails, if any does. */
  findProblem(session: Session): Promise<string | undefined>;
  /** Clears what is cached about partitions, because another collector may have dropped some. */
  clearCache(): void;
}
