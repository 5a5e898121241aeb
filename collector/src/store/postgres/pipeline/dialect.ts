import type { Parameters } from "../../../database/statement.js";
import { NUMBER_PATTERN } from "../../condition.js";
import type { Measure } from "../../pipeline/plan.js";
import type { Dialect } from "../../pipeline/plan-sql.js";
import { containing, matching } from "../reading/containing.js";

/** PostgreSQL's SQL for the steps of a pipeline. Text has the collation C, so that it is ordered by code point. */
export function postgresDialect(parameters: Parameters): Dialect {
  const bind = (text: string) => `${parameters.bind(text)}::text`;
  return {
    fence: "OFFSET 0",
    bind,
    number: (number) => `(${number})::float8`,
    numberIn,
    find: (value, mark) => `strpos(${value}, ${mark})`,
    item: (value, items) => `(${parameters.list(items, "float8")})[${value}]`,
    prefix: (value, text) => `starts_with(${value}, ${bind(text)})`,
    contains: (value, text) => containing(text, parameters, `(${value} COLLATE "default")`),
    matches: (value, pattern) => matching(value, pattern, parameters),
    measure,
  };
}

/** SQL for the number that some text spells, or null. */
export function numberIn(text: string): string {
  return `CASE WHEN ${text} ~ '${NUMBER_PATTERN}' THEN (${text})::float8 END`;
}

function measure(wanted: Measure, value: string): string {
  const present = `FILTER (WHERE ${value} IS NOT NULL)`;
  switch (wanted.kind) {
    case "count":
      return `coalesce(sum(n) ${present}, 0)`;
    case "distinct":
      return `count(DISTINCT ${value})::float8`;
    case "sum":
      return `sum(${value} * n)`;
    case "min":
    case "max":
      return `${wanted.kind}(${value})`;
    case "percentile":
      // percentile_disc cannot count a row more than once.
      return `(
        SELECT min(value) FROM (
          SELECT value, sum(times) OVER (ORDER BY value ROWS UNBOUNDED PRECEDING) AS so_far
          FROM unnest(array_agg(${value}) ${present}, array_agg(n) ${present}) counted (value, times)
        ) ranked WHERE so_far * 1000000 >= ${wanted.millionths} * sum(n) ${present})`;
  }
}
