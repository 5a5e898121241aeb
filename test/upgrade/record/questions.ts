// What a release is asked. Every range ends before the day of recording, which keeps the collector's own entries out.
import { apiAs } from "../databases/site.js";
import { DAILY_STATS_DAY, DAYS, HOURLY_STATS_DAY, LAST_DAY } from "./calendar.js";
import { traceOf } from "./contents.js";

const END = "2025-04-03";
const KEPT = { from: "2025-03-27", to: END };
const ALL = { from: "1970-01-01", to: END };
const EXPIRED = { from: HOURLY_STATS_DAY, to: "1996-06-07" };
const RAGGED = { from: `${DAYS[0]}T00:59:59.999999Z`, to: `${DAYS[1]}T01:00:00.000001Z` };

const QUERIES = [
  '"timed out" service:shop level>=warn',
  "orders/29",
  "école OR 日本",
  '"100%" OR under_score OR "back\\\\slash"',
  "order=290",
  "order>=312 order<314",
  "user.id=1 service:awkward",
  "user.id=2 paid:true",
  "ratio>1 -service:shop",
  "big=9223372036854775807",
  "list:* OR attributes.level:own",
  "component:billing.db* level!=info tag:*",
  "resource.host.name:billing-host level:error",
  "(level:fatal OR level:trace) NOT payment",
  `timestamp>=${LAST_DAY}T18:00:00Z`,
];

const FILTERS = [
  RAGGED,
  { level: "trace,fatal", source_name: "shop" },
  { min_level: "error", component: "shop.db" },
  { tag: "audit", source: "client" },
  { trace_id: traceOf(DAYS[2]) },
  { message_contains: "PAYMENT 30" },
];

const STATS = [
  { ...KEPT, granularity: "hour" },
  { ...KEPT, granularity: "hour", group_by: "component", source_name: "shop" },
  { ...KEPT, granularity: "hour", group_by: "level", tz: "Asia/Kolkata" },
  { ...KEPT, granularity: "day", group_by: "source,source_name,level,component" },
  { ...KEPT, granularity: "day", group_by: "source_name", tz: "Europe/Berlin" },
  { ...KEPT, granularity: "day", group_by: "level", tz: "Asia/Kolkata" },
  { ...KEPT, granularity: "day", q: "payment user.id=1" },
  { ...KEPT, granularity: "day", min_level: "warn" },
  { ...RAGGED, granularity: "hour" },
  { ...ALL, granularity: "day" },
  { ...ALL, granularity: "hour", group_by: "source_name" },
  { ...EXPIRED, granularity: "hour", group_by: "level,component" },
  { ...EXPIRED, granularity: "day", tz: "Europe/Berlin", group_by: "source_name" },
  { ...EXPIRED, granularity: "day", tz: "Asia/Kolkata", group_by: "source_name" },
  { from: DAILY_STATS_DAY, to: "1971-02-05", granularity: "day", group_by: "level" },
];

function get(route, parameters = {}, caller = "reader") {
  return { caller, path: `${route}?${new URLSearchParams(parameters)}` };
}

/** The questions for the API. Some name an entry or a cursor, which the site is asked for. */
export async function apiQuestions(site) {
  const api = await apiAs(site, "reader");
  const shop = { ...KEPT, source_name: "shop", limit: 26 };
  const { entries, next_cursor } = (await api("GET", get("logs", shop).path)).body;
  const { id, timestamp, session_id, account_id } = entries[15];
  const metrics = ["load", "orders", "latency", "size"];
  return [
    get("logs", { ...ALL, order: "asc", limit: 7 }),
    get("logs", { ...KEPT, order: "desc", limit: 11 }, "account"),
    get("logs", { ...shop, cursor: next_cursor }),
    get("logs", { ...KEPT, session_id, account_id }),
    ...QUERIES.map((q) => get("logs", { ...KEPT, q })),
    ...FILTERS.map((filter) => get("logs", { ...KEPT, ...filter })),
    ...STATS.map((parameters) => get("stats", parameters)),
    get("histogram", KEPT),
    get("histogram", { ...KEPT, step: "15m", q: "payment" }),
    get("histogram", { ...KEPT, step: "1d", tz: "Europe/Berlin" }),
    get("histogram", { ...EXPIRED, step: "1h" }),
    ...["service", "level", "component", "tag", "user.id", "text", "resource.host.name"].map((field) =>
      get("values", { ...KEPT, field, limit: 50 }),
    ),
    get("values", { ...ALL, field: "service" }),
    get("patterns", KEPT),
    get("context", { id, timestamp, lines: 3 }),
    get("context", { ...KEPT, id, lines: 3, scope: "all" }),
    get("traces", ALL),
    get("traces", { ...KEPT, error: true }),
    get("traces", { ...KEPT, source_name: "shop", name: "checkout", min_duration: "430ms" }),
    ...[DAYS[1], LAST_DAY].map((day) => get(`traces/${traceOf(day)}`)),
    get("metrics", KEPT),
    ...metrics.map((name) => get("metrics/points", { ...ALL, name, limit: 4 })),
    ...metrics.map((name) => get("metrics/series", { ...KEPT, name, step: "1h", group_by: "region" })),
    get("logs", ALL, "otherTenant"),
    get("stats", { ...ALL, granularity: "day" }, "otherTenant"),
    get(`traces/${traceOf(DAYS[0])}`, {}, "otherTenant"),
    ...["account", "reader", "writer", "otherTenant"].map((caller) => get("session", {}, caller)),
    get("accounts", {}, "account"),
    get("tokens", {}, "account"),
    ...["writer", "revoked", "nobody"].map((caller) => get("logs", KEPT, caller)),
  ];
}

