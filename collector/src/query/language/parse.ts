import type { Condition } from "../../store/condition.js";
import type { Zone } from "../../time/zone.js";
import { conditionOfTerm, type Meanings } from "./conditions.js";
import { fieldOf } from "./fields.js";
import { readLogic } from "./logic.js";
import { Scanner } from "./scanner.js";
import { readTerm } from "./term.js";

/** Parses a filter. One that is blank has no conditions. Throws a `QueryMistake`. */
export function parseQuery(query: string, zone: Zone): Condition[] {
  return readFilter({ scanner: new Scanner(query, false), zone, fieldOf });
}

/** Reads a filter, up to the end of the query or of its first stage. */
export function readFilter(meanings: Meanings): Condition[] {
  const { scanner } = meanings;
  if (scanner.isAtEnd) return [];
  const condition: Condition = readLogic(scanner, { read: () => conditionOfTerm(readTerm(scanner), meanings) });
  if (!scanner.isAtEnd) throw scanner.mistake("This parenthesis was not opened.");
  return condition.kind === "and" ? [...condition.conditions] : [condition];
}
