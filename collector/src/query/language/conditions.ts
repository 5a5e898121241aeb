// Converts the terms of a query to conditions.
import { SEVERITIES } from "@logferry/logging";
import { levelOfWord } from "../../formats/level-words.js";
import { END_OF_TIME, moment } from "../../parameters/moment.js";
import { uuid } from "../../parameters/parameters.js";
import type { Column, Condition, Field, Ordering } from "../../store/condition.js";
import type { Zone } from "../../time/zone.js";
import { portablePattern } from "./pattern.js";
import type { Scanner } from "./scanner.js";
import type { Term } from "./term.js";

const TEXT_COLUMNS = ["message", "source_name", "level", "component", "tag", "trace_id", "span_id"] as const;
const UUID_COLUMNS: readonly Column[] = ["session_id", "account_id"];

/** What is needed to interpret a term: the scanner, the time zone, and how field names are resolved. */
export interface ParseContext {
  readonly scanner: Scanner;
  readonly zone: Zone;
  fieldOf(name: string): Field;
}

/** The condition of a term such as `user.id=42`. */
export function conditionOfTerm(term: Term, context: ParseContext): Condition {
  const { field: name, operator, value } = term;
  const { scanner } = context;
  if (operator.startsWith("!"))
    return { kind: "not", condition: conditionOfTerm({ ...term, operator: operator.slice(1) }, context) };
  if (term.isWord) return { kind: "contains", text: value.text };
  if (name.text.toLowerCase() === "timestamp") return ofTime(term, context);
  // A trailing star is a wildcard only after a colon.
  const text = value.starred && operator !== ":" ? `${value.text}*` : value.text;
  if (isAnyField(term)) return operator === ":" ? anyFieldContains(text) : anyFieldEquals(text);

  const field = context.fieldOf(name.text);
  if (operator === "~") return { kind: "matches", field, pattern: portablePattern(value, scanner) };
  const isPrefix = value.starred && operator === ":";
  const ordering = operator === ":" || operator === "=" ? undefined : (operator as Ordering);
  if (typeof field !== "string") {
    if (ordering) return { kind: "compare", attribute: field, operator: ordering, text };
    if (!isPrefix) return { kind: "equals", attribute: field, text };
    return text === "" ? { kind: "exists", attribute: field } : { kind: "prefix", column: field, prefix: text };
  }
  if (field === "level" && !isPrefix) return ofLevel(term, text, scanner);
  if (ordering)
    throw scanner.error(`${ordering} compares level, timestamp and attributes, but not ${name.text}.`, name.at);
  if (field === "message" && operator === ":" && !isPrefix) return { kind: "contains", text };
  // A missing component is stored as an empty string, whereas other missing columns are null.
  if (isPrefix && text === "" && field === "component") return { kind: "not", condition: columnEquals(field, "") };
  if (isPrefix) return { kind: "prefix", column: field, prefix: normalizeCase(field, text) };
  if (UUID_COLUMNS.includes(field) && !uuid.parse(text)) throw scanner.error(`${field} is a UUID.`, value.at);
  return columnEquals(field, text);
}

/** Whether a term is one such as `*:text` or `*=value`. */
export function isAnyField({ field }: Term): boolean {
  return field.text === "*" && !field.quoted;
}

/** The condition of `*:text`. */
export function anyFieldContains(text: string): Condition {
  return {
    kind: "or",
    conditions: [
      { kind: "contains", text },
      { kind: "anyContains", text },
    ],
  };
}

/** The condition of `*=text`. */
export function anyFieldEquals(text: string): Condition {
  const columns = [...TEXT_COLUMNS, ...(uuid.parse(text) ? UUID_COLUMNS : [])];
  const conditions = columns.map((column) => columnEquals(column, text));
  conditions.push({ kind: "anyEquals", of: "attributes", text }, { kind: "anyEquals", of: "resource", text });
  return { kind: "or", conditions };
}

function columnEquals(column: Column, text: string): Condition {
  return { kind: "oneOf", column, values: [normalizeCase(column, text)] };
}

function normalizeCase(column: Column, text: string): string {
  return column.endsWith("_id") || column === "level" ? text.toLowerCase() : text;
}

function ofLevel({ operator, value }: Term, text: string, scanner: Scanner): Condition {
  const level = levelOfWord(text);
  if (!level) throw scanner.error(`A level is one of ${SEVERITIES.join(", ")}.`, value.at);
  const rank = SEVERITIES.indexOf(level);
  const matches = (other: number) =>
    other === rank ? /[:=]/.test(operator) : operator.startsWith(other < rank ? "<" : ">");
  return { kind: "oneOf", column: "level", values: SEVERITIES.filter((_, other) => matches(other)) };
}

function ofTime({ operator, value }: Term, { scanner, zone }: ParseContext): Condition {
  const time = operator === "~" ? undefined : moment.parse(value.text)?.(zone);
  if (time === undefined) throw scanner.error(`A timestamp is ${moment.expected}.`, value.at);
  const inclusive = /[:=]/.test(operator);
  const from = operator.startsWith("<") ? 0 : time + (inclusive ? 0 : 1);
  return { kind: "during", from, to: operator.startsWith(">") ? END_OF_TIME : time + (inclusive ? 1 : 0) };
}