const BEFORE_END = `timestamp < '${END}'`;

const counts = (view) => `
  SELECT period_start, tenant, source, source_name, level, component, session_id, account_id, sum(log_count) AS total
  FROM ${view} WHERE period_start < '${END}' GROUP BY 1, 2, 3, 4, 5, 6, 7, 8 ORDER BY 1, 2, 3, 4, 5, 6, 7, 8`;

// Each names its columns, so that a later version can add some.
const POSTGRES_STATEMENTS = [
  `SELECT timestamp, id, tenant, source, source_name, session_id, account_id, level, component, message, tag, trace_id,
     span_id, attributes::text, resource_id, pg_typeof(attributes)::text AS type
   FROM telemetry_logs WHERE ${BEFORE_END} ORDER BY timestamp, id`,
  `SELECT date_trunc('day', timestamp) AS day, resources.attributes, logs.attributes #>> '{user,id}' AS person,
     count(*), sum((logs.attributes ->> 'order')::numeric), array_agg(DISTINCT level ORDER BY level) AS levels
   FROM telemetry_logs logs JOIN telemetry_resources resources ON resources.id = resource_id
   WHERE ${BEFORE_END} AND (logs.attributes @> '{"paid": true}' OR message ILIKE '%timed out')
   GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`,
  counts("telemetry_counts_hourly"),
  counts("telemetry_counts_daily"),
  `SELECT timestamp, id, session_id, account_id, resource_id, duration_ms, tenant, source_name, trace_id, span_id,
     parent_span_id, name, kind, status, attributes, detail,
     (SELECT count(*) FROM telemetry_logs logs WHERE logs.trace_id = spans.trace_id) AS entries
   FROM telemetry_spans spans ORDER BY timestamp, id`,
  `SELECT timestamp, id, session_id, account_id, resource_id, series_id, value, tenant, source_name, name, type, unit,
     attributes, detail
   FROM telemetry_metric_points ORDER BY timestamp, id`,
];

const CLICKHOUSE_STATEMENTS = [
  `SELECT timestamp, producer, sequence, tenant, source, source_name, session_id, account_id, resource_id, level,
     component, tag, trace_id, span_id, message, attributes
   FROM telemetry_logs FINAL WHERE ${BEFORE_END} ORDER BY timestamp, producer, sequence`,
  `SELECT timestamp, id, tenant, source_name, session_id, account_id, resource, trace_id, span_id, parent_span_id, name,
     kind, status, duration_ms, attributes, detail
   FROM telemetry_spans FINAL ORDER BY timestamp, id`,
  `SELECT timestamp, id, tenant, source_name, session_id, account_id, resource, series_id, name, type, unit, value,
     attributes, detail
   FROM telemetry_metric_points FINAL ORDER BY timestamp, id`,
];

/** A user's own statements over an engine's documented tables. */
export function sqlQuestions(engine) {
  const statements = engine.name === "clickhouse" ? CLICKHOUSE_STATEMENTS : POSTGRES_STATEMENTS;
  return statements.map((statement) => ({ sql: statement.trim().replace(/\s+/g, " ") }));
}
