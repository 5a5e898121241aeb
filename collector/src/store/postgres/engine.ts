import type { Micros } from "../../time/micros.js";
import type { Retention } from "../retention.js";

import type { Session } from "./database.js";

/** The names of the engines, which are also the folders of their migrations. */
export type EngineName = "postgres" | "timescale";

/** The tables of spans and metric points, which are partitioned by day and expire with the entries. */
export const SIGNAL_TABLES = ["telemetry_spans", "telemetry_metric_points"];

/** For how many days each rollup is kept. */
export function rollupPeriods({ hourlyDays, dailyDays }: Retention): Record<string, number> {
  return { telemetry_stats_hourly: hourlyDays, telemetry_stats_totals: hourlyDays, telemetry_stats_daily: dailyDays };
}

/** All that differs between plain PostgreSQL and TimescaleDB: partitions, rollups and retention. */
export interface Engine {
  /** Whether sealing may replace rows by packed blocks. */
  readonly canPack: boolean;
  /** Makes room for rows of these UTC days. Runs before their transaction. */
  prepareDays(session: Session, table: string, days: ReadonlySet<Micros>): Promise<void>;
  /** Stops trusting what `prepareDays` has done, as when another collector may have dropped a day. */
  forgetDays(): void;
  /** The UTC days for which `telemetry_logs` has a partition or a chunk. */
  daysOfRows(session: Session): Promise<Micros[]>;
  /** The disk that the rows of entries take, with their indexes. */
  bytesOfRows(session: Session): Promise<number>;
  /** Brings the rollups up to date. */
  rollUp(session: Session, now: Micros): Promise<void>;
  /** Follows a change of retention. Runs in the transaction that records it, after `rollUp`. */
  changeRetention(session: Session, previous: Retention | undefined, next: Retention): Promise<void>;
  /** Removes what has expired, as far as the database does not do so itself. */
  expire(session: Session, retention: Retention, now: Micros): Promise<void>;
}
