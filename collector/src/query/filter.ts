import { SEVERITIES } from "@logferry/logging";
import { parseTraceId } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { moment } from "../parameters/moment.js";
import { optional, type ParameterType, text, uuid, type ValuesOf, word, wordList } from "../parameters/parameters.js";
import type { Condition } from "../store/condition.js";
import type { Selection } from "../store/reader.js";
import { DAY, MILLISECOND, now, toIso } from "../time/micros.js";
import { Zone, zoneType } from "../time/zone.js";
import { parseQuery } from "./language/parse.js";

/** A W3C trace id. */
export const traceId: ParameterType<string> = {
  expected: "32 hex digits",
  schema: { type: "string" },
  parse: parseTraceId,
};

/** An IANA time zone. */
export const zone: ParameterType<Zone> = { ...zoneType, schema: { type: "string" } };

/** The parameters that filter entries, which every read shares. */
export const FILTER = {
  from: optional(
    moment,
    "The start of the time range, inclusive: ISO 8601, or an age such as 15m. Default: 24 hours before the end.",
  ),
  to: optional(moment, "The end of the time range, exclusive. Default: now."),
  tz: optional(zone, "The IANA time zone for time buckets, and for times without an offset. Default: UTC."),
  source: optional(word(["client", "server"]), "client for your services' entries, or server for the collector's own."),
  source_name: optional(text, "Only this service."),
  session_id: optional(uuid, "Only this session, which is one run of a client."),
  account_id: optional(uuid, "Only entries sent by the account or token with this id."),
  level: optional(wordList(SEVERITIES), "Only these levels, separated by commas."),
  min_level: optional(word(SEVERITIES), "Only this level and higher ones."),
  component: optional(text, "Only channels whose name starts with this."),
  tag: optional(text, "Only entries with this tag."),
  trace_id: optional(traceId, "Only entries of the trace with this id."),
  message_contains: optional(text, "Only messages that contain this text, ignoring case."),
  q: optional(text, 'A query, such as level>=warn service:billing "timed out".'),
};

/** The validated values of {@link FILTER}. */
export type Filter = ValuesOf<typeof FILTER>;

/** Returns a filter's time range, with its defaults filled in. */
export function rangeOf(filter: Partial<Filter>): Pick<Selection, "from" | "to"> {
  const { tz = Zone.utc } = filter;
  // The end is exclusive, so add a millisecond to include an entry that was written just now.
  const to = filter.to?.(tz) ?? now() + MILLISECOND;
  const from = filter.from?.(tz) ?? Math.max(to - DAY, 0);
  if (from > to && filter.to)
    throw new CollectorError("invalid", `The range is backwards: from is ${toIso(from)}, and to is ${toIso(to)}.`);
  return { from, to: Math.max(from, to) };
}

/** Converts a filter's parameters and its query to conditions. */
export function conditionsOf(filter: Partial<Filter>): Condition[] {
  const conditions: Condition[] = [];
  for (const column of ["source", "source_name", "session_id", "account_id", "level", "tag", "trace_id"] as const) {
    const value = filter[column];
    if (value?.length) conditions.push({ kind: "oneOf", column, values: [value].flat() });
  }
  const { min_level, component, message_contains } = filter;
  if (min_level)
    conditions.push({ kind: "oneOf", column: "level", values: SEVERITIES.slice(SEVERITIES.indexOf(min_level)) });
  if (component) conditions.push({ kind: "prefix", column: "component", prefix: component });
  if (message_contains) conditions.push({ kind: "contains", text: message_contains });
  return [...conditions, ...parseQuery(filter.q ?? "", filter.tz ?? Zone.utc)];
}

/** Converts a filter to a selection of a tenant's entries. */
export function selectionOf(tenant: string, filter: Filter): Selection {
  return { tenant, ...rangeOf(filter), conditions: conditionsOf(filter) };
}
