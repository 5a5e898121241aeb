import { SEVERITIES } from "@logferry/logging";
import type { Counts, LogEntry } from "@logferry/telemetry";
import { STATS_DIMENSIONS } from "@logferry/telemetry/internal";

const [string, integer, optionalString] = [{ type: "string" }, { type: "integer" }, { type: ["string", "null"] }];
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
    retention_days: { type: ["integer", "null"] },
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
