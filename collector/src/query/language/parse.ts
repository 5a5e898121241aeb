import type { Condition } from "../../store/condition.js";
import type { Zone } from "../../time/zone.js";
import { startOfStages } from "../pipeline/vocabulary.js";
import { conditionOfTerm, type Meanings } from "./conditions.js";
import { fieldOf } from "./fields.js";
import { readLogic } from "./logic.js";
import { QueryMistake, Scanner } from "./scanner.js";
import { readTerm } from "./term.js";

/** What someone is told who gives stages where only a filter is taken. */
export const NO_STAGES =
  'This looks like a pipeline, and only a filter is taken here. "logferry query" and /api/v1/query run pipelines.';

/** Parses a filter. One that is blank has no conditions. Throws a `QueryMistake`. */
export function parseQuery(query: string, zone: Zone): Condition[] {
  const scanner = new Scanner(query, false);
  try {
    return readFilter({ scanner, zone, fieldOf });
  } catch (error) {
    const bar = startOfStages(query);
    throw error instanceof QueryMistake && bar !== undefined && scanner.at > bar
      ? scanner.mistake(NO_STAGES, bar)
      : error;
  }
}

/** Reads a filter, up to the end of the query or of its first stage. */
export function readFilter(meanings: Meanings): Condition[] {
  const { scanner } = meanings;
  if (scanner.isAtEnd) return [];
  const condition: Condition = readLogic(scanner, { read: () => conditionOfTerm(readTerm(scanner), meanings) });
  if (!scanner.isAtEnd) throw scanner.mistake("This parenthesis was not opened.");
  return condition.kind === "and" ? [...condition.conditions] : [condition];
}
