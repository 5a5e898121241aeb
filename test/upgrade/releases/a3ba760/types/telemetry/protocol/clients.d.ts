import type { Level } from "../../logging/index.js";
/** What has become of a sender's records. `emitted` is the sum of the rest. */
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
/** What a client says of itself when it connects, and from time to time. */
export interface ClientReport {
    session_id: string;
    source_name: string;
    resource: Readonly<Record<string, unknown>>;
    stats: StreamingStats;
    /** The levels in force, by channel. The empty name is the root. */
    levels: Record<string, Level>;
    /** Whether it wants `set_levels` notices. */
    remote_levels: boolean;
    /** Whether it wants `release_traces` notices. */
    flight_recorder: boolean;
}
/** A level that holds for a while, whatever the client's own is. */
export interface LevelOverride {
    channel: string;
    level: Level;
    remaining_ms: number;
}
/** The payload of a `set_levels` notice. It replaces all earlier ones. */
export interface LevelsNotice {
    levels: LevelOverride[];
}
/** The payload of a `release_traces` notice. */
export interface TracesNotice {
    trace_ids: string[];
}
