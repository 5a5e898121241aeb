import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../limits/limits.js";
import { type ParameterType, text } from "../parameters/parameters.js";
import { fieldsOf } from "../store/condition.js";
import { Zone } from "../time/zone.js";
import { parseQuery } from "./language/parse.js";

/**
 * The parameter type of a query that is stored in a rule and applied repeatedly. A syntax error is thrown with its
 * position.
 */
export const ruleQuery: ParameterType<string> = {
  expected: `a query of up to ${LIMITS.ruleCharacters} characters`,
  schema: { type: "string" },
  parse: (value) => {
    const query = text.parse(value)?.trim();
    if (!query || query.length > LIMITS.ruleCharacters) return undefined;
    if (!parseQuery(query, Zone.utc).flatMap(fieldsOf).includes("timestamp")) return query;
    throw new CollectorError("invalid", "A rule applies at all times, so its query cannot test the timestamp.");
  },
};
