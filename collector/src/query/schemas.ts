// The response schemas of the operations that read entries. Those with a type annotation are checked against the client
// package's released type.
import { SEVERITIES } from "@logferry/logging";
import type { LogEntry, LogsPage, QueryAnswer, Stats } from "@logferry/telemetry";
import { z } from "zod";
import { jsonObject, time, uuid } from "../values/schemas.js";

/** The schema of a stored record. */
export const logEntry: z.ZodType<LogEntry, LogEntry> = z.object({
  id: uuid,
  timestamp: time,
  source: z.enum(["client", "server"]),
  source_name: z.string().describe("The service."),
  session_id: uuid.nullable(),
  account_id: uuid.nullable(),
  level: z.enum(SEVERITIES),
  component: z.string().describe("The channel."),
  message: z.string(),
  tag: z.string().nullable(),
  tenant: z.string(),
  trace_id: z.string().nullable(),
  span_id: z.string().nullable(),
  attributes: jsonObject,
  resource: jsonObject,
});

/** The schema of the cursor that leads to a next page. */
export const nextCursor = z.string().nullable().describe("Pass it as cursor for the next page. Null on the last page.");

/** The schema of a page of entries. */
export const logsPage: z.ZodType<LogsPage, LogsPage> = z.object({
  entries: z.array(logEntry),
  next_cursor: nextCursor,
});

const counts = { log_count: z.int(), unique_sessions: z.int(), unique_accounts: z.int() };

/** The schema of counts by hour or day. */
export const stats: z.ZodType<Stats, Stats> = z.object({
  entries: z.array(
    z.object({
      period_start: time,
      source: z.string().optional(),
      source_name: z.string().optional(),
      level: z.string().optional(),
      component: z.string().optional(),
      ...counts,
    }),
  ),
  summary: z.object({
    ...counts,
    exact: z
      .boolean()
      .describe("False if entries that were needed have expired, and coarser counts or none were used."),
  }),
});

/** The schema of a pipeline's result. */
export const queryResult: z.ZodType<QueryAnswer, QueryAnswer> = z.object({
  columns: z.array(z.string()).describe("The names of each row's members, in order."),
  rows: z.array(jsonObject),
  truncated: z.boolean().describe("Whether a limit cut the list of entries short. Groups are never cut short."),
  from: time,
  to: time,
  by: z.array(z.string()).nullable().describe("The columns that were grouped by, other than time. Null for entries."),
  step_seconds: z.number().nullable().describe("The length of the time buckets, if there are any."),
});

/** Counts by level in time buckets. A bucket without entries is left out. */
export type Histogram = z.input<typeof histogram>;

/** The schema of {@link Histogram}. */
export const histogram = z.object({
  from: time,
  to: time,
  step_seconds: z.number(),
  buckets: z.array(z.object({ time, counts: z.partialRecord(z.enum(SEVERITIES), z.int()) })),
});

/** Messages that differ only in their variable parts. */
export type Pattern = z.input<typeof pattern>;

const pattern = z.object({
  pattern: z.string(),
  count: z.int(),
  example: z.string(),
  query: z.string().describe("A query for the messages that have the pattern's fixed parts."),
});

/** The patterns of the newest messages, the most frequent first. */
export type Patterns = z.input<typeof patterns>;

/** The schema of {@link Patterns}. */
export const patterns = z.object({
  patterns: z.array(pattern),
  examined: z.int().describe("How many entries were read."),
  sampled: z.boolean().describe("Whether more entries may match than were read."),
});

/** A value, and the shares of the selection and of the other entries that have it. */
export type Difference = z.input<typeof difference>;

const difference = z.object({
  field: z.string(),
  value: z.string(),
  selected_share: z.number().describe("From 0 to 1."),
  other_share: z.number().describe("From 0 to 1."),
  query: z.string().describe("A filter for this value."),
});

/** The values that set a selection apart, the most significant first. */
export type DifferencesResult = z.input<typeof differences>;

/** The schema of {@link DifferencesResult}. */
export const differences = z.object({
  differences: z.array(difference),
  selected: z.int().describe("How many entries are selected."),
  others: z.int().describe("How many other entries the range has."),
  sampled: z.boolean().describe("Whether the shares are those of a sample."),
});

/** A field that some entries have. */
export type FieldInfo = z.input<typeof fieldInfo>;

/** The schema of {@link FieldInfo}. */
export const fieldInfo = z.object({
  name: z.string(),
  type: z.enum(["number", "text"]).describe("It is a number if all its values are."),
  count: z.int().describe("How many of the examined entries have it."),
  example: z.string(),
});

/** Advice for a search that found nothing. */
export type Hint = z.input<typeof hint>;

/** The schema of {@link Hint}. */
export const hint = z.object({
  message: z.string(),
  query: z.string().nullable().describe("The suggested query, if there is one."),
});
