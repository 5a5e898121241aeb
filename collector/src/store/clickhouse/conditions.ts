import { type Attribute, type Condition, type Field, isNumber, NUMBER_PATTERN, readingsOf } from "../condition.js";
import type { Range, Selection } from "../store.js";
import { findInJson } from "./json.js";
import type { Parameters } from "./server.js";

// Of `json`, which withJsonOf provides.
const IS_STRING = `startsWith(json, '"')`;
const STRING = "JSONExtractString(json)";

/** SQL for a selection's tenant and conditions. The range is left to the caller, whose time column may differ. */
export function compileFilter({ tenant, conditions }: Selection, parameters: Parameters): string {
  return [`tenant = ${parameters.bind(tenant)}`, ...conditions.map((each) => compile(each, parameters))].join(" AND ");
}

/** SQL for a tenant's range, and for any conditions. */
export function compileSelection(selection: Range & Partial<Selection>, parameters: Parameters): string {
  return `${compile({ ...selection, kind: "during" }, parameters)} AND ${compileFilter({ conditions: [], ...selection }, parameters)}`;
}

/** SQL for a field's text, in the table that holds it. It is null where that is missing, or is no string, number or boolean. */
export function textOf(field: Field, parameters: Parameters): string {
  if (typeof field === "string") return field.endsWith("_id") ? `nullIf(${field}, '')` : field;
  // PostgreSQL spells a number out where JSON has an exponent.
  const spelled = `ifNull(toString(nullIf(${decimal("json")}, 0)), json)`;
  const text = `multiIf(${IS_STRING}, ${STRING}, match(json, '^[-0-9].*e'), ${spelled}, match(json, '^[-0-9tf]'), json, NULL)`;
  return withJsonOf(field, text, parameters);
}

/** SQL for the two halves of an id. */
export function idHalves(id: string, parameters: Parameters): string {
  const hex = id.replaceAll("-", "");
  return `toFixedString(${parameters.bind(hex.slice(0, 20))}, 20), ${parameters.bind(Number.parseInt(hex.slice(20), 16), "UInt64")}`;
}

/** The result is never null. */
function compile(condition: Condition, parameters: Parameters): string {
  const bind = (value: string) => parameters.bind(value);
  const testing = (field: Field, test: string) =>
    typeof field === "object" && field.of === "resource"
      ? `resource_id GLOBAL IN (SELECT id FROM telemetry_resources WHERE ifNull(${test}, 0))`
      : `ifNull(${test}, 0)`;
  switch (condition.kind) {
    case "and":
    case "or":
      return `(${condition.conditions.map((each) => compile(each, parameters)).join(` ${condition.kind.toUpperCase()} `)})`;
    case "not":
      return `(NOT (${compile(condition.condition, parameters)}))`;
    case "oneOf": {
      const values = condition.values.filter((value) => value !== "" || !condition.column.endsWith("_id"));
      const test = values.length > 0 ? `${condition.column} IN (${values.map(bind).join(", ")})` : "1 = 0";
      return condition.column === "tag" ? testing("tag", test) : test;
    }
    case "prefix":
      return testing(
        condition.column,
        `startsWith(${textOf(condition.column, parameters)}, ${bind(condition.prefix)})`,
      );
    case "contains": {
      const { text } = condition;
      // The first form is several times quicker, and is the one that the index of words serves.
      if (/^[ -~]*$/.test(text))
        return `lower(message) LIKE ${bind(`%${text.toLowerCase().replace(/[\\%_]/g, "\\$&")}%`)}`;
      // The sigma that ends a Greek word shares its capital with the usual one.
      if (/[Σσς]/.test(text))
        return `positionCaseInsensitiveUTF8(replaceAll(message, 'ς', 'σ'), ${bind(text.replaceAll("ς", "σ"))}) > 0`;
      return `positionCaseInsensitiveUTF8(message, ${bind(text)}) > 0`;
    }
    case "exists":
      return testing(condition.attribute, withJsonOf(condition.attribute, "json != ''", parameters));
    case "equals": {
      const { attribute, text } = condition;
      let spelled = "0";
      if (isNumber(text)) spelled = comparison("json", "=", bind(text));
      else if (["true", "false", "null"].includes(text)) spelled = `json = ${bind(text)}`;
      const test = `if(${IS_STRING}, ${STRING} = ${bind(text)}, json != '' AND ${spelled})`;
      return testing(attribute, withJsonOf(attribute, test, parameters));
    }
    case "compare": {
      const { attribute, operator, text } = condition;
      const digits = `multiIf(match(json, '^[-0-9]'), json, ${IS_STRING} AND match(${STRING}, '${NUMBER_PATTERN}'), ${STRING}, 'none')`;
      const test = isNumber(text)
        ? `arrayMap(digits -> ${comparison("digits", operator, bind(text))}, [${digits}])[1]`
        : `${IS_STRING} AND ${STRING} ${operator} ${bind(text)}`;
      return testing(attribute, withJsonOf(attribute, test, parameters));
    }
    case "during":
      return `(timestamp >= ${parameters.time(condition.from)} AND timestamp < ${parameters.time(condition.to)})`;
    case "ids":
      return `((producer, sequence) >= (${idHalves(condition.first, parameters)}) AND (producer, sequence) <= (${idHalves(condition.last, parameters)}))`;
  }
}

/** Compares two numbers that are text. One that is too large or too small for a decimal is compared as a float. */
function comparison(left: string, operator: string, right: string): string {
  const exactly = `${decimal(left)} ${operator} ${decimal(right)}`;
  return `if(${decimal(left)} != 0, ${exactly}, toFloat64OrNull(${left}) ${operator} toFloat64(${right}))`;
}

/** Wide enough for every number that a query can hold to stay exact. */
function decimal(text: string): string {
  return `toDecimal256OrNull(${text}, 30)`;
}

/**
 * SQL for an expression in which `json` is an attribute's JSON text, or the empty string. A lambda gives that its name,
 * since repeating it at each use would take a long query past ClickHouse's limit on size.
 */
function withJsonOf({ path }: Attribute, expression: string, parameters: Parameters): string {
  const readings = readingsOf(path).map((keys) => keys.map((key) => parameters.bind(key)).join(", "));
  const json = findInJson("attributes", (text) => {
    const found = readings.map((keys) => `JSONExtractRaw(${text}, ${keys})`);
    return found.length === 1 ? `${found[0]}` : `arrayFirst(found -> found != '', [${found.join(", ")}])`;
  });
  return `arrayMap(json -> ${expression}, [${json}])[1]`;
}
