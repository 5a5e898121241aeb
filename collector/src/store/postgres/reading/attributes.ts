// SQL that finds values in the JSON of an entry.

import type { Parameters } from "../../../database/statement.js";
import { type Attribute, type Field, readingsOf } from "../../condition.js";

/** SQL for an attribute's value as `jsonb`. It is null where the attribute is missing. */
export function jsonOf(attribute: Attribute, parameters: Parameters): string {
  return within(attribute.of, (document) => valueIn(document, attribute.path, parameters));
}

/** SQL for a field's text. It is null where the field is missing, or is no string, number or boolean. */
export function textOf(field: Field, parameters: Parameters): string {
  return typeof field === "string" ? `${field}::text` : scalarText(jsonOf(field, parameters));
}

/** SQL for the text of a `jsonb` value, if that is a string, a number or a boolean. */
export function scalarText(json: string): string {
  return `CASE WHEN jsonb_typeof(${json}) NOT IN ('object', 'array') THEN ${json} #>> '{}' END`;
}

/** SQL that works on the attributes, the resource or the span's own fields, which `build` is given as `jsonb`. */
export function within(of: Attribute["of"], build: (document: string) => string): string {
  if (of !== "resource") return build(of);
  return `(SELECT ${build("attributes")} FROM telemetry_resources WHERE id = resource_id)`;
}

/** A test, as SQL for one `jsonb` value and for a `jsonb` array of which any item may pass. */
export interface ValueTest {
  ofValue(json: string): string;
  /** Default: a subquery tries `ofValue` on each item. That keeps a scan from running in parallel. */
  ofItems?(items: string): string;
}

/** SQL for whether an attribute passes a test, or one of the items does that its path reaches through arrays. */
export function testing({ of, path }: Attribute, test: ValueTest, parameters: Parameters): string {
  const ofItems = (items: string) =>
    test.ofItems?.(items) ?? `EXISTS (SELECT FROM jsonb_array_elements(${items}) item WHERE ${test.ofValue("item")})`;
  return within(of, (document) => {
    const value = valueIn(document, path, parameters);
    const direct = `CASE jsonb_typeof(${value}) WHEN 'array' THEN ${ofItems(value)} ELSE ${test.ofValue(value)} END`;
    const deep = readingsOf(path).filter((keys) => keys.length > 1);
    if (deep.length === 0) return direct;
    // In lax mode, each step of a JSON path goes into the items of an array.
    const paths = deep.map((keys) => `lax $${keys.map((key) => `.${JSON.stringify(key)}`).join("")}[*]`);
    const reached = paths.map((each) => `jsonb_path_query_array(${document}, ${parameters.bind(each)}::jsonpath)`);
    const firstKeys = parameters.list([...new Set(deep.map(([key]) => key as string))], "text");
    return `CASE WHEN ${value} IS NOT NULL THEN ${direct} WHEN ${document} ?| ${firstKeys} THEN ${ofItems(`(${reached.join(" || ")})`)} END`;
  });
}

function valueIn(document: string, path: string, parameters: Parameters): string {
  const readings = readingsOf(path).map((keys) =>
    [document, ...keys.map((key) => `${parameters.bind(key)}::text`)].join(" -> "),
  );
  return `coalesce(${readings.join(", ")})`;
}
