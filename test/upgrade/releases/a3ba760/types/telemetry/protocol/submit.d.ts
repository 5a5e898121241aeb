/** Who sends a batch. It stays the same for all of a producer's batches. */
export interface BatchOrigin {
    /** Random, and used for one run of sequence numbers. With a record's number it makes the record's id. */
    producer_id: string;
    /** A UUID for one run of the client. */
    session_id?: string;
    /** Replaces the `service` of every record. */
    source_name?: string;
    resource?: Readonly<Record<string, unknown>>;
}
/** The first line of a `submit_telemetry` payload. The records' lines follow it. */
export interface BatchHeader extends BatchOrigin {
    /** The sequence number of the first record. Each further line counts one up. */
    first_sequence: number;
    /** For records that are not numbered one by one: how far each is past `first_sequence`, in rising order. */
    offsets?: readonly number[];
}
/** What a sender may need to know about a collector. */
export interface CollectorInfo {
    version: string;
    /** The same for every collector of one database and tenant, and for no other. */
    destination_id: string;
    /** Older records are rejected. Null if none are. */
    retention_days: number | null;
}
/** A record that the collector will never store. */
export interface Rejection {
    /** Its place in the batch, from zero. */
    index: number;
    reason: string;
}
/** The acknowledgement of a batch: every record that is not rejected is durably stored. */
export interface SubmitResult {
    accepted: number;
    rejected: Rejection[];
}
