import type { Condition } from "../condition.js";
import type { Selection } from "../store.js";
import type { Parameters } from "./statement.js";

/** SQL for a selection's tenant and conditions. The range is left to the caller, whose time column may differ. */
export function compileFilter({ tenant, conditions }: Selection, parameters: Parameters): string {
  return [`tenant = ${parameters.bind(tenant)}`, ...conditions.map((each) => compile(each, parameters))].join(" AND ");
}

function compile(condition: Condition, parameters: Parameters): string {
  switch (condition.kind) {
    case "oneOf":
      return `${condition.column} IN (${condition.values.map((value) => parameters.bind(value)).join(", ")})`;
    case "prefix":
      return `${condition.column} LIKE ${parameters.bind(`${escapeLike(condition.prefix)}%`)}`;
    case "contains":
      return `message ILIKE ${parameters.bind(`%${escapeLike(condition.text)}%`)}`;
  }
}

function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, "\\$&");
}
