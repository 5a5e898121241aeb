import { parseJson } from "@logferry/logging/internal";
import { type Attribute, type Condition, isNumber, type Ordering, readingsOf } from "../store/condition.js";
import { isObject } from "../values/json.js";
import type { Arrival } from "./arrival.js";

type Matcher = (arrival: Arrival) => boolean;
type Numeric = number | bigint;

const ORDERINGS: Record<Ordering, (a: Numeric, b: Numeric) => boolean> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** Compiles a condition for entries in memory, with the same meaning that the stores give it. */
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
    case "prefix": {
      const { column, prefix } = condition;
      const starts = (value: unknown) =>
        value !== undefined && typeof value !== "object" && String(value).startsWith(prefix);
      return typeof column === "string" ? ({ columns }) => starts(columns[column]) : testing(column, starts);
    }
    case "contains": {
      const wanted = fold(condition.text);
      return ({ columns }) => foldedMessage(columns.message).includes(wanted);
    }
    case "exists":
      return testing(condition.attribute, (value) => value !== undefined);
    case "equals": {
      const { attribute, text } = condition;
      const spelled = isNumber(text) || ["true", "false", "null"].includes(text) ? parseJson(text) : text;
      return testing(attribute, (value) => value === text || value === spelled);
    }
    case "compare":
      return testing(condition.attribute, comparing(condition.operator, condition.text));
    case "during":
      return ({ time }) => time >= condition.from && time < condition.to;
    case "ids":
      return (arrival) => arrival.entry().id >= condition.first && arrival.entry().id <= condition.last;
  }
}

let latest = { message: "", folded: "" };

/** Each word of a query tests the same message, so it is folded once. */
function foldedMessage(message: string): string {
  if (message !== latest.message) latest = { message, folded: fold(message) };
  return latest.folded;
}

function comparing(operator: Ordering, text: string): (value: unknown) => boolean {
  const holds = ORDERINGS[operator];
  if (!isNumber(text))
    return (value) => typeof value === "string" && holds(Buffer.compare(Buffer.from(value), Buffer.from(text)), 0);
  const bound = parseJson(text) as Numeric;
  return (value) => {
    const number = typeof value === "string" && isNumber(value) ? parseJson(value) : value;
    return (typeof number === "number" || typeof number === "bigint") && holds(number, bound);
  };
}

function testing({ of, path }: Attribute, test: (value: unknown) => boolean): Matcher {
  const readings = readingsOf(path);
  const step = (owner: unknown, key: string) => (isObject(owner) && Object.hasOwn(owner, key) ? owner[key] : undefined);
  return (arrival) => {
    const object = arrival.entry()[of];
    return test(readings.map((keys) => keys.reduce(step, object)).find((value) => value !== undefined));
  };
}

/** Lower case one character at a time, as the databases have it. Both of the small sigmas count as one. */
function fold(text: string): string {
  return text.replace(/[Σς]/g, "σ").replaceAll("İ", "i").toLowerCase();
}
