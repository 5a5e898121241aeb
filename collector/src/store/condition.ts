import type { Micros } from "../time/micros.js";

/** The columns that a condition can test. */
export type Column =
  | "source"
  | "source_name"
  | "session_id"
  | "account_id"
  | "level"
  | "component"
  | "tag"
  | "trace_id"
  | "span_id"
  | "message";

/** The columns that only a span has. */
export const SPAN_FIELDS = ["name", "kind", "status", "duration_ms", "parent_span_id"] as const;

/**
 * A value inside an entry's attributes or its resource, or one of the {@link SPAN_FIELDS}. A dot in the path is either
 * part of a key, or a step down.
 */
export interface Attribute {
  readonly of: "attributes" | "resource" | "span";
  readonly path: string;
}

/** Something that an entry may have a value for. */
export type Field = Column | Attribute;

/** The ways of comparing by order. */
export type Ordering = "<" | "<=" | ">" | ">=";

/** Tests of some kind, joined by AND, OR and NOT. */
export type Logic<Leaf> =
  | Leaf
  | { readonly kind: "and" | "or"; readonly conditions: readonly Logic<Leaf>[] }
  | { readonly kind: "not"; readonly condition: Logic<Leaf> };

/** A test on an entry, which each store compiles for its database. One on a missing value is false. */
export type Condition = Logic<SingleCondition>;

/**
 * A test of an attribute whose value is an array holds if it holds for an item. If the path leads to no value directly,
 * each of its steps also goes into every item of an array, and the test is tried on all the values reached.
 */
export type SingleCondition =
  | { readonly kind: "oneOf"; readonly column: Column; readonly values: readonly string[] }
  /** For an attribute: it is a string, a number or a boolean whose text starts with the prefix. */
  | { readonly kind: "prefix"; readonly column: Field; readonly prefix: string }
  /** The message holds the text, in any letter case. */
  | { readonly kind: "contains"; readonly text: string }
  | { readonly kind: "exists"; readonly attribute: Attribute }
  /** The attribute is this string, or the number, boolean or null that the text spells. */
  | { readonly kind: "equals"; readonly attribute: Attribute; readonly text: string }
  /**
   * If the text is a number, compares with numbers and numeric strings. Otherwise compares with strings, by code point.
   */
  | { readonly kind: "compare"; readonly attribute: Attribute; readonly operator: Ordering; readonly text: string }
  /** Its text has a match. The pattern is in RE2's syntax, which is also PostgreSQL's except for `\b` and `\B`. */
  | { readonly kind: "matches"; readonly field: Field; readonly pattern: string }
  /** As `equals`, for a value at any depth. */
  | { readonly kind: "anyEquals"; readonly of: "attributes" | "resource"; readonly text: string }
  /** As `contains`, for a string, a number or a boolean at any depth of the attributes. */
  | { readonly kind: "anyContains"; readonly text: string }
  /** `to` is exclusive. */
  | { readonly kind: "during"; readonly from: Micros; readonly to: Micros }
  /** Both ends are inclusive. */
  | { readonly kind: "ids"; readonly first: string; readonly last: string };

/** Text that counts as a number, as a pattern that JavaScript and the databases read alike. */
export const NUMBER_PATTERN = "^-?(0|[1-9][0-9]{0,29})([.][0-9]{1,30})?$";

const NUMBER = new RegExp(NUMBER_PATTERN);
const ROLLED_UP: readonly Field[] = ["source", "source_name", "session_id", "account_id", "level", "component"];
// Each further dot doubles the ways of reading a path.
const MAX_AMBIGUOUS_DOTS = 4;

/** Whether text counts as a number. */
export function isNumber(text: string): boolean {
  return NUMBER.test(text);
}

/** Whether a path has few enough dots that `readingsOf` lists every way to split it. */
export function hasEveryReading(path: string): boolean {
  return path.split(".").length <= MAX_AMBIGUOUS_DOTS + 1;
}

/** The ways to split a dotted path into keys: `a.b` is one key or two. The first that leads to a value wins. */
export function readingsOf(path: string): string[][] {
  const parts = path.split(".");
  if (!hasEveryReading(path)) return [[path], parts];
  const longestFirst = parts.map((_, skipped) => parts.length - skipped);
  return longestFirst.flatMap((length) => {
    const key = parts.slice(0, length).join(".");
    return length === parts.length ? [[key]] : readingsOf(parts.slice(length).join(".")).map((rest) => [key, ...rest]);
  });
}

/** Whether text is a JSON number, boolean or null. */
export function isLiteral(text: string): boolean {
  return isNumber(text) || ["true", "false", "null"].includes(text);
}

/** The single tests that a condition is made of. */
export function leavesOf(condition: Condition): SingleCondition[] {
  if ("conditions" in condition) return condition.conditions.flatMap(leavesOf);
  return condition.kind === "not" ? leavesOf(condition.condition) : [condition];
}

/** The fields that a condition tests. Where it tests any attribute, the path is a star. */
export function fieldsOf(condition: Condition): (Field | "timestamp" | "id")[] {
  switch (condition.kind) {
    case "and":
    case "or":
    case "not":
      return leavesOf(condition).flatMap(fieldsOf);
    case "matches":
      return [condition.field];
    case "anyEquals":
      return [{ of: condition.of, path: "*" }];
    case "anyContains":
      return [{ of: "attributes", path: "*" }];
    case "oneOf":
    case "prefix":
      return [condition.column];
    case "contains":
      return ["message"];
    case "during":
      return ["timestamp"];
    case "ids":
      return ["id"];
    default:
      return [condition.attribute];
  }
}

/** Whether a condition tests nothing but some columns. */
export function testsOnly(columns: readonly Field[], condition: Condition): boolean {
  return fieldsOf(condition).every((field) => columns.some((column) => column === field));
}

/** Whether the rollups have a field. */
export function isInRollups(field: Field | "timestamp" | "id"): boolean {
  return ROLLED_UP.some((column) => column === field);
}

/** Whether the rollups hold all that a condition tests. */
export function canUseRollups(condition: Condition): boolean {
  return fieldsOf(condition).every(isInRollups);
}

/** The trace ids to which some conditions restrict entries, if they do. */
export function tracesOf(conditions: readonly Condition[]): readonly string[] | undefined {
  return conditions.flatMap((each) => (each.kind === "oneOf" && each.column === "trace_id" ? [each.values] : []))[0];
}
