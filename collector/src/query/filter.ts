import { SEVERITIES } from "@logferry/logging";
import { parseTraceId } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { moment } from "../parameters/moment.js";
import { optional, type ParameterType, text, uuid, type ValuesOf, word, wordList } from "../parameters/parameters.js";
import type { Condition } from "../store/condition.js";
import type { Selection } from "../store/reader.js";
import { DAY, now, toIso } from "../time/micros.js";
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

/** The parameters that choose entries, the same for every read. */
export const FILTER = {
  from: optional(moment, "The start, inclusive: ISO 8601, or an age such as 15m. Default: 24 hours before the end."),
  to: optional(moment, "The end, exclusive. Default: now."),
  tz: optional(zone, "The IANA time zone of periods, and of times that have no offset. Default: UTC."),
  source: optional(word(["client", "server"]), "client, or server for the collector's own entries."),
  source_name: optional(text, "The service."),
  session_id: optional(uuid, "One run of a client."),
  account_id: optional(uuid, "The account that sent the entry."),
  level: optional(wordList(SEVERITIES), "A level, or several with commas between."),
  min_level: optional(word(SEVERITIES), "This level and those above it."),
  component: optional(text, "The start of the channel's name."),
  tag: optional(text, "The tag."),
  trace_id: optional(traceId, "The trace."),
  message_contains: optional(text, "Text in the message, in any letter case."),
  q: optional(text, 'A query, such as level>=warn service:billing "timed out".'),
};

/** The checked values of {@link FILTER}. */
export type Filter = ValuesOf<typeof FILTER>;

/** The range of a filter. */
export function rangeOf(filter: Partial<Filter>): Pick<Selection, "from" | "to"> {
  const { tz = Zone.utc } = filter;
  // The end is exclusive, and an entry of this very millisecond is not in the future.
  const to = filter.to?.(tz) ?? now() + 1000;
  const from = filter.from?.(tz) ?? Math.max(to - DAY, 0);
  if (from > to && filter.to)
    throw new CollectorError("invalid", `The range is backwards: from is ${toIso(from)}, and to is ${toIso(to)}.`);
  return { from, to: Math.max(from, to) };
}

/** The conditions of a filter. */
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

/** What a filter selects of a tenant's entries. */
export function select(tenant: string, filter: Filter): Selection {
  return { tenant, ...rangeOf(filter), conditions: conditionsOf(filter) };
}
