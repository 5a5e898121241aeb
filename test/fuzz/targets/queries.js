import assert from "node:assert/strict";
import { FIRST_ADMIN, NEW_ACCOUNT } from "../../../collector/dist/access/accounts.js";
import { LOGIN } from "../../../collector/dist/access/logins.js";
import { NEW_TOKEN } from "../../../collector/dist/access/tokens.js";
import { RECEIVER } from "../../../collector/dist/alerts/receivers/receivers.js";
import { ALERT } from "../../../collector/dist/alerts/rule.js";
import { NEW_SILENCE } from "../../../collector/dist/alerts/silences.js";
import { Parameters } from "../../../collector/dist/database/statement.js";
import { identify } from "../../../collector/dist/error-groups/fingerprint.js";
import { NEW_INGEST_RULE } from "../../../collector/dist/ingest-rules/ingest-rule.js";
import { arrivalOfEntry } from "../../../collector/dist/live/arrival.js";
import { NEW_LEVEL } from "../../../collector/dist/live/levels.js";
import { matcherOf } from "../../../collector/dist/live/matcher.js";
import { TOOLS } from "../../../collector/dist/mcp/tools.js";
import { readParameters } from "../../../collector/dist/parameters/parameters.js";
import { HISTOGRAM_QUERY } from "../../../collector/dist/query/aggregates.js";
import { selectionOf } from "../../../collector/dist/query/filter.js";
import { parseQuery } from "../../../collector/dist/query/language/parse.js";
import { SERIES_QUERY } from "../../../collector/dist/query/metrics/metric-reads.js";
import { parsePipeline } from "../../../collector/dist/query/pipeline/parse-pipeline.js";
import { LOGS_QUERY, STATS_QUERY } from "../../../collector/dist/query/reads.js";
import { TRACES_QUERY } from "../../../collector/dist/query/traces.js";
import { DELETION } from "../../../collector/dist/retention/deletion.js";
import { NEW_RETENTION_RULE } from "../../../collector/dist/retention/retention-rules.js";
import { parseRequest } from "../../../collector/dist/server/body.js";
import { planSql } from "../../../collector/dist/store/pipeline/plan-sql.js";
import { postgresDialect } from "../../../collector/dist/store/postgres/pipeline/dialect.js";
import { compile } from "../../../collector/dist/store/postgres/reading/conditions.js";
import { Zone } from "../../../collector/dist/time/zone.js";
import { bytesOf, orRejection } from "./checks.js";

const ARRIVAL = arrivalOfEntry({
  timestamp: "2026-01-15T10:30:45.123Z",
  level: "warn",
  message: "timed out",
  attributes: { status: 500, user: { id: "42" } },
  resource: {},
});

/** Fuzzes a search query: parsing it, compiling it to SQL and matching it in memory. */
export const query = {
  seeds: [
    'level>=warn service:billing "timed \\"out"',
    "(a OR -b) AND NOT (c* user.id=42)",
    'status>=500 "odd key"!=x resource.host.name:web* attributes.a.b.c:*',
    "timestamp>2026-01-15T10:30:00+01:00 timestamp<=15m",
    "session_id=1b4e28ba-2fa1-41d2-883f-0016d3cca427 message:x http://host/a",
    '*:text *=42 ~"(?i)^a[^\\d-]{2,3}(b|c)*$" items.sku!~"\\bs1"',
  ],
  run: (input) =>
    orRejection(() => {
      const condition = { kind: "and", conditions: parseQuery(bytesOf(input).toString(), Zone.utc) };
      assert.doesNotMatch(compile(condition, new Parameters()), /undefined|NaN/);
      return {
        outcome: `${matcherOf(condition)(ARRIVAL)} ${condition.conditions.slice(0, 3).map(({ kind }) => kind)}`,
      };
    }),
};

