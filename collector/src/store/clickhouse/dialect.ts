import { NUMBER_PATTERN } from "../condition.js";
import type { Measure } from "../pipeline/plan.js";
import type { Dialect } from "../pipeline/plan-sql.js";
import { containing } from "./conditions.js";
import type { Parameters } from "./server.js";

/** ClickHouse's SQL for the steps of a pipeline. Each row is one entry or one group, so `n` is always one. */
export function clickHouseDialect(parameters: Parameters): Dialect {
  return {
    fence: "",
    bind: (text) => parameters.bind(text),
    number: (number) => `toFloat64(${number})`,
    numberIn,
    find: (value, mark) => `position(${value}, ${mark})`,
    item: (value, items) => `([${items}]::Array(Float64))[${value}]`,
    prefix: (value, text) => `startsWith(${value}, ${parameters.bind(text)})`,
    contains: (value, text) => containing(value, text, parameters),
    matches: (value, pattern) => `match(${value}, ${parameters.bind(pattern)})`,
    measure,
  };
}

/** SQL for the number that some text spells, or null. */
export function numberIn(text: string): string {
  return `if(match(${text}, '${NUMBER_PATTERN}'), toFloat64OrNull(${text}), NULL)`;
}

function measure(wanted: Measure, value: string): string {
  switch (wanted.kind) {
    case "count":
      return `toFloat64(count(${value}))`;
    case "distinct":
      return `toFloat64(ifNull(uniqExact(${value}), 0))`;
    case "sum":
    case "min":
    case "max":
      return `${wanted.kind}(toNullable(${value}))`;
    case "percentile": {
      // None of the quantile functions takes the nearest rank.
      const rank = `greatest(intDiv(count(${value}) * ${wanted.millionths} + 999999, 1000000), 1)`;
      return `if(count(${value}) > 0, arraySort(groupArray(${value}))[${rank}], NULL)`;
    }
  }
}
