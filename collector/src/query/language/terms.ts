import { SEVERITIES } from "@logferry/logging";
import { levelOfWord } from "../../formats/level-words.js";
import { END_OF_TIME, moment } from "../../parameters/moment.js";
import { uuid } from "../../parameters/parameters.js";
import type { Attribute, Column, Condition, Field, Ordering } from "../../store/condition.js";
import type { Zone } from "../../time/zone.js";
import type { Text } from "./tokens.js";

const COLUMNS = new Map<string, Column>([
  ...(
    [
      "source",
      "source_name",
      "session_id",
      "account_id",
      "level",
      "component",
      "tag",
      "trace_id",
      "span_id",
      "message",
    ] as const
  ).map((column) => [column, column] as const),
  ["service", "source_name"],
  ["channel", "component"],
  ["logger", "component"],
  ["severity", "level"],
]);

/** A field and a value with an operator between, and what is needed to read them. */
export interface Test {
  readonly field: Text;
  readonly operator: string;
  readonly value: Text;
  readonly zone: Zone;
  mistake(at: Text, problem: string): Error;
}

/** What a name stands for: a column, something of the resource, or else an attribute. */
export function fieldOf(name: string): Field {
  const [, of = "attributes", path = name] = /^(attributes|resource)\.(.+)$/s.exec(name) ?? [];
  return COLUMNS.get(name.toLowerCase()) ?? { of: of as Attribute["of"], path };
}

/** The condition of a test such as `user.id=42`. */
export function conditionOfTest(test: Test): Condition {
  if (test.operator === "!=") return { kind: "not", condition: conditionOfTest({ ...test, operator: "=" }) };
  if (test.field.text.toLowerCase() === "timestamp") return ofTime(test);
  const field = fieldOf(test.field.text);
  const { operator, value } = test;
  // Only a colon gives the star a meaning.
  const text = value.starred && operator !== ":" ? `${value.text}*` : value.text;
  const isPrefix = value.starred && operator === ":";
  const ordering = operator === ":" || operator === "=" ? undefined : (operator as Ordering);

  if (typeof field !== "string") {
    if (ordering) return { kind: "compare", attribute: field, operator: ordering, text };
    if (!isPrefix) return { kind: "equals", attribute: field, text };
    return text === "" ? { kind: "exists", attribute: field } : { kind: "prefix", column: field, prefix: text };
  }
  if (field === "level" && !isPrefix) return ofLevel(test, text);
  if (ordering)
    throw test.mistake(test.field, `${ordering} compares level, timestamp and attributes, but not ${test.field.text}.`);
  if (field === "message" && operator === ":" && !isPrefix) return { kind: "contains", text };
  const spelled = field.endsWith("_id") || field === "level" ? text.toLowerCase() : text;
  if (isPrefix) return { kind: "prefix", column: field, prefix: spelled };
  if ((field === "session_id" || field === "account_id") && !uuid.parse(text))
    throw test.mistake(value, `${field} is a UUID.`);
  return { kind: "oneOf", column: field, values: [spelled] };
}

function ofLevel({ operator, value, mistake }: Test, text: string): Condition {
  const level = levelOfWord(text);
  if (!level) throw mistake(value, `A level is one of ${SEVERITIES.join(", ")}.`);
  const rank = SEVERITIES.indexOf(level);
  const holds = (other: number) =>
    other === rank ? /[:=]/.test(operator) : operator.startsWith(other < rank ? "<" : ">");
  return { kind: "oneOf", column: "level", values: SEVERITIES.filter((_, other) => holds(other)) };
}

function ofTime({ operator, value, zone, mistake }: Test): Condition {
  const time = moment.parse(value.text)?.(zone);
  if (time === undefined) throw mistake(value, `A timestamp is ${moment.expected}.`);
  const inclusive = /[:=]/.test(operator);
  const from = operator.startsWith("<") ? 0 : time + (inclusive ? 0 : 1);
  return { kind: "during", from, to: operator.startsWith(">") ? END_OF_TIME : time + (inclusive ? 1 : 0) };
}
