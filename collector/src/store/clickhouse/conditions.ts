import { type Attribute, type Condition, type Field, isNumber, NUMBER_PATTERN, readingsOf } from "../condition.js";
import type { Range, Selection } from "../store.js";
import type { Parameters } from "./server.js";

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
  const json = jsonOf(field, parameters);
  return `multiIf(startsWith(${json}, '"'), JSONExtractString(${json}), match(${json}, '^[-0-9tf]'), ${json}, NULL)`;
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
      return testing(condition.attribute, `${jsonOf(condition.attribute, parameters)} != ''`);
    case "equals": {
      const { attribute, text } = condition;
      const json = jsonOf(attribute, parameters);
      const spelled = isNumber(text)
        ? `${decimal(json)} = ${decimal(bind(text))}`
        : ["true", "false", "null"].includes(text)
          ? `${json} = ${bind(text)}`
          : "0";
      return testing(
        attribute,
        `if(startsWith(${json}, '"'), JSONExtractString(${json}) = ${bind(text)}, ${json} != '' AND ${spelled})`,
      );
    }
    case "compare": {
      const { attribute, operator, text } = condition;
      const json = jsonOf(attribute, parameters);
      const [isString, string] = [`startsWith(${json}, '"')`, `JSONExtractString(${json})`];
      if (!isNumber(text)) return testing(attribute, `${isString} AND ${string} ${operator} ${bind(text)}`);
      const digits = `multiIf(match(${json}, '^[-0-9]'), ${json}, ${isString} AND match(${string}, '${NUMBER_PATTERN}'), ${string}, 'none')`;
      return testing(attribute, `${decimal(digits)} ${operator} ${decimal(bind(text))}`);
    }
    case "during":
      return `(timestamp >= ${parameters.time(condition.from)} AND timestamp < ${parameters.time(condition.to)})`;
    case "ids":
      return `((producer, sequence) >= (${idHalves(condition.first, parameters)}) AND (producer, sequence) <= (${idHalves(condition.last, parameters)}))`;
  }
}

/** Wide enough for every 64-bit number to stay exact. */
function decimal(text: string): string {
  return `toDecimal256OrNull(${text}, 30)`;
}

/** The JSON text of an attribute, or the empty string. */
function jsonOf({ path }: Attribute, parameters: Parameters): string {
  const readings = readingsOf(path).map(
    (keys) => `JSONExtractRaw(attributes, ${keys.map((key) => parameters.bind(key)).join(", ")})`,
  );
  return readings.length === 1 ? `${readings[0]}` : `arrayFirst(found -> found != '', [${readings.join(", ")}])`;
}
