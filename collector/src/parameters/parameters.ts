import { type OptionType, optionTypes } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { DAY, type Micros, parseDuration } from "../time/micros.js";
import { excerpt, isObject } from "../values/json.js";
import { storableText } from "../values/text.js";

/** Parses and describes a parameter's values, which may come from a query string or from JSON. */
export interface ParameterType<Value> extends OptionType<Value> {
  /** The allowed values, as JSON Schema. */
  readonly schema: Readonly<Record<string, unknown>>;
  /** Whether it is a list, which a URL writes with commas, and which JSON may also write as an array of strings. */
  readonly isList?: boolean;
  /** The value of an empty string. By default, an empty string counts as a missing parameter. */
  readonly whenEmpty?: Value;
}

/** A named input of an operation. */
export interface Parameter<Value> {
  readonly type: ParameterType<NonNullable<Value>>;
  readonly description: string;
  readonly required: boolean;
}

/** An operation's parameters by name. */
export type ParameterTable = Readonly<Record<string, Parameter<unknown>>>;

/** The checked values of a table's parameters. */
export type ValuesOf<Table> = { [Name in keyof Table]: Table[Name] extends { value?: [infer Value] } ? Value : never };

type Typed<Value> = Parameter<Value> & { value?: [Value] };

/** A parameter that may be left out. */
export function optional<Value extends {}>(type: ParameterType<Value>, description = ""): Typed<Value | undefined> {
  return { type, description, required: false };
}

/** A parameter that must be given. */
export function required<Value extends {}>(type: ParameterType<Value>, description = ""): Typed<Value> {
  return { type, description, required: true };
}

/** Validates input against a table. Null and empty strings count as missing. Throws a `CollectorError`. */
export function readParameters<Table extends ParameterTable>(
  table: Table,
  input: unknown,
  { ignoreUnknown = false } = {},
): ValuesOf<Table> {
  if (!isObject(input)) throw new CollectorError("invalid", "The request is not a JSON object.");
  const unknown = Object.keys(input).find((name) => !Object.hasOwn(table, name));
  if (unknown !== undefined && !ignoreUnknown) {
    const known = Object.keys(table).join(", ");
    throw new CollectorError(
      "invalid",
      `Unknown parameter ${excerpt(unknown)}. Expected ${known ? `one of ${known}` : "none"}.`,
    );
  }
  const values: Record<string, unknown> = {};
  for (const [name, parameter] of Object.entries(table)) {
    if (input[name] === "" && parameter.type.whenEmpty !== undefined) {
      values[name] = parameter.type.whenEmpty;
      continue;
    }
    const given = input[name] ?? "";
    if (given === "" && !parameter.required) continue;
    values[name] = parameter.type.parse(given);
    if (values[name] !== undefined) continue;
    const problem =
      given === ""
        ? `Missing ${name}`
        : `Invalid ${name}${parameter.type.secret?.(given) ? "" : `: ${excerpt(given)}`}`;
    throw new CollectorError("invalid", `${problem}. Expected ${parameter.type.expected}.`);
  }
  return values as ValuesOf<Table>;
}

/** The JSON Schema of an object whose members are a table's parameters. */
export function schemaOf(table: ParameterTable): Record<string, unknown> {
  const entries = Object.entries(table);
  const properties = Object.fromEntries(
    entries.map(([name, { type, description }]) => [name, { ...type.schema, description }]),
  );
  const required = entries.flatMap(([name, parameter]) => (parameter.required ? [name] : []));
  return { type: "object", properties, required, additionalProperties: false };
}

/** A string, sanitised in the same way as stored text, so that a search for it matches what was stored. */
export const text: ParameterType<string> = {
  expected: "one piece of text",
  schema: { type: "string" },
  parse: (value) => (typeof value === "string" && value !== "" ? storableText(value) : undefined),
};

/** A UUID, in lower case. */
export const uuid: ParameterType<string> = {
  expected: "a UUID",
  schema: { type: "string", format: "uuid" },
  parse: (value) =>
    typeof value === "string" && /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(value)
      ? value.toLowerCase()
      : undefined,
};

