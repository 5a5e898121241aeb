import type { Micros } from "../time/micros.js";

/** Rows of one batch: the first and last id, and the range of their timestamps. */
export type Run = [first: string, last: string, from: Micros, to: Micros];

/**
 * What a collector can subscribe to, for one tenant: its commits for a tail, or its failed traces for flight recorders.
 */
export type SubscriptionKind = "tail" | "recorder";

/** The messages between collectors, by topic. PostgreSQL limits a message to 8,000 bytes. */
export interface Topics {
  /** Emitted locally when messages may have been missed. It is never sent. */
  reconnected: object;
  /** Credentials were created or revoked. */
  access: object;
  /** The sender has just connected, and needs the others to announce their subscriptions. */
  joined: object;
  /** The sender has a subscription. Released collectors use these names, and may share a database with this one. */
  interested: { interest: SubscriptionKind; tenant: string };
  committed: { tenant: string; runs: Run[] };
  /** The tenant's level overrides have changed. */
  levels: { tenant: string };
  /** Some of the tenant's entries have been deleted. */
  deleted: { tenant: string };
  /** Some tenant's ingest rules have changed. */
  rules: object;
  /** Some tenant's alerts or receivers may have changed. */
  definitions: object;
  failed: { tenant: string; traceIds: string[] };
}
