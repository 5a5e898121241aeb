import { type OptionType, optionTypes } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { DAY, type Micros, parseDuration } from "../time/micros.js";
import { excerpt, isObject } from "../values/json.js";
import { storableText } from "../values/text.js";

/** The values that a parameter allows, whether they come as a URL's text or as JSON. */
export interface ParameterType<Value> extends OptionType<Value> {
  /** The same in JSON Schema. */
  readonly schema: Readonly<Record<string, unknown>>;
  /** What empty text means, where it does not mean that the parameter is left out. */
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

/** Checks some input against a table. Null and empty text count as left out. Throws a `CollectorError`. */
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

/** Text, changed as stored text is, so that it finds what it was stored as. */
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

/** One of some words. */
export function word<const Word extends string>(words: readonly Word[]): ParameterType<Word> {
  return { ...optionTypes.oneOf(words), schema: { type: "string", enum: words } };
}

/** Some words, each once: an array, or text with commas between. */
export function wordList<const Word extends string>(words: readonly Word[]): ParameterType<Word[]> {
  const items = optionTypes.arrayOf(optionTypes.oneOf(words));
  return {
    expected: `some of ${words.join(", ")}, with commas between`,
    schema: { type: "string" },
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
    const count = (parseDuration(String(value)) ?? 0) / DAY;
    return Number.isInteger(count) && count >= 1 && count <= 36_500 ? count : undefined;
  },
};

/** Up to `most` names: an array, or text with commas between. */
export function names(most: number): ParameterType<string[]> {
  return {
    expected: `a list of names, with a limit of ${most}`,
    schema: { type: "string" },
    parse: (value) => {
      const list = optionTypes.names.parse(value);
      return list && list.length <= most ? list : undefined;
    },
  };
}

/** A JSON object, whatever it holds. */
export const object: ParameterType<Record<string, unknown>> = {
  expected: "an object",
  schema: { type: "object" },
  parse: (value) => (isObject(value) ? value : undefined),
};

/** What someone calls a thing of theirs, such as a dashboard. A URL's path can hold it. */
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

/** Text that another type takes, kept as it is written. */
export function asWritten(type: ParameterType<NonNullable<unknown>>): ParameterType<string> {
  return {
    ...type,
    whenEmpty: undefined,
    parse: (value) => (typeof value === "string" && type.parse(value) !== undefined ? value : undefined),
  };
}
