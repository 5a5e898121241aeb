// The response schema of the status.
import { z } from "zod";
import { time } from "../values/schemas.js";

/** The entries of one service on one UTC day, and their share of the disk. */
export type Usage = z.input<typeof usage>;

const usage = z.object({
  day: z.iso.date(),
  service: z.string().nullable().describe("Null for all the services that are too small to be listed."),
  entries: z.int(),
  bytes: z.int(),
});

/** The disk of the whole store, for all tenants. */
export type DiskStatus = z.input<typeof diskStatus>;

const diskStatus = z.object({
  used_bytes: z.int().describe("What counts towards --max-disk."),
  signal_bytes: z.int().describe("The part of that which is spans and metric points."),
  limit_bytes: z.int().nullable(),
  free_bytes: z.int().nullable().describe("What an embedded PostgreSQL may still write to its volume."),
  bytes_per_day: z.int(),
  days_until_full: z
    .int()
    .nullable()
    .describe("Until the oldest data is removed or writes stop. Null if that is unknown, or never at this rate."),
  shortage: z.string().nullable().describe("Why writes are refused, if they are."),
});

const failingTask = z.object({
  task: z.string(),
  since: time.describe("Every run since this time has failed."),
  failures: z.int(),
  reason: z
    .string()
    .nullable()
    .describe("Null outside the default tenant, since the database's error may quote any tenant's entry."),
});

/** What the store holds of the caller's tenant, and the state of its maintenance. */
export type Status = z.input<typeof status>;

/** The schema of {@link Status}. */
export const status = z.object({
  engine: z.string(),
  entries: z.int(),
  unsealed_entries: z.int(),
  bytes: z.int(),
  oldest_entry: time.nullable(),
  retention_days: z.int().nullable().describe("Null for ever."),
  usage: z.array(usage),
  disk: diskStatus.nullable().describe("Null outside the default tenant."),
  upkeep: z
    .array(z.object({ task: z.string(), succeeded_at: time.nullable() }))
    .describe("This collector's maintenance tasks, each with the end of its last successful run."),
  failing_upkeep: z.array(failingTask).describe("The maintenance tasks whose last run failed."),
});
