import { createRequire } from "node:module";
import { parseJson } from "@logferry/logging/internal";
import { LIMITS } from "../limits/limits.js";
import { type Condition, type Field, isLiteral, isNumber, type Ordering, readingsOf } from "../store/condition.js";
import { leavesIn, memberOf } from "../values/json.js";
import type { Arrival } from "./arrival.js";

type Matcher = (arrival: Arrival) => boolean;
type Numeric = number | bigint;

const ORDERINGS: Record<Ordering, (a: Numeric, b: Numeric) => boolean> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** Compiles a condition to a predicate on entries in memory. It must match the same entries as the stores' SQL. */
export function matcherOf(condition: Condition): Matcher {
  switch (condition.kind) {
    case "and":
    case "or": {
      const parts = condition.conditions.map(matcherOf);
      const method = condition.kind === "and" ? "every" : "some";
      return (arrival) => parts[method]((matches) => matches(arrival));
    }
    case "not": {
      const matches = matcherOf(condition.condition);
      return (arrival) => !matches(arrival);
    }
    case "oneOf":
      return ({ columns }) => condition.values.includes(columns[condition.column] as string);
    case "prefix":
      return fieldMatcher(condition.column, (value) => isScalar(value) && String(value).startsWith(condition.prefix));
    case "contains": {
      const wanted = fold(condition.text);
      return ({ columns }) => foldedMessage(columns.message).includes(wanted);
    }
    case "exists": {
      const find = finderOf(condition.attribute);
      return (arrival) => find(arrival).length > 0;
    }
    case "equals":
      return fieldMatcher(condition.attribute, equalityTest(condition.text));
    case "matches":
      return regexMatcher(condition.field, condition.pattern);
    case "anyEquals":
      return anyValueMatcher(condition.of, equalityTest(condition.text));
    case "anyContains": {
      const wanted = fold(condition.text);
      return anyValueMatcher("attributes", (value) => isScalar(value) && fold(String(value)).includes(wanted));
    }
    case "compare":
      return fieldMatcher(condition.attribute, comparisonTest(condition.operator, condition.text));
    case "during":
      return ({ time }) => time >= condition.from && time < condition.to;
    case "ids":
      return (arrival) => arrival.entry().id >= condition.first && arrival.entry().id <= condition.last;
  }
}

let latest = { message: "", folded: "" };

/** Each word of a query tests the same message, so the case-folded message is cached. */
function foldedMessage(message: string): string {
  if (message !== latest.message) latest = { message, folded: fold(message) };
  return latest.folded;
}

function comparisonTest(operator: Ordering, text: string): (value: unknown) => boolean {
  const compare = ORDERINGS[operator];
  if (!isNumber(text))
    return (value) => typeof value === "string" && compare(Buffer.compare(Buffer.from(value), Buffer.from(text)), 0);
  const bound = parseJson(text) as Numeric;
  return (value) => {
    const number = typeof value === "string" && isNumber(value) ? parseJson(value) : value;
    return (typeof number === "number" || typeof number === "bigint") && compare(number, bound);
  };
}

function equalityTest(text: string): (value: unknown) => boolean {
  const literal = isLiteral(text) ? parseJson(text) : text;
  return (value) => value === text || value === literal;
}

/** RE2 runs in linear time, and the limit on characters bounds the time spent on one entry. */
function regexMatcher(field: Field, pattern: string): Matcher {
  // Loaded lazily, since few queries have a pattern, and with `require`, since this function is synchronous.
  const { RE2JS }: typeof import("re2js") = createRequire(import.meta.url)("re2js");
  const compiled = RE2JS.compile(pattern);
  const find = finderOf(field);
  return (arrival) => {
    let left: number = LIMITS.matchedCharacters;
    for (const value of find(arrival)) {
      if (!isScalar(value)) continue;
      const text = String(value);
      if (compiled.test(text.slice(0, left))) return true;
      left -= text.length + 1;
      if (left <= 0) break;
    }
    return false;
  };
}

function fieldMatcher(field: Field, test: (value: unknown) => boolean): Matcher {
  const find = finderOf(field);
  return (arrival) => find(arrival).some(test);
}

function anyValueMatcher(of: "attributes" | "resource", test: (value: unknown) => boolean): Matcher {
  return (arrival) => leavesIn(arrival.entry()[of]).some(({ value }) => test(value));
}

/** Returns a function that finds a field's values in an entry. An array counts both as a whole and as its items. */
function finderOf(field: Field): (arrival: Arrival) => unknown[] {
  if (typeof field === "string") return ({ columns }) => [columns[field]];
  const readings = readingsOf(field.path);
  const stepIntoItems = (owners: unknown[], key: string) => owners.flatMap((owner) => memberOf(owner, key));
  return (arrival) => {
    const object = field.of === "resource" ? arrival.entry().resource : arrival.entry().attributes;
    const direct = readings.map((keys) => keys.reduce<unknown>(memberOf, object)).find((value) => value !== undefined);
    if (direct !== undefined) return Array.isArray(direct) ? [direct, ...direct] : [direct];
    return readings.flatMap((keys) => keys.reduce(stepIntoItems, [object])).filter((value) => value !== undefined);
  };
}

function isScalar(value: unknown): boolean {
  return value !== undefined && typeof value !== "object";
}

/** Folds case one character at a time, as the databases do. Both lower-case forms of sigma count as the same letter. */
function fold(text: string): string {
  return text.replace(/[Σς]/g, "σ").replaceAll("İ", "i").toLowerCase();
}
