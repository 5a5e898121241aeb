import { type Attribute, type Condition, type Field, isNumber, NUMBER_PATTERN, readingsOf } from "../condition.js";
import type { Selection } from "../store.js";
import { containing, escapeLike } from "./containing.js";
import type { Parameters } from "./statement.js";

/** SQL for a selection's tenant and conditions. The range is left to the caller, whose time column may differ. */
export function compileFilter({ tenant, conditions }: Selection, parameters: Parameters): string {
  return [`tenant = ${parameters.bind(tenant)}`, ...conditions.map((each) => compile(each, parameters))].join(" AND ");
}

/** SQL for a field's text. It is null where the field is missing, or is no string, number or boolean. */
export function textOf(field: Field, parameters: Parameters): string {
  if (typeof field === "string") return `${field}::text`;
  const value = jsonOf(field, parameters);
  return `CASE WHEN jsonb_typeof(${value}) NOT IN ('object', 'array') THEN ${value} #>> '{}' END`;
}

/** SQL for a condition, on anything that has the columns of `telemetry_logs` that it tests. */
export function compile(condition: Condition, parameters: Parameters): string {
  const bind = (value: unknown) => parameters.bind(value);
  switch (condition.kind) {
    case "and":
    case "or":
      return `(${condition.conditions.map((each) => compile(each, parameters)).join(` ${condition.kind.toUpperCase()} `)})`;
    case "not":
      return `(${compile(condition.condition, parameters)}) IS NOT TRUE`;
    case "oneOf":
      return condition.values.length > 0
        ? `${condition.column} IN (${condition.values.map(bind).join(", ")})`
        : "false";
    case "prefix":
      return `${textOf(condition.column, parameters)} LIKE ${bind(`${escapeLike(condition.prefix)}%`)}`;
    case "contains":
      return containing(condition.text, parameters);
    case "exists":
      return `${jsonOf(condition.attribute, parameters)} IS NOT NULL`;
    case "equals": {
      const { attribute, text } = condition;
      const forms =
        isNumber(text) || ["true", "false", "null"].includes(text)
          ? [JSON.stringify(text), text]
          : [JSON.stringify(text)];
      return `${jsonOf(attribute, parameters)} IN (${forms.map((json) => `${bind(json)}::text::jsonb`).join(", ")})`;
    }
    case "compare": {
      const { attribute, operator, text } = condition;
      const json = jsonOf(attribute, parameters);
      const value = `(${json} #>> '{}')`;
      if (!isNumber(text))
        return `(jsonb_typeof(${json}) = 'string' AND ${value} COLLATE "C" ${operator} ${bind(text)})`;
      return `CASE WHEN jsonb_typeof(${json}) = 'number' OR ${value} ~ '${NUMBER_PATTERN}' THEN ${value}::numeric ${operator} ${bind(text)}::text::numeric END`;
    }
    case "during":
      return `(timestamp >= ${parameters.time(condition.from)} AND timestamp < ${parameters.time(condition.to)})`;
    case "ids":
      return `id BETWEEN ${bind(condition.first)}::uuid AND ${bind(condition.last)}::uuid`;
  }
}

function jsonOf({ of, path }: Attribute, parameters: Parameters): string {
  const readings = readingsOf(path).map((keys) =>
    ["attributes", ...keys.map((key) => `${parameters.bind(key)}::text`)].join(" -> "),
  );
  const found = `coalesce(${readings.join(", ")})`;
  return of === "attributes" ? found : `(SELECT ${found} FROM telemetry_resources WHERE id = resource_id)`;
}
