import {
  type Attribute,
  type Condition,
  type Field,
  isLiteral,
  isNumber,
  NUMBER_PATTERN,
  type Ordering,
} from "../condition.js";
import type { Range, Selection } from "../reader.js";
import { anyPasses, decimal, IS_STRING, SCALAR_TEXT, STRING, textOf } from "./attributes.js";
import { scalarsIn } from "./json.js";
import type { Parameters } from "./server.js";

/**
 * Where a row's resource is: in `telemetry_resources`, as an entry's is, or in a column `resource` beside the others.
 */
export type ResourceLocation = "table" | "column";

/** SQL for a selection's tenant and conditions. The range is left to the caller, whose time column may differ. */
export function compileFilter({ tenant, conditions }: Selection, parameters: Parameters): string {
  return [`tenant = ${parameters.bind(tenant)}`, ...conditions.map((each) => compile(each, parameters))].join(" AND ");
}

/** SQL for a tenant's range, and for any conditions. */
export function compileSelection(selection: Range & Partial<Selection>, parameters: Parameters): string {
  return `${compile({ ...selection, kind: "during" }, parameters)} AND ${compileFilter({ conditions: [], ...selection }, parameters)}`;
}

/** SQL for the two halves of an id. */
export function idHalves(id: string, parameters: Parameters): string {
  const hex = id.replaceAll("-", "");
  return `toFixedString(${parameters.bind(hex.slice(0, 20))}, 20), ${parameters.bind(Number.parseInt(hex.slice(20), 16), "UInt64")}`;
}

/** SQL for a condition. The result is never null. */
export function compile(condition: Condition, parameters: Parameters, resources: ResourceLocation = "table"): string {
  const bind = (value: string) => parameters.bind(value);
  const within = (of: Attribute["of"], test: (column: string) => string) =>
    of === "resource" && resources === "table"
      ? `resource_id GLOBAL IN (SELECT id FROM telemetry_resources WHERE ${test("attributes")})`
      : test(of);
  const testing = ({ of, path }: Attribute, test: string) =>
    within(of, (column) => anyPasses(column, path, test, parameters));
  const testingText = (field: Field, test: (text: string) => string) =>
    typeof field === "string" ? `ifNull(${test(textOf(field, parameters))}, 0)` : testing(field, test(SCALAR_TEXT));
  const testingAny = (of: Attribute["of"], test: string) =>
    within(of, (column) => `arrayExists(json -> ifNull(${test}, 0), ${scalarsIn(column)})`);
  switch (condition.kind) {
    case "and":
    case "or":
      return `(${condition.conditions.map((each) => compile(each, parameters, resources)).join(` ${condition.kind.toUpperCase()} `)})`;
    case "not":
      return `(NOT (${compile(condition.condition, parameters, resources)}))`;
    case "oneOf": {
      const values = condition.values.filter((value) => value !== "" || !condition.column.endsWith("_id"));
      const test = values.length > 0 ? `${condition.column} IN (${values.map(bind).join(", ")})` : "1 = 0";
      return condition.column === "tag" ? `ifNull(${test}, 0)` : test;
    }
    case "prefix":
      return testingText(condition.column, (text) => `startsWith(${text}, ${bind(condition.prefix)})`);
    case "matches":
      return testingText(condition.field, (text) => `match(${text}, ${bind(condition.pattern)})`);
    case "contains":
      return containing("message", condition.text, parameters);
    case "exists":
      return testing(condition.attribute, "json != ''");
    case "equals":
      return testing(condition.attribute, equalling(condition.text, parameters));
    case "compare":
      return testing(condition.attribute, comparing(condition.operator, condition.text, parameters));
    case "anyEquals":
      return testingAny(condition.of, equalling(condition.text, parameters));
    case "anyContains":
      return testingAny("attributes", containing(SCALAR_TEXT, condition.text, parameters));
    case "during":
      return `(timestamp >= ${parameters.time(condition.from)} AND timestamp < ${parameters.time(condition.to)})`;
    case "ids":
      return `((producer, sequence) >= (${idHalves(condition.first, parameters)}) AND (producer, sequence) <= (${idHalves(condition.last, parameters)}))`;
  }
}

/** SQL for whether a subject holds some text, in any letter case. */
export function containing(subject: string, text: string, parameters: Parameters): string {
  // The first form is several times faster, and is the one that the index of words serves.
  if (/^[ -~]*$/.test(text))
    return `lower(${subject}) LIKE ${parameters.bind(`%${text.toLowerCase().replace(/[\\%_]/g, "\\$&")}%`)}`;
  // The sigma that ends a Greek word shares its capital with the usual one.
  if (/[Σσς]/.test(text))
    return `positionCaseInsensitiveUTF8(replaceAll(${subject}, 'ς', 'σ'), ${parameters.bind(text.replaceAll("ς", "σ"))}) > 0`;
  return `positionCaseInsensitiveUTF8(${subject}, ${parameters.bind(text)}) > 0`;
}

function equalling(text: string, parameters: Parameters): string {
  const bound = parameters.bind(text);
  let spelled = "0";
  if (isNumber(text)) spelled = comparison("json", "=", bound);
  else if (isLiteral(text)) spelled = `json = ${bound}`;
  return `if(${IS_STRING}, ${STRING} = ${bound}, json != '' AND ${spelled})`;
}

function comparing(operator: Ordering, text: string, parameters: Parameters): string {
  const bound = parameters.bind(text);
  if (!isNumber(text)) return `${IS_STRING} AND ${STRING} ${operator} ${bound}`;
  const digits = `multiIf(match(json, '^[-0-9]'), json, ${IS_STRING} AND match(${STRING}, '${NUMBER_PATTERN}'), ${STRING}, 'none')`;
  return `arrayMap(digits -> ${comparison("digits", operator, bound)}, [${digits}])[1]`;
}

/** Compares two numbers that are text. One that is too large or too small for a decimal is compared as a float. */
function comparison(left: string, operator: string, right: string): string {
  const exactly = `${decimal(left)} ${operator} ${decimal(right)}`;
  return `if(${decimal(left)} != 0, ${exactly}, toFloat64OrNull(${left}) ${operator} toFloat64(${right}))`;
}