/** Fuzzes a pipeline: parsing it and compiling it to SQL. */
export const pipeline = {
  seeds: [
    "route:* | stats count(), p95(ms) as slow, sum(a * 2) if (level>=warn) by route, b every 5m | where count>10 | sort -slow",
    '"timed out" | extract "after <ms> ms<_>" from message | eval s = round(ms / 1000, 1) | where (s + 1) * 2 > ms | top 3 s',
    "| stats count(a:b) / count() as r, rate(), count_distinct(u) every auto | fields time, r as ratio | limit 5",
  ],
  run: (input) =>
    orRejection(() => {
      const selection = { tenant: "default", from: 0, to: 3_600_000_000, conditions: [] };
      const { plan, columns } = parsePipeline(bytesOf(input).toString(), selection, "logs", Zone.utc);
      assert.doesNotMatch(planSql(plan, "source", postgresDialect(new Parameters())), /undefined|NaN|Infinity/);
      return { outcome: `${columns.length} ${plan.steps.slice(0, 4).map(({ kind }) => kind)}` };
    }),
};

/** Fuzzes the grouping of errors by their stack traces. */
export const stack = {
  seeds: [
    "TypeError: x\n    at async a.b [as c] (/app/dist/x-AB12CD34.js:1:200)\n    at /a/node_modules/b.js:1:2 {\n  [cause]: Error: y\n      at node:net:1:1",
    'Traceback (most recent call last):\n  File "/a/b.py", line 1, in c\n    d()\nKeyError: 1',
    "a.B: c\n\tat a.B.c(B.java:1)\nCaused by: d\nmain.f(0x1)\n\t/a.go:1 +0x1\n#0 /a.php(1): b()\n/a.rb:1:in 'b'\nf@https://a/b.js:1:2",
  ],
  run(input) {
    const { grouped_by, culprit } = identify({ message: bytesOf(input).toString() });
    return { outcome: `${grouped_by} ${culprit?.replace(/\w+/g, "w").slice(0, 12)}` };
  },
};

const READS = [LOGS_QUERY, STATS_QUERY, HISTOGRAM_QUERY, TRACES_QUERY, SERIES_QUERY];
const TABLES = [
  ...READS,
  NEW_LEVEL,
  NEW_RETENTION_RULE,
  NEW_INGEST_RULE,
  DELETION,
  NEW_TOKEN,
  NEW_ACCOUNT,
  FIRST_ADMIN,
  LOGIN,
  ALERT,
  RECEIVER,
  NEW_SILENCE,
  ...Object.values(TOOLS).map(({ parameters }) => parameters),
];

/** An input is the JSON of a request, which each operation's table then checks. */
export const parameters = {
  seeds: [
    '{"from":"2026-01-15T10:30:00 01:00","to":"now","tz":"Europe/Berlin","level":["warn","error"],"limit":10,"order":"asc"}',
    `{"cursor":"${btoa("1 2 1 1b4e28ba-2fa1-41d2-883f-0016d3cca427")}","q":"a","trace_id":"${"ab".repeat(16)}"}`,
    '{"name":"n","from":"1.5h","step":"10s","group_by":"level, source","error":true,"min_duration":"5ms"}',
    '{"channel":"a.b","level":"debug","for":"15m","username":"ann","password":"long enough a password","scopes":["read"]}',
    '{"action":"mask","q":"tag:a","keep":"3d","keys":["a.b"],"patterns":"x+","presets":"jwt,card","from":"1d","all":true}',
  ],
  words: TABLES.flatMap(Object.keys),
  run: (input) =>
    orRejection(async () => {
      const request = parseRequest(bytesOf(input));
      const read = (table) => {
        const values = readParameters(table, request, { ignoreUnknown: true });
        if (table === LOGS_QUERY) selectionOf("default", values);
        return { outcome: "ok" };
      };
      const results = await Promise.all(TABLES.map((table) => orRejection(() => read(table))));
      return { outcome: results.map(({ outcome }) => outcome.split(/[:.]/)[0]).join() };
    }),
};
