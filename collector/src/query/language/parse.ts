import type { Condition } from "../../store/condition.js";
import type { Zone } from "../../time/zone.js";
import { startOfStages } from "../pipeline/vocabulary.js";
import { conditionOfTerm, type ParseContext } from "./conditions.js";
import { fieldOf } from "./fields.js";
import { readLogic } from "./logic.js";
import { QuerySyntaxError, Scanner } from "./scanner.js";
import { readTerm } from "./term.js";

/** The error message for a pipeline where only a filter is accepted. */
export const NO_STAGES =
  'This looks like a pipeline, and only a filter is taken here. "logferry query" and /api/v1/query run pipelines.';

/** Parses a filter. A blank one has no conditions. Throws a `QuerySyntaxError`. */
export function parseQuery(query: string, zone: Zone): Condition[] {
  const scanner = new Scanner(query, false);
  try {
    return readFilter({ scanner, zone, fieldOf });
  } catch (error) {
    const pipeAt = startOfStages(query);
    throw error instanceof QuerySyntaxError && pipeAt !== undefined && scanner.at > pipeAt
      ? scanner.error(NO_STAGES, pipeAt)
      : error;
  }
}

/** Reads a filter, up to the end of the query or of its first stage. */
export function readFilter(context: ParseContext): Condition[] {
  const { scanner } = context;
  if (scanner.isAtEnd) return [];
  const condition: Condition = readLogic(scanner, { read: () => conditionOfTerm(readTerm(scanner), context) });
  if (!scanner.isAtEnd) throw scanner.error("This parenthesis was not opened.");
  return condition.kind === "and" ? [...condition.conditions] : [condition];
}
