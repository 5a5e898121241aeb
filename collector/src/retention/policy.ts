// Decides which entries have expired under the retention rules.
//
// An entry is kept for the longest period among the rules whose queries match it. If none matches, the rule with no
// query applies, or else --retention. Like all retention, this works in whole UTC days.
import { parseQuery } from "../query/language/parse.js";
import type { Condition } from "../store/condition.js";
import type { Selection } from "../store/reader.js";
import type { TenantChoice } from "../store/removal.js";
import { keptSince } from "../store/retention.js";
import type { Micros } from "../time/micros.js";
import { Zone } from "../time/zone.js";

/** The part of a retention rule that decides what expires. */
export interface PolicyRule {
  readonly tenant: string;
  /** Empty for all the tenant's data that no other rule matches, with its spans and metric points. */
  readonly query: string;
  /** Null is for ever. */
  readonly days: number | null;
}

/** Every tenant's rules, and the days of `--retention`. */
export interface Policy {
  readonly rules: readonly PolicyRule[];
  readonly defaultDays: number;
}

/** A tenant's expired entries, as selections of days that do not overlap, oldest first. */
export function expiredEntries({ rules, defaultDays }: Policy, tenant: string, now: Micros): Selection[] {
  const own = rules.filter((rule) => rule.tenant === tenant);
  const fallback = own.find(({ query }) => query === "");
  const restSince = fallback ? sinceOf(fallback, now) : keptSince(defaultDays, now);
  const queries = own
    .filter((rule) => rule !== fallback)
    .map((rule) => ({ conditions: parseQuery(rule.query, Zone.utc), since: sinceOf(rule, now) }));

  const ends = [...new Set([0, restSince, ...queries.map(({ since }) => since)])].sort((a, b) => a - b);
  return ends.slice(1).map((to, index) => {
    const ended = queries.filter(({ since }) => since >= to);
    const inForce = queries.filter(({ since }) => since < to);
    const conditions = restSince >= to ? [] : anyOf(ended);
    if (inForce.length > 0) conditions.push({ kind: "not", condition: { kind: "and", conditions: anyOf(inForce) } });
    return { tenant, from: ends[index] ?? 0, to, conditions };
  });
}

/** The tenants whose spans and metric points of a day have expired, if there are any. */
export function expiredSignals({ rules, defaultDays }: Policy, day: Micros, now: Micros): TenantChoice | undefined {
  const except = day < keptSince(defaultDays, now);
  const differing = rules.filter((rule) => rule.query === "" && day < sinceOf(rule, now) !== except);
  return except || differing.length > 0 ? { names: differing.map(({ tenant }) => tenant), except } : undefined;
}

function sinceOf({ days }: PolicyRule, now: Micros): Micros {
  return keptSince(days ?? Infinity, now);
}

/** A single query's conditions are not wrapped, so that a store can evaluate each one where it is cheapest. */
function anyOf(queries: readonly { conditions: Condition[] }[]): Condition[] {
  if (queries.length === 1) return queries.flatMap(({ conditions }) => conditions);
  return [{ kind: "or", conditions: queries.map(({ conditions }) => ({ kind: "and", conditions })) }];
}
