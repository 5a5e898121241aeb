import type { Level } from "@logferry/logging";

/** The counts of a sender's records by outcome. `emitted` is the sum of the others. */
export interface StreamingStats {
  /** Logged by this run, or taken over from an earlier one. */
  emitted: number;
  /** Durably stored by the collector. */
  acknowledged: number;
  pending: number;
  /** Lost to a full or damaged spool. */
  dropped: number;
  /** Refused by the collector. The spool keeps these in its dead-letter file. */
  rejected: number;
}

/** The status that a client reports when it connects, and whenever it changes. */
export interface ClientReport {
  session_id: string;
  source_name: string;
  resource: Readonly<Record<string, unknown>>;
  stats: StreamingStats;
  /** The effective levels, by channel. The empty name is the root. */
  levels: Record<string, Level>;
  /** Whether it wants `set_levels` notifications. */
  remote_levels: boolean;
  /** Whether it wants `release_traces` notifications. */
  flight_recorder: boolean;
}

/** A temporary level that overrides the client's own. */
export interface LevelOverride {
  channel: string;
  level: Level;
  remaining_ms: number;
}

/** The payload of a `set_levels` notification. It replaces all earlier ones. */
export interface LevelsNotice {
  levels: LevelOverride[];
}

/** The payload of a `release_traces` notification. */
export interface TracesNotice {
  trace_ids: string[];
}
