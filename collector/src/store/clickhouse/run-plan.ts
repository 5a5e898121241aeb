import { type Attribute, SPAN_FIELDS } from "../condition.js";
import { fieldsOfInput, type Input, type Plan, type PlanRow } from "../pipeline/plan.js";
import { planSql } from "../pipeline/plan-sql.js";
import { decimal, IS_STRING, SCALAR_TEXT, STRING, textOf, withJsonAt } from "./attributes.js";
import { compile, compileSelection } from "./conditions.js";
import { distinctRows } from "./count-logs.js";
import { clickHouseDialect, numberIn } from "./dialect.js";
import { unmarkWithin } from "./json.js";
import type { Parameters, Server } from "./server.js";

// Each of these is an expression of `json`, as attributes.ts explains.
const FORMS = {
  text: `if(match(json, '^-0|^-?[0-9]+[.][0-9]*0$'), ifNull(toString(${decimal("json")}), json), ${SCALAR_TEXT})`,
  number: `multiIf(${IS_STRING}, ${numberIn(STRING)}, match(json, '^[-0-9]'), toFloat64OrNull(json), NULL)`,
  json: `nullIf(${unmarkWithin("json")}, '')`,
};

const SPAN_MEMBERS = SPAN_FIELDS.map(
  (field) => `if(${field} IS NULL, '', concat('"${field}":', toJSONString(assumeNotNull(${field}))))`,
);

/** Runs a pipeline, as one query. */
export function runPlan(server: Server, plan: Plan): Promise<PlanRow[]> {
  return server.read((parameters) => {
    const inputs = Object.entries(plan.inputs).map(
      ([name, input]) => `${inputSql(input, plan, parameters)} AS ${name}`,
    );
    const rows = plan.signal === "spans" ? spansOf(plan, parameters) : entriesOf(plan, parameters);
    return planSql(plan, `SELECT ${[...inputs, "1 AS n"].join(", ")} FROM ${rows}`, clickHouseDialect(parameters));
  });
}

/** With a column `resource`, if an input needs it. */
function entriesOf({ selection, inputs }: Plan, parameters: Parameters): string {
  const entries = `(SELECT * FROM ${distinctRows(selection, parameters)}) AS entries`;
  const fields = Object.values(inputs).flatMap(fieldsOfInput);
  if (!fields.some((field) => typeof field === "object" && field.of === "resource")) return entries;
  const resources = "SELECT id AS resource_id, any(attributes) AS resource FROM telemetry_resources GROUP BY id";
  return `${entries} GLOBAL LEFT JOIN (${resources}) AS resources USING (resource_id)`;
}

/** With the columns of an entry too, so that every condition means something for a span. */
function spansOf({ selection }: Plan, parameters: Parameters): string {
  const { tenant, from, to, conditions } = selection;
  return `(
    SELECT timestamp, id, source_name, resource, trace_id, span_id, attributes, duration_ms,
      ifNull(session_id, '') AS session_id, ifNull(account_id, '') AS account_id, name AS message,
      if(status = 'error', 'error', 'info') AS level, 'client' AS source, '' AS component, CAST(NULL, 'Nullable(String)') AS tag,
      concat('{', arrayStringConcat(arrayFilter(member -> member != '', [${SPAN_MEMBERS}]), ','), '}') AS span
    FROM telemetry_spans FINAL WHERE ${compileSelection({ tenant, from, to }, parameters)}
  ) WHERE ${["true", ...conditions.map((each) => compile(each, parameters, "column"))].join(" AND ")}`;
}

function inputSql(input: Input, { signal }: Plan, parameters: Parameters): string {
  const inForm = ({ of, path }: Attribute, form: string) => withJsonAt(of, path, form, parameters);
  switch (input.kind) {
    case "text":
      return typeof input.field === "string"
        ? `CAST(${textOf(input.field, parameters)}, 'Nullable(String)')`
        : inForm(input.field, FORMS.text);
    case "number":
      return input.field.of === "span" && input.field.path === "duration_ms"
        ? "duration_ms"
        : inForm(input.field, FORMS.number);
    case "json":
      return inForm(input.field, FORMS.json);
    case "flag":
      return compile(input.condition, parameters, "column");
    case "bucket": {
      const starts = `[${input.starts}]::Array(Int64)`;
      return `transform(roundDown(toUnixTimestamp64Micro(timestamp), ${starts}), ${starts}, arrayEnumerate(${starts}), toUInt32(0))`;
    }
    case "time":
      return "toUnixTimestamp64Micro(timestamp) / 1000";
    case "id":
      return signal === "spans" ? "id" : "(producer, sequence)";
  }
}