/** A whole number in a range. */
export function count(least: number, most: number): ParameterType<number> {
  const { expected, parse } = optionTypes.integer(least, most);
  return {
    expected,
    schema: { type: "integer", minimum: least, maximum: most },
    parse: (value) => (typeof value === "object" ? undefined : parse(value)),
  };
}

/** One of a fixed set of words. */
export function word<const Word extends string>(words: readonly Word[]): ParameterType<Word> {
  return { ...optionTypes.oneOf(words), schema: { type: "string", enum: words } };
}

/** A subset of some words, as an array or separated by commas. Duplicates are removed. */
export function wordList<const Word extends string>(words: readonly Word[]): ParameterType<Word[]> {
  const items = optionTypes.arrayOf(optionTypes.oneOf(words));
  return {
    expected: `some of ${words.join(", ")}, separated by commas`,
    schema: { type: "string" },
    isList: true,
    parse: (value) => {
      const parsed = items.parse(optionTypes.names.parse(value));
      return parsed && [...new Set(parsed)];
    },
  };
}

/** True or false. */
export const flag: ParameterType<boolean> = {
  expected: optionTypes.boolean.expected,
  schema: { type: "boolean" },
  parse: (value) => (typeof value === "object" ? undefined : optionTypes.boolean.parse(value)),
};

/** A span of time. */
export const duration: ParameterType<Micros> = {
  expected: "a time such as 90s, 10m, 12h or 30d",
  schema: { type: "string" },
  parse: (value) => {
    const micros = typeof value === "string" ? (parseDuration(value) ?? 0) : 0;
    return micros > 0 && micros <= 36_500 * DAY ? micros : undefined;
  },
};

/** How long something is kept, as a number of days. `off` and `forever` are Infinity. */
export const days: ParameterType<number> = {
  expected: "a whole number of days such as 30d, 2w or 1y, or off",
  schema: { type: "string" },
  parse: (value) => {
    if (value === "off" || value === "forever") return Infinity;
    const count = (parseDuration(asText(value)) ?? 0) / DAY;
    return Number.isInteger(count) && count >= 1 && count <= 36_500 ? count : undefined;
  },
};

/** Up to `most` names, as an array or separated by commas. */
export function names(most: number): ParameterType<string[]> {
  return {
    expected: `a list of names, with a limit of ${most}`,
    schema: { type: "string" },
    isList: true,
    parse: (value) => {
      const list = optionTypes.names.parse(value);
      return list && list.length <= most ? list : undefined;
    },
  };
}

/** Any JSON object. */
export const object: ParameterType<Record<string, unknown>> = {
  expected: "an object",
  schema: { type: "object" },
  parse: (value) => (isObject(value) ? value : undefined),
};

/** A name that a user gives to something, such as a dashboard. It is safe as a segment of a URL's path. */
export const title: ParameterType<string> = {
  expected: "a name of up to 100 characters",
  schema: { type: "string", maxLength: 100 },
  parse: (value) => {
    const name = text.parse(value)?.trim() ?? "";
    return name.length <= 100 && /^(?!\.{1,2}$)\P{Cc}+$/u.test(name) ? name : undefined;
  },
};

/** An array of up to `most` items of a type. */
export function listOf<Item extends {}>(type: ParameterType<Item>, most: number): ParameterType<Item[]> {
  return {
    expected: `an array with a limit of ${most} items, each ${type.expected}`,
    schema: { type: "array", items: type.schema, maxItems: most },
    parse: (value) =>
      Array.isArray(value) && value.length <= most ? optionTypes.arrayOf(type).parse(value) : undefined,
  };
}

/** Validates a string with another type, but returns the string itself. */
export function asWritten(type: ParameterType<NonNullable<unknown>>): ParameterType<string> {
  return {
    ...type,
    whenEmpty: undefined,
    parse: (value) => (typeof value === "string" && type.parse(value) !== undefined ? value : undefined),
  };
}

/** A value as text, or empty if it holds an object. `String` throws for a JSON object that has a `toString` member. */
export function asText(value: unknown): string {
  if (Array.isArray(value)) return value.map(asText).join();
  return isObject(value) ? "" : String(value);
}
