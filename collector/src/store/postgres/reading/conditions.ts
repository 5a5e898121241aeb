import type { Parameters } from "../../../database/statement.js";
import {
  type Attribute,
  type Condition,
  type Field,
  isLiteral,
  isNumber,
  NUMBER_PATTERN,
  type Ordering,
} from "../../condition.js";
import type { Selection } from "../../reader.js";
import { jsonOf, scalarText, testing, textOf, type ValueTest } from "./attributes.js";
import { containing, escapeLike, matching } from "./containing.js";

// Text that JSON writes as it is.
const NEEDS_NO_ESCAPE = /^[^"\\\p{Cc}]*$/u;

/** SQL for a selection's tenant and conditions. The range is left to the caller, whose time column may differ. */
export function compileFilter({ tenant, conditions }: Selection, parameters: Parameters): string {
  return [`tenant = ${parameters.bind(tenant)}`, ...conditions.map((each) => compile(each, parameters))].join(" AND ");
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
    case "prefix": {
      const pattern = bind(`${escapeLike(condition.prefix)}%`);
      return textTestSql(condition.column, (text) => `${text} LIKE ${pattern}`, parameters);
    }
    case "matches":
      return textTestSql(condition.field, (text) => matching(text, condition.pattern, parameters), parameters);
    case "contains":
      return containing(condition.text, parameters);
    case "exists":
      return existsSql(condition.attribute, parameters);
    case "equals":
      return testing(condition.attribute, equalityTest(condition.text, parameters), parameters);
    case "compare":
      return testing(condition.attribute, comparisonTest(condition.operator, condition.text, parameters), parameters);
    case "anyEquals":
      if (condition.of === "attributes") return holdsValue(condition.text, parameters);
      return `resource_id = ANY (ARRAY(${resourcesHolding(condition.text, parameters)}))`;
    case "anyContains":
      return holdsText(condition.text, parameters);
    case "during":
      return `(timestamp >= ${parameters.time(condition.from)} AND timestamp < ${parameters.time(condition.to)})`;
    case "ids":
      return `id BETWEEN ${bind(condition.first)}::uuid AND ${bind(condition.last)}::uuid`;
  }
}

/** SQL for the ids of the resources that have a value at any depth. */
export function resourcesHolding(text: string, parameters: Parameters): string {
  return `SELECT id FROM telemetry_resources WHERE ${holdsValue(text, parameters)}`;
}

function textTestSql(field: Field, test: (text: string) => string, parameters: Parameters): string {
  if (typeof field === "string") return test(textOf(field, parameters));
  return testing(field, { ofValue: (json) => test(scalarText(json)) }, parameters);
}

function existsSql(attribute: Attribute, parameters: Parameters): string {
  const test = { ofValue: (json: string) => `${json} IS NOT NULL`, ofItems: (items: string) => `${items} <> '[]'` };
  const direct = test.ofValue(jsonOf(attribute, parameters));
  // An empty array has no item, and yet it is there.
  return attribute.path.includes(".") ? `(${direct} OR ${testing(attribute, test, parameters)})` : direct;
}

/** The JSON values that some text stands for. */
function formsOf(text: string): string[] {
  return isLiteral(text) ? [JSON.stringify(text), text] : [JSON.stringify(text)];
}

function equalityTest(text: string, parameters: Parameters): ValueTest {
  const forms = formsOf(text).map((json) => `${parameters.bind(json)}::text::jsonb`);
  return {
    ofValue: (json) => `${json} IN (${forms.join(", ")})`,
    ofItems: (items) => `${items} @> ANY (ARRAY[${forms.join(", ")}])`,
  };
}

function comparisonTest(operator: Ordering, text: string, parameters: Parameters): ValueTest {
  const bound = `${parameters.bind(text)}::text`;
  const ofValue = (json: string) => {
    const value = `(${json} #>> '{}')`;
    if (!isNumber(text)) return `(jsonb_typeof(${json}) = 'string' AND ${value} COLLATE "C" ${operator} ${bound})`;
    return `CASE WHEN jsonb_typeof(${json}) = 'number' OR ${value} ~ '${NUMBER_PATTERN}' THEN ${value}::numeric ${operator} ${bound}::numeric END`;
  };
  return { ofValue };
}

/** A value is written in a JSON path as it is in JSON. The path is a parameter, so the text stays out of the SQL. */
function holdsValue(text: string, parameters: Parameters): string {
  const tests = formsOf(text).map((json) => `@ == ${json}`);
  return `attributes @? ${parameters.bind(`strict $.** ? (${tests.join(" || ")})`)}::jsonpath`;
}

function holdsText(text: string, parameters: Parameters): string {
  const inAnyValue = `EXISTS (
    SELECT FROM jsonb_path_query(attributes, 'strict $.**') item WHERE ${containing(text, parameters, scalarText("item"))})`;
  if (!NEEDS_NO_ESCAPE.test(text)) return inAnyValue;
  // One search of the whole JSON rules most entries out at less cost.
  return `CASE WHEN ${containing(text, parameters, "attributes::text")} THEN ${inAnyValue} END`;
}
