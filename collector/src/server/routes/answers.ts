import { SEVERITIES } from "@logferry/logging";
import type { Counts, LogEntry } from "@logferry/telemetry";
import { STATS_DIMENSIONS } from "@logferry/telemetry/internal";

const string = { type: "string" };
const integer = { type: "integer" };
const optionalString = { type: ["string", "null"] };
const optionalInteger = { type: ["integer", "null"] };
const time = { type: "string", format: "date-time" };
const listOf = (items: object) => ({ type: "array", items });
const objectOf = (required: object, optional = {}) => ({
  type: "object",
  required: Object.keys(required),
  properties: { ...required, ...optional },
});

const ENTRY: Record<keyof LogEntry, object> = {
  id: { type: "string", format: "uuid" },
  timestamp: time,
  source: { enum: ["client", "server"] },
  source_name: string,
  session_id: optionalString,
  account_id: optionalString,
  level: { enum: SEVERITIES },
  component: string,
  message: string,
  tag: optionalString,
  tenant: string,
  trace_id: optionalString,
  span_id: optionalString,
  attributes: { type: "object" },
  resource: { type: "object" },
};

const COUNTS: Record<keyof Counts, object> = { log_count: integer, unique_sessions: integer, unique_accounts: integer };

/** The JSON Schemas of the answers of the routes that take and give entries. */
export const ANSWERS = {
  submit: objectOf(
    { accepted: integer, rejected: listOf(objectOf({ line: integer, reason: string })) },
    { rejected_count: integer, warning: string },
  ),
  status: objectOf({
    engine: string,
    entries: integer,
    unsealed_entries: integer,
    bytes: integer,
    oldest_entry: optionalString,
    retention_days: optionalInteger,
    usage: listOf(objectOf({ day: string, service: optionalString, entries: integer, bytes: integer })),
    disk: {
      ...objectOf({
        used_bytes: integer,
        signal_bytes: integer,
        limit_bytes: optionalInteger,
        free_bytes: optionalInteger,
        bytes_per_day: integer,
        days_until_full: optionalInteger,
        shortage: optionalString,
      }),
      type: ["object", "null"],
    },
    upkeep: listOf(objectOf({ task: string, succeeded_at: optionalString })),
    failing_upkeep: listOf(objectOf({ task: string, since: time, failures: integer, reason: optionalString })),
  }),
  page: objectOf({ entries: listOf(objectOf(ENTRY)), next_cursor: optionalString }),
  stats: objectOf({
    entries: listOf(
      objectOf({ period_start: time, ...COUNTS }, Object.fromEntries(STATS_DIMENSIONS.map((name) => [name, string]))),
    ),
    summary: objectOf({ ...COUNTS, exact: { type: "boolean" } }),
  }),
};
