import type { Parameters } from "../../../database/statement.js";
import type { Input, Named } from "../../pipeline/plan.js";
import { jsonOf, scalarText } from "../reading/attributes.js";
import { compile } from "../reading/conditions.js";
import { numberIn } from "./dialect.js";

// A longer number may be beyond a float, and would fail the whole query.
const MAX_NUMBER_LENGTH = 300;

/**
 * SQL for a select list of some inputs and `n`, on anything that has the columns of `telemetry_logs` that they need.
 */
export function inputsSql(inputs: Named<Input>, entries: string, parameters: Parameters): string {
  const columns = Object.entries(inputs).map(([name, input]) => `${inputSql(input, parameters)} AS ${name}`);
  return [...columns, `${entries}::float8 AS n`].join(", ");
}

/** SQL for one input. */
export function inputSql(input: Input, parameters: Parameters): string {
  switch (input.kind) {
    case "text": {
      if (typeof input.field === "string") return `${input.field}::text COLLATE "C"`;
      const json = jsonOf(input.field, parameters);
      return `CASE jsonb_typeof(${json}) WHEN 'number' THEN trim_scale((${json})::numeric)::text ELSE ${scalarText(json)} END COLLATE "C"`;
    }
    case "number": {
      if (input.field.of === "span" && input.field.path === "duration_ms") return "duration_ms";
      const json = jsonOf(input.field, parameters);
      const text = `(${json} #>> '{}')`;
      return `CASE jsonb_typeof(${json}) WHEN 'string' THEN ${numberIn(text)}
        WHEN 'number' THEN CASE WHEN length(${text}) <= ${MAX_NUMBER_LENGTH} THEN ${text}::float8 END END`;
    }
    case "json":
      return `(${jsonOf(input.field, parameters)})::text`;
    case "flag":
      return `((${compile(input.condition, parameters)}) IS TRUE)`;
    case "bucket":
      return `width_bucket(timestamp, ${parameters.times(input.starts)})`;
    case "time":
      return "(extract(epoch FROM timestamp) * 1000)::float8";
    case "id":
      return "id";
  }
}
