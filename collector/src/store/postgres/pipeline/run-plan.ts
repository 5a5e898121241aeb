import { Parameters } from "../../../database/statement.js";
import { SPAN_FIELDS } from "../../condition.js";
import { needsEachEntry, type Plan, type PlanRow } from "../../pipeline/plan.js";
import { planSql } from "../../pipeline/plan-sql.js";
import type { Horizons } from "../../retention.js";
import { compile, compileFilter } from "../reading/conditions.js";
import type { Snapshot } from "../reading/snapshot.js";
import { postgresDialect } from "./dialect.js";
import { inputsSql } from "./inputs.js";
import { selectLogs } from "./select-logs.js";

// With the columns of an entry too, so that every condition means something for a span.
const SPANS = `(
  SELECT timestamp, id, tenant, source_name, session_id, account_id, resource_id, trace_id, span_id, attributes, duration_ms,
    name AS message, CASE status WHEN 'error' THEN 'error' ELSE 'info' END AS level,
    'client' AS source, '' AS component, NULL::text AS tag,
    jsonb_strip_nulls(jsonb_build_object(${SPAN_FIELDS.map((field) => `'${field}', ${field}`).join(", ")})) AS span
  FROM telemetry_spans) spans`;

/** Runs a pipeline, as one statement. */
export async function runPlan(snapshot: Snapshot, plan: Plan, horizons: Horizons): Promise<PlanRow[]> {
  const parameters = new Parameters();
  const queries =
    plan.signal === "spans" ? [selectSpans(plan, parameters)] : await selectLogs(snapshot, plan, horizons, parameters);
  const rows = queries.map((query) => `(${query})`).join(" UNION ALL ");
  const source = needsEachEntry(plan) ? rows : mergeEqualRows(rows, Object.keys(plan.inputs));
  return snapshot.query(planSql(plan, source, postgresDialect(parameters)), parameters.values);
}

function selectSpans({ selection, inputs }: Plan, parameters: Parameters): string {
  const inRange = compile({ kind: "during", from: selection.from, to: selection.to }, parameters);
  return `SELECT ${inputsSql(inputs, "1", parameters)} FROM ${SPANS} WHERE ${inRange} AND ${compileFilter(selection, parameters)}`;
}

/**
 * Most inputs have few values, so the steps then have few rows to work on. A deletion's negative counts cancel out
 * here.
 */
function mergeEqualRows(rows: string, inputs: readonly string[]): string {
  return `
    SELECT ${[...inputs, "sum(n) AS n"].join(", ")} FROM (${rows}) found
    GROUP BY ${inputs.join(", ") || "()"} HAVING sum(n) > 0 OFFSET 0`;
}
