import { describe, expect, test } from "vitest";
import { DAY, MINUTE } from "../time/micros.js";
import {
  asWritten,
  count,
  days,
  duration,
  flag,
  listOf,
  names,
  optional,
  readParameters,
  required,
  schemaOf,
  text,
  title,
  uuid,
  wordList,
} from "./parameters.js";

describe("reading a table", () => {
  const TABLE = { name: required(text, "A name."), limit: optional(count(1, 9), "A limit.") };

  test("accepts values from a query string and from JSON alike", () => {
    for (const limit of ["3", 3]) expect(readParameters(TABLE, { name: "a", limit })).toEqual({ name: "a", limit: 3 });
  });

  test.each([null, "", undefined])("treats %j as missing", (missing) => {
    expect(readParameters(TABLE, { name: "a", limit: missing })).toStrictEqual({ name: "a" });
    expect(() => readParameters(TABLE, { name: missing })).toThrow(/^Missing name\. Expected/);
  });

  test.each([
    [[], "The request is not a JSON object."],
    [{ name: "a", limt: 1 }, 'Unknown parameter "limt". Expected one of name, limit.'],
    [{ name: "a", constructor: 1 }, 'Unknown parameter "constructor".'],
    [{ name: "a", limit: "10" }, 'Invalid limit: "10". Expected a whole number from 1 to 9.'],
    [{ name: ["a", "b"] }, "Invalid name"],
  ])("rejects %j", (input, message) => expect(() => readParameters(TABLE, input)).toThrow(message));

  test("can ignore unknown parameters", () => {
    expect(readParameters(TABLE, { name: "a", later: 1 }, { ignoreUnknown: true })).toEqual({ name: "a" });
  });

  test("does not quote an invalid secret", () => {
    const table = { pin: required({ ...count(0, 9), secret: () => true }) };
    expect(() => readParameters(table, { pin: "hunter2" })).toThrow(/^Invalid pin\. Expected[^"]*$/);
  });

  test("gives an empty string its own meaning where the type has one", () => {
    const table = { by: optional({ ...wordList(["a"]), whenEmpty: [] }) };
    expect([readParameters(table, { by: "" }), readParameters(table, { by: null })]).toEqual([{ by: [] }, {}]);
  });

  test("describes itself as JSON Schema", () => {
    expect(schemaOf(TABLE)).toEqual({
      type: "object",
      properties: {
        name: { type: "string", description: "A name." },
        limit: { type: "integer", minimum: 1, maximum: 9, description: "A limit." },
      },
      required: ["name"],
      additionalProperties: false,
    });
  });
});

const ID = "0123abcd-0000-4000-8000-00000000000f";

test.each([
  ["text", text, [["a\0b", "a\ufffdb"]], [7, ""]],
  ["uuid", uuid, [[ID.toUpperCase(), ID]], [ID.slice(1), ID.replaceAll("-", "")]],
  [
    "count",
    count(1, 9),
    [
      ["1", 1],
      [9, 9],
    ],
    [0, 10, 1.5, "x", [3]],
  ],
  [
    "flag",
    flag,
    [
      ["true", true],
      [false, false],
    ],
    ["maybe", [true]],
  ],
  [
    "duration",
    duration,
    [
      ["10m", 10 * MINUTE],
      ["36500d", 36_500 * DAY],
    ],
    ["0s", "36501d", "soon", 10],
  ],
  [
    "days",
    days,
    [
      ["2w", 14],
      ["24h", 1],
      ["off", Infinity],
      ["forever", Infinity],
    ],
    ["12h", "0d", "36h"],
  ],
  [
    "wordList",
    wordList(["a", "b"]),
    [
      ["b,a,b", ["b", "a"]],
      [["a"], ["a"]],
    ],
    ["a,c"],
  ],
  ["names", names(2), [["a,b", ["a", "b"]]], ["a,b,c"]],
  ["title", title, [[" Errors / day ", "Errors / day"]], [" ", ".", "..", "a\nb", "x".repeat(101)]],
  [
    "listOf",
    listOf(count(1, 9), 2),
    [
      [
        ["1", 2],
        [1, 2],
      ],
    ],
    [[1, 2, 3], [0], "1"],
  ],
  ["asWritten", asWritten(duration), [["60m", "60m"]], ["soon"]],
])("the type %s parses valid values and rejects others", (_name, type, valid, invalid) => {
  expect(valid.map(([given]) => [given, type.parse(given)])).toEqual(valid);
  expect(invalid.filter((given) => type.parse(given) !== undefined)).toEqual([]);
});
