import { randomBytes } from "node:crypto";
import { DAY, floorTo, now } from "../../collector/dist/time/micros.js";
import { Zone } from "../../collector/dist/time/zone.js";

export const FOR_EVER = { rowsDays: Infinity };
export const TODAY = floorTo(DAY, now());
export const at = (iso) => Date.parse(iso) * 1000;
export const uuid = (n) => `00000000-0000-4000-8000-${String(n).padStart(12, "0")}`;

/** A resource of about 60 KB, so that the 280th entry with one takes a page past 16 MiB. */
export const largeResource = (n) => ({ id: uuid(n), json: `{"n":${n},"text":"${"x".repeat(59_950)}"}` });

/** A function that makes the rows of one producer, numbered in the order made. */
export function producer(shared = {}) {
  const origin = {
    tenant: "default",
    source: "client",
    sessionId: null,
    accountId: null,
    resource: null,
    idPrefix: randomBytes(10),
    ...shared,
  };
  let sequence = 0;
  const defaults = {
    sourceName: "billing",
    level: "info",
    component: "app",
    message: "m",
    tag: null,
    traceId: null,
    spanId: null,
    attributes: "{}",
  };
  return (fields = {}) => ({ origin, sequence: sequence++, timestamp: now() - 1000, ...defaults, ...fields });
}

export const everything = () => ({ tenant: "default", from: 0, to: now() + 2 * DAY, conditions: [] });

export async function find(store, request) {
  return (await store.reader.findLogs({ ...everything(), order: "asc", limit: 10_000, ...request })).entries;
}

export async function messages(store, request) {
  return (await find(store, request)).map((entry) => entry.message);
}

export function count(store, { tz = "UTC", ...request } = {}) {
  return store.reader.countLogs({
    ...everything(),
    granularity: "hour",
    groupBy: [],
    zone: Zone.named(tz),
    ...request,
  });
}

/** What `count` must return, computed from the rows with none of the store's code. */
export function countByHand(rows, { tz = "UTC", granularity = "hour", groupBy = [], from = 0, to = Infinity }) {
  const clock = new Intl.DateTimeFormat("sv", { timeZone: tz, dateStyle: "short", timeStyle: "short" });
  const starts = new Map();
  const startOf = (quarter) => {
    if (!starts.has(quarter)) {
      const [text, before] = [clock.format(quarter), clock.format(quarter - 900_000)];
      const begins = granularity === "hour" ? text.endsWith(":00") : text.slice(0, 10) !== before.slice(0, 10);
      starts.set(quarter, begins ? quarter : startOf(quarter - 900_000));
    }
    return starts.get(quarter);
  };
  const totals = (members) => {
    const distinct = (key) => new Set(members.map((row) => row.origin[key]).filter(Boolean)).size;
    return {
      log_count: members.length,
      unique_sessions: distinct("sessionId"),
      unique_accounts: distinct("accountId"),
    };
  };
  const within = rows.filter((row) => row.timestamp >= from && row.timestamp < to);
  const groups = new Map();
  for (const row of within) {
    const values = {
      source: row.origin.source,
      source_name: row.sourceName,
      level: row.level,
      component: row.component,
    };
    const period_start = new Date(startOf(Math.floor(row.timestamp / 900e6) * 900_000)).toISOString();
    const key = JSON.stringify({ period_start, ...Object.fromEntries(groupBy.map((name) => [name, values[name]])) });
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  const entries = [...groups.keys()].sort().map((key) => ({ ...JSON.parse(key), ...totals(groups.get(key)) }));
  return { entries, summary: { ...totals(within), exact: true } };
}

export const oneOf = (column, ...values) => ({ kind: "oneOf", column, values });
export const total = async (store, request) => (await count(store, request)).summary.log_count;
export const bothTotals = (store) => Promise.all([total(store), total(store, { granularity: "day" })]);
