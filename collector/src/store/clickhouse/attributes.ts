// SQL that finds values in the JSON of an entry. A test of a value is an expression of `json`, which is the value's
// JSON text, or the empty string. A lambda gives that its name, since repeating it at each use would take a long query
// past ClickHouse's limit on size.
import { type Field, readingsOf } from "../condition.js";
import { findInJson, readable, unmark } from "./json.js";
import type { Parameters } from "./server.js";

/** SQL for whether `json` is a string. */
export const IS_STRING = `startsWith(json, '"')`;

/** SQL for the string that `json` is. */
export const STRING = "JSONExtractString(json)";

/**
 * SQL for the text of `json`. It is null where that is no string, number or boolean. PostgreSQL spells a number out
 * where JSON has an exponent, and so does this.
 */
export const SCALAR_TEXT = `multiIf(${IS_STRING}, ${STRING},
  match(json, '^[-0-9].*e'), ifNull(toString(nullIf(${decimal("json")}, 0)), json), match(json, '^[-0-9tf]'), json, NULL)`;

/** SQL for a number that is text, wide enough for every number that a query can hold to stay exact. */
export function decimal(text: string): string {
  return `toDecimal256OrNull(${text}, 30)`;
}

/**
 * SQL for a field's text, in the table that holds it. It is null where that is missing, or is no string, number or
 * boolean.
 */
export function textOf(field: Field, parameters: Parameters): string {
  if (typeof field === "string") return field.endsWith("_id") ? `nullIf(${field}, '')` : field;
  return withJsonAt("attributes", field.path, SCALAR_TEXT, parameters);
}

/** SQL for an expression in which `json` is the value at a path in a column. */
export function withJsonAt(column: string, path: string, expression: string, parameters: Parameters): string {
  const readings = readingsOf(path).map((keys) => keys.map((key) => parameters.bind(key)).join(", "));
  const json = findInJson(column, (text) => {
    const found = readings.map((keys) => `JSONExtractRaw(${text}, ${keys})`);
    return found.length === 1 ? `${found[0]}` : `arrayFirst(found -> found != '', [${found.join(", ")}])`;
  });
  return `arrayMap(json -> ${expression}, [${json}])[1]`;
}

/** SQL for whether the value at a path passes a test, or one of the items does that the path reaches through arrays. */
export function anyPasses(column: string, path: string, test: string, parameters: Parameters): string {
  let candidates = `if(startsWith(json, '['), arrayPushBack(${unmarkAll(itemsOf("json"))}, json), [json])`;
  if (path.includes(".")) {
    const readings = `JSONExtract(${parameters.bind(JSON.stringify(readingsOf(path)))}, 'Array(Array(String))')`;
    const step = `(owners, key) -> arrayFlatten(arrayMap(member -> ${itemsOf("member")}, arrayMap(owner -> JSONExtractRaw(owner, key), owners)))`;
    // The search through arrays is skipped where it can find nothing, which saves its cost.
    const worthTrying = `if(json = '' AND position(${column}, '[') > 0, ${readings}, [])`;
    const reached = `arrayFlatten(arrayMap(keys -> arrayFold(${step}, keys, [${readable(column)}]), ${worthTrying}))`;
    candidates = `arrayConcat(${candidates}, ${unmarkAll(reached)})`;
  }
  return `arrayExists(json -> ifNull(${test}, 0), ${withJsonAt(column, path, candidates, parameters)})`;
}

/** SQL for the items of a value if it is an array, and otherwise for an array of the value alone. */
function itemsOf(json: string): string {
  return `if(startsWith(${json}, '['), JSONExtractArrayRaw(${json}), [${json}])`;
}

function unmarkAll(values: string): string {
  return `arrayMap(marked -> ${unmark("marked")}, ${values})`;
}
