// The requests whose responses are recorded. Every range of entries ends before the day of recording, which leaves out
// the collector's own logs.
import { checkedApiAs } from "../databases/deployment.js";
import { BUSY_DAY, BUSY_RANGE, DAILY_STATS_DAY, DAYS, END_OF_HISTORY, HOURLY_STATS_DAY, LAST_DAY } from "./calendar.js";
import { DELETED_REQUEST, requestIdOf, traceOf } from "./contents.js";
import { ERRORS_FILTER } from "./error-groups.js";

const END = "2025-04-03";
const KEPT = { from: "2025-03-27", to: END };
const ALL = { from: "1970-01-01", to: END };
const EXPIRED = { from: HOURLY_STATS_DAY, to: "1996-06-07" };
const PARTIAL_HOURS = { from: `${DAYS[0]}T00:59:59.999999Z`, to: `${DAYS[1]}T01:00:00.000001Z` };

const QUERIES = [
  '"timed out" service:shop level>=warn',
  "orders/29",
  "école OR 日本",
  '"100%" OR under_score OR "back\\\\slash"',
  "order=290",
  "order>=312 order<314",
  "user.id=1 service:edge-cases",
  "user.id=2 paid:true",
  "ratio>1 -service:shop",
  "big=9223372036854775807",
  "list:* OR attributes.level:own",
  "component:billing.db* level!=info tag:*",
  "resource.host.name:billing-host level:error",
  "(level:fatal OR level:trace) NOT payment",
  `timestamp>=${LAST_DAY}T18:00:00Z`,
  "list:2",
  'message~"^GET /orders/29[0-9]"',
  "*:école",
];

const FILTERS = [
  PARTIAL_HOURS,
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
  { ...PARTIAL_HOURS, granularity: "hour" },
  { ...ALL, granularity: "day" },
  { ...ALL, granularity: "hour", group_by: "source_name" },
  { ...EXPIRED, granularity: "hour", group_by: "level,component" },
  { ...EXPIRED, granularity: "day", tz: "Europe/Berlin", group_by: "source_name" },
  { ...EXPIRED, granularity: "day", tz: "Asia/Kolkata", group_by: "source_name" },
  { from: DAILY_STATS_DAY, to: "1971-02-05", granularity: "day", group_by: "level" },
];

// For these, a block's skip index decides which of its parts are read.
const BUSY_QUERIES = [
  ...[3, 801, 1599, 1610].map((number) => `request_id=${requestIdOf(number)}`),
  `*=${requestIdOf(1203)}`,
  `request_id=${DELETED_REQUEST}`,
  "flags:beta",
  '"after 25 ms"',
  "gateway:standby duration_ms>=850",
];

// Between them, they read the rollups, the blocks' counts, their cells and single entries.
const BUSY_PIPELINES = [
  "| stats count() by service, level every 6h",
  "service:checkout | stats count() by gateway",
  "route:* | stats count(), sum(duration_ms), p95(duration_ms), max(duration_ms) by route, status",
  "service:checkout | stats count(level>=error) / count() as ratio, count_distinct(request_id) every 5h",
  '"timed out" | extract "after <ms> ms" | stats min(ms), median(ms), avg(ms) by route',
  "route:* | top 2 route, gateway",
  "duration_ms>897 | eval seconds = duration_ms / 1000 | sort -seconds, time | limit 3 | fields time, seconds, request_id",
];

function get(route, parameters = {}, caller = "reader") {
  return { caller, path: `${route}?${new URLSearchParams(parameters)}` };
}

/** Some of these name an entry or a cursor, which is read first. */
async function telemetryRequests(api) {
  const shop = { ...KEPT, source_name: "shop", limit: 26 };
  const { entries, next_cursor } = await api("GET", get("logs", shop).path);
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
    get("logs", BUSY_RANGE, "otherTenant"),
    get("stats", { ...BUSY_RANGE, granularity: "day", group_by: "level" }, "otherTenant"),
    get("stats", { ...ALL, granularity: "day" }, "otherTenant"),
    get(`traces/${traceOf(DAYS[0])}`, {}, "otherTenant"),
  ];
}

function analysisRequests() {
  const checkout = { ...BUSY_RANGE, source_name: "checkout" };
  const morning = { selected_from: `${BUSY_DAY}T08:00:00Z`, selected_to: `${BUSY_DAY}T08:08:00Z` };
  return [
    ...BUSY_QUERIES.map((q) => get("logs", { ...BUSY_RANGE, q })),
    ...BUSY_PIPELINES.map((q) => get("query", { ...BUSY_RANGE, q })),
    get("query", { ...KEPT, q: "| stats count(), sum(order) by service, paid every 1d", tz: "Europe/Berlin" }),
    get("query", { ...KEPT, q: "| stats max(duration_ms), count(status:error) by service, name", signal: "spans" }),
    get("stats", { ...BUSY_RANGE, granularity: "day", group_by: "source_name,level" }),
    get("values", { ...checkout, field: "route" }),
    get("patterns", checkout),
    get("differences", { ...checkout, q: "level:error" }),
    get("differences", { ...BUSY_RANGE, ...morning, limit: 3 }),
    get("fields", checkout),
    get("fields", { ...KEPT, signal: "spans" }),
    { ...get("hints", { ...BUSY_RANGE, q: "gatway:standby" }), volatile: ["message"] },
  ];
}

/** Each group is also requested by its id, as a link in a notification or a ticket does. */
async function errorRequests(api) {
  const { groups } = await api("GET", get("errors", ERRORS_FILTER).path);
  return [
    get("errors", ERRORS_FILTER),
    get("errors", { ...BUSY_RANGE, status: "resolved,ignored", limit: 2 }),
    get("errors", { ...BUSY_RANGE, source_name: "checkout" }),
    ...groups.map(({ id }) => get("errors", { ...BUSY_RANGE, id })),
  ];
}

function settingsRequests() {
  const ofBothTenants = ["searches", "retention", "rules"];
  return [
    ...["account", "reader", "writer", "otherTenant"].map((caller) => get("session", {}, caller)),
    ...["accounts", "tokens", "dashboards", "silences", "definitions"].map((route) => get(route, {}, "account")),
    ...ofBothTenants.flatMap((route) => [get(route, {}, "account"), get(route, {}, "otherTenant")]),
    // A group's `page` has a time range, which depends on when it is evaluated.
    { ...get("alerts"), volatile: ["evaluated_at", "summary", "page"] },
    { ...get("alerts/history", { to: END_OF_HISTORY }), volatile: ["error"] },
    { ...get("receivers"), volatile: ["error"] },
    get("alerts", {}, "otherTenant"),
    { ...get("info"), volatile: ["version"] },
    { ...get("logs", KEPT, "writer"), failsWith: "forbidden" },
    ...["revoked", "nobody"].map((caller) => ({ ...get("logs", KEPT, caller), failsWith: "unauthenticated" })),
  ];
}

/** The requests to the API of a release's deployment. */
export async function apiRequests(deployment) {
  const api = await checkedApiAs(deployment, "reader");
  return [
    ...(await telemetryRequests(api)),
    ...analysisRequests(),
    ...(await errorRequests(api)),
    ...settingsRequests(),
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
export function sqlRequests(engine) {
  const statements = engine.name === "clickhouse" ? CLICKHOUSE_STATEMENTS : POSTGRES_STATEMENTS;
  return statements.map((statement) => ({ sql: statement.trim().replace(/\s+/g, " ") }));
}
